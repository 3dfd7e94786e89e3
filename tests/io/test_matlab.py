import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pmukit import InputError, _core
from pmukit.io.matlab.interpreter import Interpreter
from pmukit.io.matlab.statements import parse

SEEDED = settings(derandomize=True, deadline=None, database=None, max_examples=100)


def value_of(source):
    interpreter = Interpreter()
    interpreter.run(parse("a = 3; m = [1 2 3; 4 5 6];" + source).statements)
    return interpreter.variables["x"].tolist()


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("x = [1 -2]", [[1, -2]]),
        ("x = [1 - 2]", [[-1]]),
        ("x = [1-2]", [[-1]]),
        ("x = [1- 2]", [[-1]]),
        ("x = [1, - 2]", [[1, -2]]),
        ("x = [a -a + 1]", [[3, -2]]),
        ("x = [(1 -2) 4]", [[-1, 4]]),
        ("x = [a (1)]", [[3, 1]]),
        ("x = [1 ...\n - 2]", [[-1]]),
        ("x = [1 2 * 3 4]", [[1, 6, 4]]),
        ("x = [a' a']", [[3, 3]]),
        ("x = [1 ~0 ~= 1]", [[1, 0]]),
        ("x = [-2^2, 2^-1, 2^3^2, 8/2/2, 1./4]", [[-4, 0.5, 64, 2, 0.25]]),
        ("x = 1:2+1", [[1, 2, 3]]),
        ("x = (5:-2:0)'", [[5], [3], [1]]),
        ("x = m(:)'", [[1, 4, 2, 5, 3, 6]]),
        ("x = m(end, end - 1)", [[5]]),
        ("x = m(m > 2)", [[4], [5], [3], [6]]),
        ("x = m(m(:, 1) == 4, [3 1])", [[6, 4]]),
        ("x = find(m == 2 | m == 4)", [[2], [3]]),
        ("x = m; x(4) = 0", [[1, 2, 3], [4, 0, 6]]),
        ("x = m; x(end + 1, 2) = 9", [[1, 2, 3], [4, 5, 6], [0, 9, 0]]),
        ("x = m; x(:, 1) = [7 8]", [[7, 2, 3], [8, 5, 6]]),
        ("x = m; x(:, [1 2]) = x(:, [2 1])", [[2, 1, 3], [5, 4, 6]]),
        ("x = m; x(:, 2) = []", [[1, 3], [4, 6]]),
        ("x = []; x(1, :) = [1 2]", [[1, 2]]),
        ("x = m(1, :) > 1; x(1) = 5", [[5, 1, 1]]),
        ("x = [m; 7:9; []]", [[1, 2, 3], [4, 5, 6], [7, 8, 9]]),
        ("x = [round(2.5) round(-0.5) sum(m) max(a, 4)]", [[3, -1, 5, 7, 9, 4]]),
        ("[r, x] = size(m)", [[3]]),
        ("x = 0; for k = 1:size(m, 2), x = x + m(2, k); end", [[15]]),
        ("if a < 0, x = 1; elseif a == 3 || nope, x = 2; else x = 3; end", [[2]]),
        ("x = 1; if [1 0], x = 2; end; if [], x = 3; end", [[1]]),
        ("[~,~,~,~,~,~,~,~,~,~,~,x] = idx_brch", [[14]]),
        ("c = idx_dcline; x = c.LOSS0", [[16]]),
    ],
)
def test_matlabs_meaning(source, expected):
    assert value_of(source) == expected


@SEEDED
@given(
    st.lists(st.lists(st.floats(allow_nan=False), min_size=3, max_size=3), min_size=1, max_size=5),
    st.sampled_from(["{!r}", "{:.6f}", "{:.14g}", "{:.17E}", "{:+.0f}"]),
    st.sampled_from([" ", "\t", ",", " , ", " ... x\n "]),
    st.sampled_from([";", "\n", ";\n\n", " % ] 1\n"]),
)
def test_numbers_are_read_as_python_reads_them(matrix, style, between, after):
    cells = [
        [style.format(x).replace("inf", "Inf").replace("INF", "Inf") for x in r] for r in matrix
    ]
    text = after.join(between.join(row) for row in cells)
    assert value_of(f"x = [{text}]") == [[float(cell) for cell in row] for row in cells]


def test_decimals_are_rounded_correctly():
    rng = np.random.default_rng(1)
    cells = [f"{rng.random() * 10.0 ** rng.integers(9):.{rng.integers(12)}f}" for _ in range(5000)]
    values, _, _ = _core.text.scan_rows(" ".join([*cells, "]"]).encode(), 0, 10**6)
    assert values.tolist() == list(map(float, cells))


@SEEDED
@given(st.text("0123456789.eE+-,; \n%]Inf", max_size=30), st.integers(0, 30), st.integers(0, 9))
def test_the_scanner_stays_inside_its_text(text, start, most):
    if start > len(text):
        with pytest.raises(InputError):
            _core.text.scan_rows(text.encode(), start, most)
    else:
        values, offsets, end = _core.text.scan_rows(text.encode(), start, most)
        assert len(offsets) <= len(values) <= most
        assert start <= end <= len(text)
