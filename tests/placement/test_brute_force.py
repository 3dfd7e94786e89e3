"""Small random grids against the list of all placements."""

import itertools
import os
import random

import pytest

import pmukit
from oracles.observability import random_model
from oracles.placement import Problem, devices_of, random_problem

RULES = ["direct", "forcing", "sequential", "simultaneous"]
SCALE = int(os.environ.get("PMUKIT_TEST_SCALE", "1"))  # raise it for a longer soak


def problems(seed, count, most=1500, largest=7):
    rng = random.Random(seed)
    made = (
        random_problem(
            rng, random_model(rng, rng.randint(1, largest), rng.choice(RULES), extras=True), most
        )
        for _ in itertools.count()
    )
    for problem in itertools.islice(filter(None, made), count * SCALE):
        yield rng, problem


def redundancy(devices):
    return sum(1 + len(currents) for _, currents, _ in devices)


@pytest.mark.parametrize("survive", ["", "pmu", "line", "pmu,line"])
@pytest.mark.parametrize("rule", RULES)
def test_every_rule_and_loss(rule, survive):
    rng = random.Random(rule + survive)
    for _ in range(12 * SCALE):
        problem = Problem(random_model(rng, rng.randint(2, 9), rule), survive)
        least, _ = problem.optima()
        if least is None:
            with pytest.raises(pmukit.InfeasibleError):
                pmukit.place(problem.grid(), rule=rule, survive=survive)
            continue
        placement = pmukit.place(problem.grid(), rule=rule, survive=survive)
        assert (placement.status, placement.count, placement.bound) == ("optimal", least, least)
        assert problem.valid(devices_of(placement))


@pytest.mark.parametrize(("solver", "count"), [("auto", 400), ("highs", 60), ("gurobi", 60)])
def test_random_combinations_of_options(solver, count):
    for _, problem in problems(solver, count):
        least, optima = problem.optima()
        grid, options = problem.grid(), problem.options()
        if least is None:
            with pytest.raises(pmukit.InfeasibleError) as raised:
                pmukit.place(grid, solver=solver, **options)
            assert raised.value.buses, problem
            continue
        placement = pmukit.place(grid, solver=solver, max_redundancy=True, **options)
        assert placement.status == "optimal", problem
        assert placement.cost == placement.bound == pytest.approx(least), problem
        if all(price > 0 for _, price in problem.types):
            assert placement.redundancy == max(map(redundancy, optima)), problem
        assert problem.valid(devices_of(placement)), problem
        verdict = pmukit.check(grid, placement, **options)
        assert verdict.valid, problem
        assert verdict.cost == pytest.approx(least), problem


def test_alternatives_are_all_the_optimal_sets_of_sites():
    for _, problem in problems("alternatives", 80):
        least, optima = problem.optima()
        if least is None or len(problem.types) > 1 or problem.channel_cost:
            continue
        placement = pmukit.place(problem.grid(), alternatives=1000, **problem.options())
        listed = sorted(tuple(sorted(other.buses)) for other in placement.alternatives)
        expected = {tuple(sorted(bus for bus, _, _ in devices)) for devices in optima}
        assert listed == sorted(expected), problem
        assert placement.alternatives_complete


def test_a_budget_buys_the_most_weight_at_the_least_cost():
    for rng, problem in problems("budget", 80, most=400):
        everything = problem.everything()
        budget = rng.choice(everything[: len(everything) // 3 + 1])[0] + rng.choice(
            [-0.25, 0, 0.25]
        )
        scores = [
            (problem.weight([device for device, _ in priced]), -cost)
            for cost, priced in everything
            if cost <= max(budget, 0)
        ]
        if not scores:
            with pytest.raises(pmukit.InfeasibleError, match="too small for the required buses"):
                pmukit.place(problem.grid(), budget=max(budget, 0), **problem.options())
            continue
        placement = pmukit.place(problem.grid(), budget=max(budget, 0), **problem.options())
        assert placement.status == "optimal", problem
        assert (placement.observed_weight, -placement.cost) == pytest.approx(max(scores)), problem
        assert problem.weight(devices_of(placement)) == placement.observed_weight


def test_a_roll_out_observes_the_most_on_the_way():
    for rng, problem in problems("stages", 50, most=200, largest=6):
        least, _ = problem.optima()
        if least is None:
            continue
        first = rng.randint(0, int(least))
        budgets = [first, least - first + rng.choice([0, 1])]
        best = 0
        for cost, priced in problem.everything():
            final = [device for device, _ in priced]
            if cost > sum(budgets) + 1e-9 or not problem.valid(final):
                continue
            for keep in itertools.product(*([1] if c is None else [0, 1] for _, c in priced)):
                early = list(itertools.compress(priced, keep))
                if problem.cost(early) <= first:
                    best = max(best, problem.weight([device for device, _ in early]))
        placement = pmukit.place(problem.grid(), budget=budgets, **problem.options())
        assert placement.status == "optimal", problem
        assert placement.stages[0]["observed_weight"] == best, problem
        assert placement.stages[0]["spent"] <= first
        assert problem.valid(devices_of(placement)), problem
