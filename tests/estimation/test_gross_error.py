"""The gross-error study, and the table of meters."""

import itertools

import numpy as np
import pytest
from scipy.stats import chi2

import pmukit
from oracles import estimation as dense
from pmukit import estimation

CASE14 = pmukit.load("case14")
# From an independent dense program on PYPOWER's power flow.
REFERENCE = {"case14": {1: 0.11738805, 7: 0.16447535, 14: 0.1170357}, "case118": {8: 0.19010669}}


def goal(grid, **options):
    plan = pmukit.plan("gross-error", grid, points=1, **options)
    return plan.points[plan.chosen]


@pytest.mark.parametrize("name", ["case14", "case57", "case118", "case85"])
def test_indices_are_the_dense_ones(name):
    grid = pmukit.load(name)
    found, (by_bus, by_pair) = pmukit.evaluate("gross-error", grid), dense.vulnerability(grid)
    np.testing.assert_allclose(list(found.bus_vi.values()), by_bus, rtol=1e-6)
    ours = {tuple(grid.positions([row["from"], row["to"]])): row["vi"] for row in found.branch_vi}
    assert ours == pytest.approx(by_pair, rel=1e-6)
    for bus, value in REFERENCE.get(name, {}).items():
        assert found.bus_vi[bus] == pytest.approx(value, rel=1e-6)


@pytest.mark.parametrize("solver", ["highs", "gurobi"])
@pytest.mark.parametrize(
    ("name", "weights", "expected"),
    [
        ("case14", (0, 1), (4, 10, 250_000)),
        ("case14", (1, 0), (14, 40, 900_000)),
        ("case14", (1, 1), (6, 24, 420_000)),
        ("case118", (0, 1), (32, 86, 2_030_000)),
        ("case118", (1, 0), (118, 358, 7_690_000)),
        ("case118", (1, 1), (49, 218, 3_540_000)),
    ],
)
def test_fixed_points(name, weights, expected, solver):
    grid = pmukit.load(name)
    point = goal(grid, vi_weight=weights[0], cost_weight=weights[1], solver=solver)
    assert (point.count, point.branch_ends, point.cost) == expected
    assert point.status == "optimal"
    assert pmukit.check(grid, point, numerical=True)
    assert pmukit.evaluate("gross-error", grid, point, samples=0).vi == pytest.approx(point.vi)


@pytest.fixture(scope="module")
def every_choice():
    """The cost and the covered index of each observable choice on case9."""
    grid = pmukit.load("case9")
    by_bus, by_pair = dense.vulnerability(grid)
    total, found = sum(by_bus) + 2 * sum(by_pair.values()), []
    ends = [end for pair in by_pair for end in (pair, pair[::-1])]
    for buses in itertools.chain(*(itertools.combinations(range(9), k) for k in range(3, 10))):
        own = [end for end in ends if end[0] in buses]
        taken = np.arange(2 ** len(own))[:, None] >> np.arange(len(own)) & 1
        seen = taken @ np.eye(9)[[far for _, far in own]] + np.isin(range(9), buses)
        taken = taken[seen.all(axis=1)]
        vi = taken @ [by_pair[min(end), max(end)] for end in own] + sum(by_bus[b] for b in buses)
        found.append(np.column_stack([50_000 * len(buses) + 5_000 * taken.sum(axis=1), vi / total]))
    return grid, *np.vstack(found).T


@pytest.mark.filterwarnings("ignore:Both goals")
@pytest.mark.parametrize("seed", range(12))
def test_all_five_inputs_against_brute_force(every_choice, seed):
    grid, cost, vi = every_choice
    random = np.random.default_rng(seed)
    a, b, most = *random.uniform(0.1, 1, 2), random.uniform(0.3, 1)
    least, budget = np.sort(random.uniform(1e5, 6e5, 2))
    options = {
        "vi_weight": a,
        "cost_weight": b,
        "vi_goal": most,
        "cost_goal": least,
        "budget": budget,
    }
    allowed = (vi <= most) & (cost >= least) & (cost <= budget)
    if not allowed.any():
        with pytest.raises(pmukit.InfeasibleError, match="infeasible"):
            goal(grid, **options)
        return
    point, best = goal(grid, **options), (b * cost / 540_000 - a * vi)[allowed].min()
    assert b * point.cost / 540_000 - a * point.vi == pytest.approx(best, abs=2e-6)


def test_the_whole_front_against_brute_force(every_choice):
    grid, cost, vi = every_choice
    front = {}
    for price in np.unique(cost):
        if (best := vi[cost == price].max()) > max(front.values(), default=0):
            front[price] = best
    plan = pmukit.plan("gross-error", grid, points=1000)
    assert {point.cost: point.vi for point in plan.points} == pytest.approx(front, abs=2e-6)
    assert len(pmukit.plan("gross-error", grid, points=5).points) in (5, 6)


def test_goals_that_are_both_met_warn_and_those_that_cannot_be_give_their_range():
    with pytest.warns(pmukit.PmukitWarning, match="Both goals are met"):
        goal(CASE14, vi_goal=0.5, cost_goal=500_000)
    for options, message in [
        ({"vi_goal": 0.1}, "range is 0.19895 to 1"),
        ({"cost_goal": 1e6}, "range is 0 to 900,000"),
        ({"budget": 249_000}, "takes 250,000"),
    ]:
        with pytest.raises(pmukit.InfeasibleError, match=message):
            goal(CASE14, **options)
    assert goal(CASE14, vi_goal=0.19895).vi <= 0.19895


def test_detection_is_that_of_the_nonlinear_estimator():
    meters, random = estimation.default_meters(CASE14), np.random.default_rng(1)
    exact = estimation.simulate(CASE14, meters)
    s = np.diag(dense.residual_sensitivity(*dense.scada(CASE14)[:2]))
    ours = estimation.estimator.linearised(CASE14, meters).sensitivities().diagonal
    np.testing.assert_allclose(np.sort(ours), np.sort(s), atol=1e-8)
    alarms = []
    for sample in range(400):
        errors = random.normal(size=len(meters))
        errors[random.integers(len(meters))] += random.uniform(5, 25) * (sample % 2)
        residuals = estimation.estimate(CASE14, meters, exact + errors * meters.sigma).residuals
        alarms.append(np.sum((residuals / meters.sigma) ** 2 / ours) > chi2.ppf(0.95, len(meters)))
    runs = [
        pmukit.evaluate("gross-error", CASE14, "2,6,7,9", samples=8000, threads=t) for t in (1, 2)
    ]
    assert runs[0].detection == runs[1].detection
    alone, joint = runs[0].detection
    assert alone["false_alarms"] / 6000 == pytest.approx(np.mean(alarms[::2]), abs=0.05)
    assert alone["misses"] / 2000 == pytest.approx(1 - np.mean(alarms[1::2]), abs=0.05)
    assert joint["correct"] + joint["false_alarms"] + joint["misses"] == 8000


def tree_meters(tmp_path, extra=""):
    """One voltage, and the flows of a spanning tree of case9: nothing is redundant."""
    pairs = ["1,4", "4,5", "5,6", "3,6", "6,7", "7,8", "8,2", "8,9"]
    path = tmp_path / "meters.csv"
    path.write_text(
        "kind,bus,to,sigma\nvoltage,1,,\n" + "".join(f"flow,{p},\n" for p in pairs) + extra
    )
    return path


def test_critical_measurements_are_listed(tmp_path):
    grid = pmukit.load("case9")
    found = pmukit.evaluate("gross-error", grid, "4", meters=tree_meters(tmp_path))
    assert len(found.critical) == 17
    assert set(found.bus_vi.values()) == {1}
    assert found.detection[0]["misses"] == 250
    assert {"reading": "p", "bus": 3, "to": 6} in found.critical_with_pmus
    assert {"reading": "p", "bus": 1, "to": 4} not in found.critical_with_pmus


def test_meters_that_leave_buses_open_name_them(tmp_path):
    path = tree_meters(tmp_path)
    path.write_text(path.read_text().replace("flow,3,6,\n", ""))
    with pytest.raises(pmukit.InfeasibleError, match="bus 3 is undetermined"):
        pmukit.evaluate("gross-error", pmukit.load("case9"), meters=path)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("voltage,2,,0", "sigma must be above zero"),
        ("flow,1,9,", "no branch in service joins buses 1 and 9"),
        ("flow,1,,", "column to is empty"),
        ("injection,1,4,", "to must be empty"),
        ("angle,1,,", "is none of"),
        ("voltage,99,,", "unknown bus 99"),
    ],
)
def test_faults_in_the_table_are_named_by_line(tmp_path, row, message):
    with pytest.raises(pmukit.InputError, match=f"meters.csv, line 11: .*{message}"):
        estimation.read_meters(pmukit.load("case9"), tree_meters(tmp_path, row + "\n"))


def test_place_takes_its_equations_from_the_same_table(tmp_path):
    grid, path = pmukit.load("case9"), tree_meters(tmp_path)
    with pytest.warns(pmukit.PmukitWarning, match="1 readings of the meters take no part"):
        placement = pmukit.place(grid, rule="sequential", zero_injection="none", meters=path)
    assert placement.count == 1
    assert pmukit.check(grid, placement, numerical=True)
