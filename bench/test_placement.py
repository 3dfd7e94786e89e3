"""`place` on one thread beside the textbook models on HiGHS."""

import pytest

import pmukit
from oracles.references import matpower_case, matpower_names, matpower_path
from oracles.textbook import textbook_model

LIMIT = 10  # seconds, for the channel-limited models


@pytest.mark.parametrize("name", matpower_names(1001))
def test_direct(compare, name):
    """Every MATPOWER case above 1,000 buses. Both sides prove the optimum."""
    grid = matpower_case(name)
    ours, theirs = compare(
        "The direct rule",
        name,
        ours=lambda: pmukit.place(grid, threads=1),
        baseline=textbook_model(grid),
        baseline_name="one cover row per bus, on HiGHS",
        buses=grid.n_buses,
        mean_target=50,
    )
    assert (ours.status, ours.count) == ("optimal", theirs.count)


def test_sequential(compare):
    grid = matpower_case("case2383wp")
    ours, theirs = compare(
        "The sequential rule",
        grid.name,
        ours=lambda: pmukit.place(grid, rule="sequential", threads=1),
        baseline=textbook_model(grid, "sequential"),
        baseline_name="the big-M ordering model on HiGHS",
        target=200,
    )
    assert (ours.status, ours.count) == ("optimal", theirs.count)


@pytest.mark.parametrize("name", matpower_names(1000, 7000))
def test_three_channels(compare, name):
    """The cases of 1,000 to 7,000 buses. Each side has 10 s; one that runs out shows that time."""
    grid = matpower_case(name)
    model = textbook_model(grid, channels=3)
    ours, theirs = compare(
        "Three channels under the direct rule",
        name,
        ours=lambda: pmukit.place(grid, channels=3, threads=1, time_limit=LIMIT),
        baseline=lambda: model(LIMIT),
        baseline_name="the arc model on HiGHS",
        limit=LIMIT,
        mean_target=5,
    )
    assert ours.count >= theirs.bound - 1e-3
    assert theirs.count is None or ours.bound <= theirs.count


def test_memory_at_any_channel_limit(record, peak_memory):
    """The direct rule with a time limit of 10 s, on two threads."""
    load = f"pmukit.load({str(matpower_path('case13659pegase'))!r})"
    for channels in (1, 2, 3, 4, 6, 10, 20):
        call = f"pmukit.place({load}, channels={channels}, time_limit={LIMIT}, threads=2)"
        peak = peak_memory(f"import pmukit; {call}")
        record("Memory on case13659pegase", f"L = {channels}", peak_mb=peak)
        assert peak < 2000
