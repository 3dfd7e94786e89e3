"""Propagation and enumeration beside plain Python."""

from collections import deque
from itertools import combinations

import numpy as np
import pytest

import pmukit
from oracles.references import matpower_case
from pmukit.kernels import Observability, enumerate_assignments, graph_of


def neighbour_lists(graph):
    return [far.tolist() for far in np.split(graph.neighbours, graph.starts[1:-1])]


def python_queue(around, groups, zero, devices):
    """The sequential rule in linear time, with a count of unknown buses per equation."""
    known = [False] * len(around)
    for bus in devices:
        known[bus] = True
        for far in around[bus]:
            known[far] = True
    unknown = {z: sum(not known[bus] for bus in (z, *around[z])) for z in zero}
    queue = deque(z for z, count in unknown.items() if count == 1)
    while queue:
        centre = queue.popleft()
        if unknown[centre] == 1:
            bus = next(bus for bus in (centre, *around[centre]) if not known[bus])
            known[bus] = True
            for z in groups[bus]:
                unknown[z] -= 1
                if unknown[z] == 1:
                    queue.append(z)
    return known


@pytest.mark.parametrize("count", [1, 256])
def test_propagation(compare, count):
    """The sequential rule on one thread, from a minimum placement less one random device."""
    grid = pmukit.load("case9241pegase")
    graph, zero = graph_of(grid), grid.is_zero_injection
    model = Observability(graph, rule="sequential", zero_injection=zero)
    least = grid.positions(pmukit.place(grid, rule="sequential").buses)
    rows = np.zeros((count, grid.n_buses), bool)
    rows[:, least] = True
    rows[np.arange(count), np.random.default_rng(0).choice(least, count)] = False
    around, first = neighbour_lists(graph), np.flatnonzero(rows[0]).astype(np.int32)
    groups = [[z for z in (bus, *far) if zero[z]] for bus, far in enumerate(around)]
    lists, centres = [np.flatnonzero(row).tolist() for row in rows], np.flatnonzero(zero).tolist()
    ours, theirs = compare(
        "Propagation",
        f"{grid.name}, " + ("one placement" if count == 1 else f"a batch of {count}"),
        ours=lambda: [model.observe(first)] if count == 1 else model.observe_batch(rows, threads=1),
        baseline=lambda: [python_queue(around, groups, centres, devices) for devices in lists],
        baseline_name="a plain-Python queue",
        target=100,
    )
    assert np.array_equal(ours, theirs)


@pytest.mark.parametrize(("name", "channels"), [("case9241pegase", 3), ("case13659pegase", 4)])
def test_enumeration(compare, name, channels):
    """Every assignment of every bus. The baseline stops at a list of tuples."""
    graph = graph_of(matpower_case(name))
    around = neighbour_lists(graph)
    (buses, currents), expected = compare(
        "Channel assignments",
        f"{name}, L = {channels}",
        ours=lambda: enumerate_assignments(graph, channels),
        baseline=lambda: [
            (bus, wired)
            for bus, far in enumerate(around)
            for wired in combinations(far, min(channels, len(far)))
        ],
        baseline_name="itertools",
        target=50,
    )
    assert buses.tolist() == [bus for bus, _ in expected]
    assert currents[currents >= 0].tolist() == [far for _, wired in expected for far in wired]
