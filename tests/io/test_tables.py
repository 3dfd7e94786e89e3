import csv
import io

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pmukit
from pmukit.io.tables import read_table


@pytest.fixture(scope="module")
def costs(write):
    def read(content):
        table = read_table(write("t.csv", content), required=["bus", "unit_cost"])
        return [(row.text("bus"), row.number("unit_cost")) for row in table]

    return read


@settings(derandomize=True, deadline=None, database=None, max_examples=150)
@given(
    rows=st.lists(
        st.tuples(
            st.from_regex(r'[a-zé][a-z,;" ]{0,4}x', fullmatch=True), st.integers(-(10**8), 10**8)
        ),
        max_size=4,
    ),
    delimiter=st.sampled_from(",;\t|"),
    marks=st.sampled_from([(".", ""), (",", ""), (".", ","), (",", "."), (",", "\xa0")]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"]),
    ending=st.sampled_from(["\n", "\r\n", "\r"]),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    above=st.sampled_from([[], [["Cost per bus, 2024"], []], [["Bus", "", ""]]]),
    header=st.sampled_from([["bus", "unit_cost"], [" BUS ", "Unit Cost", ""]]),
)
@pytest.mark.filterwarnings("ignore")
def test_as_spreadsheets_save(
    costs, rows, delimiter, marks, encoding, ending, quoting, above, header
):
    out, digits = io.StringIO(), {ord("."): marks[0], ord(","): marks[1]}
    writer = csv.writer(out, delimiter=delimiter, lineterminator=ending, quoting=quoting)
    writer.writerows([*above, header])
    for name, cents in rows:
        writer.writerows([[name, f"{cents / 100:,.2f}".translate(digits)], ["", ""]])
    assert costs(out.getvalue().encode(encoding)) == [(name, cents / 100) for name, cents in rows]


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("bus,unit_cost\na,1.234\n", [1.234]),
        ("bus;unit_cost\na;1.234\nb;0,5\n", [1234, 0.5]),
        ("bus;unit_cost\na;1,234\nb;0,5\n", [1.234, 0.5]),
        ('bus,unit_cost\na,"1,234"\nb,0.5\n', [1234, 0.5]),
        ("sep=;\nbus;unit_cost\na;99,9 %\nb;\u22122 €\n", [0.999, -2]),
        ("# note\nbus unit_cost\n a  1e3\n# more\nbus unit_cost\nb 2", [1000, 2]),
    ],
)
def test_numbers(content, expected, costs):
    assert [value for _, value in costs(content)] == expected


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("bus;unit_cost\na;1.234\n", "line 2: column unit_cost: '1.234' is ambiguous"),
        ('bus,unit_cost\n\na,"1,234"\n', "line 3: .* is ambiguous"),
        ("bus,unit_cost\na,0,5\n", "line 2: the row has 3 cells"),
        ("bus,unit_cost,\na,0,5,\n", "line 2: the row has 4 cells but the header has 2"),
        ("bus,unit_cost\na,nan\n", "not a number"),
        ("bus,unit_cost\na,1e999\n", "not a number"),
        ("bus,unit_cost\na,\n", "is empty"),
        ("bus,unit_cost\na,1\nb", "line 3: .* cut off"),
        ('bus,unit_cost\n"a,1\nb,2\n', "line 2: a quote is not closed"),
        ("bus,price\n", "no column unit_cost; the header has bus, price"),
        ("bus,unit_cost,Bus\n", "column bus appears twice"),
        ("a,1\n", "no header row"),
        ("", "empty"),
    ],
)
def test_ambiguities_and_faults_are_named(content, message, costs):
    with pytest.raises(pmukit.InputError, match=message):
        costs(content)


def test_getters(write, five_grid):
    path = write("t.csv", "Bus;Kind;Fixed;N;Spare\n13,0;Flow-Meter;YES;2,0;\n")
    (row,) = read_table(path, required=["bus", "kind", "fixed", "n"], optional=["spare", "absent"])
    assert (row.bus("bus", five_grid), row.choice("kind", ["flow_meter"])) == (3, "flow_meter")
    assert (row.flag("fixed"), row.integer("n"), row.number("spare", None)) == (True, 2, None)
    with pytest.raises(pmukit.InputError, match="line 2: column n must be at most 1"):
        row.number("n", most=1)


def test_a_misspelt_column_and_a_guessed_code_page_are_warned_of(write):
    with pytest.warns(pmukit.PmukitWarning, match="ignored column 'cots'"):
        read_table(write("t.csv", "bus,cots\n1,2\n"), required=["bus"], optional=["cost"])
    with pytest.warns(pmukit.PmukitWarning, match="Windows-1252"):
        read_table(write("t.csv", "bus\nшлюз\n".encode("cp1251")), required=["bus"])
