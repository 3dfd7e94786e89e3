import pytest
from matpowercaseframes import CaseFrames

import pmukit
from oracles.references import matpower_path


@pytest.mark.parametrize("name", ["case2869pegase", "case_ACTIVSg10k", "case_ACTIVSg70k"])
def test_reading_a_case_file(compare, name):
    path = matpower_path(name)
    grid, frames = compare(
        "Reading a MATPOWER file",
        name,
        ours=lambda: pmukit.load(path),
        baseline=lambda: CaseFrames(str(path)),
        baseline_name="matpowercaseframes",
        target=3 if name == "case_ACTIVSg70k" else None,
    )
    assert list(grid.bus_ids) == frames.bus.BUS_I.tolist()
    assert grid.electrical.branches.x.tolist() == frames.branch.query("BR_STATUS > 0").BR_X.tolist()
