import pytest

import pmukit

# Five buses, six branches and 95 MW of load; bus 8 has no injection.
FIVE = """function mpc = five
mpc.version = '2';
mpc.baseMVA = 100;
mpc.bus = [
\t3\t3\t0\t0\t0\t0\t1\t1\t0\t132\t1\t1.1\t0.9;
\t5\t2\t15\t4\t0\t0\t1\t1\t0\t132\t1\t1.1\t0.9;
\t8\t1\t0\t0\t0\t9\t1\t1\t0\t132\t1\t1.1\t0.9;
\t13\t1\t30\t-8\t0\t0\t1\t1\t0\t132\t1\t1.1\t0.9;
\t21\t1\t50\t12\t0\t0\t1\t1\t0\t132\t1\t1.1\t0.9;
];
mpc.gen = [
\t3\t60\t0\t50\t-50\t1.04\t100\t1\t150\t0;
\t5\t40\t0\t50\t-50\t1.01\t100\t1\t90\t0;
];
mpc.branch = [
\t3\t5\t0.011\t0.07\t0.03\t120\t0\t0\t0\t0\t1\t-360\t360;
\t3\t8\t0.012\t0.06\t0.03\t120\t0\t0\t0\t0\t1\t-360\t360;
\t5\t8\t0.013\t0.05\t0.03\t120\t0\t0\t0\t0\t1\t-360\t360;
\t8\t13\t0.014\t0.04\t0\t120\t0\t0\t0.98\t0\t1\t-360\t360;
\t13\t21\t0.015\t0.03\t0.01\t120\t0\t0\t0\t0\t1\t-360\t360;
\t13\t21\t0.016\t0.02\t0.01\t120\t0\t0\t0\t0\t1\t-360\t360;
];
"""


@pytest.fixture(scope="session")
def five():
    return FIVE


@pytest.fixture(scope="session")
def write(tmp_path_factory):
    folder = tmp_path_factory.mktemp("inputs")

    def to_file(name, content):
        path = folder / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return to_file


@pytest.fixture(scope="session")
def five_grid(write):
    return pmukit.load(write("five.m", FIVE))
