"""Is the textbook model on HiGHS ever faster, in any model on any large case?"""

import math
import time

import pytest

import pmukit
from oracles.references import matpower_case, matpower_names
from oracles.textbook import textbook_model

LIMIT = 5
MODELS = {
    **{rule: {"rule": rule} for rule in ("forcing", "sequential", "simultaneous")},
    **{f"survive {loss}": {"survive": loss} for loss in ("pmu", "line")},
    **{f"L = {limit}": {"channels": limit} for limit in (1, 2, 4)},
}


@pytest.mark.parametrize("label", MODELS)
def test_race(record, label):
    """Every MATPOWER case above 1,000 buses, on one thread. pmukit has 5 s, and then HiGHS has as
    long as pmukit took. The first proof wins or, without one, the smaller gap."""
    proven, open_cases, lost = 0, [], []
    for name in matpower_names(1001):
        grid, start = matpower_case(name), time.perf_counter()
        ours = pmukit.place(grid, threads=1, time_limit=LIMIT, **MODELS[label])
        seconds = time.perf_counter() - start
        model, start = textbook_model(grid, **MODELS[label]), time.perf_counter()
        theirs = model(seconds)
        in_time = time.perf_counter() - start < seconds  # HiGHS can overrun its limit
        assert ours.count >= theirs.bound - 1e-3
        assert ours.bound <= (theirs.count or math.inf)
        if ours.status == "optimal":
            proven += 1
            lost += [name] * (theirs.proven and in_time)
        else:
            open_cases.append(f"{name} {100 * (1 - ours.bound / ours.count):.2g} %")
            gap = (theirs.count or math.inf) - theirs.bound
            lost += [name] * (gap < ours.count - ours.bound)
    record(
        "Every model against HiGHS",
        label,
        proven=f"{proven} of {proven + len(open_cases)}",
        lost=", ".join(lost) or "none",
        gaps_left=", ".join(open_cases),
    )
