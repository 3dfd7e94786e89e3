import re

import pytest

import pmukit
from oracles.grids import assert_same

pytestmark = pytest.mark.filterwarnings("error")
ROW = "\t3\t21\t0.5\t0.5\t0\t0\t0\t0\t0\t0\t1\t-360\t360;"


def rows(pattern, replacement):
    return lambda text: re.sub(r"(?m)^\t.*", lambda m: re.sub(pattern, replacement, m[0]), text)


def in_branches(extra):
    return lambda text: text.replace("mpc.branch = [\n", f"mpc.branch = [\n{extra}\n")


SPELLINGS = {
    "commas": rows(r"(?<=\d)\t", ","),
    "commas and spaces": rows(r"(?<=\d)\t|(?=;)", " , "),
    "spaces": rows("\t", "   "),
    "no-break spaces": rows("\t", "\xa0"),
    "no semicolons": rows(";", " % checked; it's [2019]"),
    "octave comments": rows(";", " # 1 2 3"),
    "one line": lambda text: text.replace(";\n", ";").replace("[\n", "["),
    "continuations": rows(r"\t(?=-)", " ... 7 8 ]\n"),
    "continuations that touch": rows(r"\t(?=-)", "...\n "),
    "plus signs": rows(r"\t(?=\d)", " +"),
    "exponents": rows(r"(?<=\d)\t", "E+00 "),
    "fortran exponents": rows(r"(?<=\d)\t", "d0 "),
    "no leading zeros": rows(r"\t0\.", " ."),
    "expressions": lambda text: text.replace("132", "66*sqrt(4)").replace("\t30", "\t40 - 10"),
    "variables": lambda text: text.replace("132", "kv").replace("mpc.bus", "kv = 132; mpc.bus"),
    "commented row": in_branches("%" + ROW),
    "nested block comments": in_branches(f" %{{\n{ROW}\n%{{\n]\n%}}\n{ROW}\n%}} "),
    "not a block comment": in_branches("%{ only this line"),
    "struct name": lambda text: text.replace("mpc", "My_net2"),
    "bracketed output": lambda text: text.replace("mpc = five", "[mpc] = five.v2-b(x)") + "end",
    "script": lambda text: "clear all; clc\n" + text.partition("\n")[2],
    "version 1": lambda text: text.replace("mpc.", "").replace(
        "mpc", "[baseMVA, bus, gen, branch]"
    ),
    "names": lambda text: text + "mpc.bus_name = {'a;}'; 'b % ]'; 'c''s'; \"d\", 4};",
    "changed names": lambda text: text + "mpc.n = {'a'}; mpc.n{1} = sprintf('%d', 1); disp('x')\n",
    "nested fields": lambda text: text + "mpc.reserves.zones = [1 1]; mpc.note = ['a' 'b'];",
    "kilowatts": lambda text: (
        re.sub(r"\t(15|30|50)\t(4|-8|12)\t", r"\t\1e3\t\2e3\t", text)
        + "define_constants;\nmpc.bus(:, [PD QD]) = mpc.bus(:, [PD, QD]) / 1e3;"
    ),
    "deleted row": lambda text: in_branches(ROW)(text) + "mpc.branch(1, :) = [];",
    "copy": lambda text: text + "old = mpc; old.bus(:, 3) = 0; b = mpc.bus; b(1) = 9;",
    "untaken branch": lambda text: text + "if 0, mpc = change(mpc); end",
    "after return": lambda text: text + "return\nmpc.bus(:, 3) = 0;",
    "unused function": lambda text: text + "function mpc = other\nmpc.bus = [];",
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
}


@pytest.mark.parametrize("name", SPELLINGS)
def test_spelling(name, five, five_grid, write):
    text = SPELLINGS[name](five)
    assert text != five
    assert_same(pmukit.load(write("spelled.m", text)), five_grid)


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "gbk", "sjis"]
)
@pytest.mark.parametrize("name", ["encoded.m", "ENCODED.M", "encoded.txt"])
def test_encoding(encoding, name, five, five_grid, write):
    word = "Réseau…" if encoding == "cp1252" else "表示"
    text = f"% {word}\n{five}mpc.bus_name = {{'{word}'}};\n"
    assert_same(pmukit.load(write(name, text.encode(encoding))), five_grid)


def test_what_is_out_of_service_is_left_out(five, write):
    changes = "mpc.branch(2, 11) = 0; mpc.bus(5, 2) = 4; mpc.gen(1, 8) = 0;"
    grid = pmukit.load(write("out.m", five + changes))
    assert (grid.bus_ids, grid.zero_injection) == ((3, 5, 8, 13), (3, 8))
    assert grid.electrical.branches.row.tolist() == [1, 3, 4]
    assert pmukit.info(grid).load_mw == 45


def test_dc_lines_inject_and_join_nothing(five, write):
    line = "mpc.dcline = [8 21 1 10 0 1 2 1 1 0 20 0 0 0 0 0.5 0.1];"
    grid = pmukit.load(write("dc.m", five + line))
    assert (len(grid.circuits), grid.zero_injection) == (6, ())
    assert grid.electrical.dc_lines.p.tolist() == [[-10, 8.5]]


@pytest.mark.parametrize(
    ("old", "new", "line", "cause"),
    [
        ("\t8\t13", "\t8\t99", 19, "unknown bus 99"),
        ("\t5\t40", "\t6\t40", 13, "unknown bus 6"),
        ("\t21\t1\t50", "\t5\t1\t50", 9, "duplicate bus 5"),
        ("\t21\t1\t50", "\t2.5\t1\t50", 9, "not a whole number"),
        ("\t21\t1\t50", "\t21\t7\t50", 9, "bus type 7"),
        ("\t30\t-8", "\tNaN\t-8", 8, "column 3 is nan"),
        ("\t30\t-8", "\t30 - 8", 8, "12 values, but others have 13"),
        ("\t3\t3\t0", "\t3\t3", 5, "12 values, but others have 13"),
        ("0.013", "0,013", 18, "14 values"),
        ("0.013", "0.01.3", 18, "unexpected"),
        ("0.013", "2i", 18, "unexpected"),
        ("0.013", "sqrt(-1)", 18, "column 3 is nan"),
        ("0.013", "rx", 18, "rx is not understood"),
        ("= 100;", "= 0;", 3, "baseMVA must be"),
    ],
)
def test_bad_data_are_named_by_line(old, new, line, cause, five, write):
    with pytest.raises(pmukit.InputError, match=cause) as raised:
        pmukit.load(write("bad.m", five.replace(old, new)))
    assert raised.value.line == line


@pytest.mark.parametrize(
    "statement",
    [
        "mpc = my_changes(mpc);",
        "my_script",
        "eval('mpc.bus(1, 3) = 5');",
        "x = system('date');",
        "!date",
        "load other.mat",
        "mpc.names = {evalc('1')};",
        "disp(change(mpc))",
        "while 1, end",
        "mpc.bus(:, 3) = mpc.bus(:, 3) * [1 2];",
        "mpc.bus(:, 3) = [1 2];",
        "mpc.bus(0, 3) = 1;",
        "mpc.bus(1, 3) = 'a';",
        "mpc.bus(1, 3) = mpc.bus(9, 3);",
        "mpc.('bus') = [];",
        "mpc.bus(:, 3) += 1;",
        "[mpc, x] = deal(1, 2);",
        "mpc(2).bus = [];",
    ],
)
def test_what_is_not_understood_is_refused_by_line(statement, five, write):
    with pytest.raises(pmukit.InputError, match=r"refused\.m, line 23"):
        pmukit.load(write("refused.m", five + statement + "\n"))


def test_a_file_cut_off_anywhere_is_refused(five, write):
    for end in range(five.rindex("]")):
        with pytest.raises(pmukit.InputError):
            pmukit.load(write("cut.m", five[:end]))


@pytest.mark.parametrize(
    ("ending", "message"),
    [
        ("mpc.bus(:, 3) = mpc.bus(:, 3) / 10", "cut off"),
        ("mpc.branch(1, 2) = 3;", "from bus 3 to itself"),
        ("mpc.storage = [8 1 1];", "storage"),
        ("mpc.gencost = [2 0 0 1 5];", "ignored gencost"),
        ("mpc.gen = [3 60 0 50 -50 1,04 100 1 150 0];", "decimal commas"),
    ],
)
def test_doubtful_data_are_warned_of(ending, message, five, write):
    with pytest.warns(pmukit.PmukitWarning, match=message):
        pmukit.load(write("doubtful.m", five + ending))


def test_an_empty_grid_is_refused(five, write):
    with pytest.raises(pmukit.InputError, match="no buses"):
        pmukit.load(write("empty.m", five + "mpc.bus = [];"))
