import json
import pickle

import numpy as np
import pytest
from typer.testing import CliRunner

import pmukit
from pmukit.cli import app
from pmukit.io.buses import read_buses

PLACEMENT = pmukit.Placement(
    devices=(
        pmukit.Device(13, (8, 21), existing=True),
        pmukit.Device(5, (), type="micro", every_circuit=False),
    ),
    status="optimal",
    cost=2.5,
    bound=2.5,
    redundancy=4,
    settings={"rule": "direct"},
    metrics={"apuo": 0.25},
)


@pytest.mark.parametrize(
    "spec",
    ["13,5", " 13 ; 5, ", "13 5", "[13, 5]", "013,5.0", (13, "5"), np.array([13.0, 5]), PLACEMENT],
)
def test_lists(spec, five_grid):
    assert read_buses(five_grid, spec).tolist() == [3, 1]


@pytest.mark.parametrize(
    "content",
    [
        "13\n5",
        "\ufeff13, 5\r\n",
        "# ours\n13 # first\n\n5\n",
        "Stage 1\nName;BUS\na;13\n;\nb;5\n",
        "Bus\n13\n5\n".encode("utf-16"),
        "[13, 5]",
        json.dumps(PLACEMENT.to_dict()),
    ],
)
def test_files(content, five_grid, write):
    assert read_buses(five_grid, str(write("buses.txt", content))).tolist() == [3, 1]


def test_all_none_and_names():
    grid = pmukit.Grid(["North 1", "a,b", "x"], [(0, 1), (1, 2)], is_site=[True, True, False])
    assert read_buses(grid, "ALL").tolist() == [0, 1, 2]
    assert read_buses(grid, "all", sites_only=True).tolist() == [0, 1]
    assert read_buses(grid, "none").tolist() == []
    assert read_buses(grid, 'North 1, "a,b"').tolist() == [0, 1]


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ("3,99,x", "unknown bus 99, x"),
        ("3,5,3", "duplicate bus 3"),
        ([3.5], "unknown bus 3.5"),
        ([True], "unknown bus True"),
        ("missing.csv", "no such file"),
    ],
)
def test_bad_lists(spec, message, five_grid):
    with pytest.raises(pmukit.InputError, match=message):
        read_buses(five_grid, spec)


@pytest.mark.parametrize(
    ("content", "message"),
    [("3\n\n99\n", "line 3: unknown bus 99"), ("bus\n3\n3\n", "line 3: duplicate"), ("", "empty")],
)
def test_bad_files(content, message, five_grid, write):
    with pytest.raises(pmukit.InputError, match=message):
        read_buses(five_grid, write("buses.csv", content))


def test_a_placement_and_a_plans_choice_read_back(tmp_path):
    other = pmukit.Placement(devices=(), status="feasible", cost=0, bound=0, redundancy=0)
    plan = pmukit.Plan(study="availability", points=(other, PLACEMENT), chosen=1, objectives=())
    for result in (PLACEMENT, plan):
        pmukit.save(result, tmp_path / "saved.json")
        assert pmukit.load_placement(tmp_path / "saved.json") == PLACEMENT


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format": "pmukit.placement/2"}, "the format is"),
        ({"count": 3}, "count is 3, but 2 devices"),
        ({"status": "best"}, "status must be"),
        ({"cost": -1}, "cost must be"),
        ({"apuo": float("nan")}, "not finite"),
        ({"devices": [{"bus": 1}]}, "device 1 must be an object"),
        ({"devices": [{"bus": True, "currents": []}]}, "a bus is a whole number"),
        ({"devices": [{"bus": 1, "currents": [2, 2]}]}, "twice"),
        ({"devices": [{"bus": 1, "currents": [], "exists": True}]}, "unknown key 'exists'"),
        ({"format": "pmukit.plan/1", "points": [], "chosen": 0}, "chosen must be"),
    ],
)
def test_bad_placements(change, message, write):
    with pytest.raises(pmukit.InputError, match=rf"p\.json: .*{message}"):
        pmukit.load_placement(write("p.json", json.dumps(PLACEMENT.to_dict() | change)))


def test_info(five, write):
    done = CliRunner().invoke(app, ["info", str(write("five.m", five)), "--json"])
    expected = {"buses": 5, "branches": 6, "islands": 1, "zero_injection": [8], "load_mw": 95}
    assert (done.exit_code, json.loads(done.stdout)) == (0, {"name": "five", **expected})
    assert CliRunner().invoke(app, ["info", "missing.m"]).exit_code == 2


def test_a_grid_stays_immutable_through_pickle(five_grid):
    copy = pickle.loads(pickle.dumps(five_grid))
    assert pmukit.info(copy) == pmukit.info(five_grid)
    assert not copy.electrical.buses.load_p.flags.writeable
    with pytest.raises(AttributeError):
        copy.name = "other"
