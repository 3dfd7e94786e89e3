import itertools
import math

import pytest

import pmukit
from oracles.references import table
from pmukit import InputError, kernels


@pytest.mark.parametrize(
    "row", table("channels.csv"), ids=lambda r: r["case"] + "-" + r["channels"]
)
def test_published_counts_and_redundancies(row):
    grid, limit = pmukit.load(row["case"]), int(row["channels"])
    assert kernels.count_assignments(kernels.graph_of(grid), limit) == int(row["assignments"])
    placement = pmukit.place(grid, channels=limit, max_redundancy=True)
    assert placement.status == "optimal"
    assert (placement.count, placement.redundancy) == (int(row["pmus"]), int(row["redundancy"]))
    assert all(len(device.currents) <= limit for device in placement.devices)


@pytest.mark.parametrize("limit", [0, 1, 3, 20])
def test_enumeration_and_ranks_follow_itertools(limit):
    graph = kernels.graph_of(pmukit.load("case118"))
    expected = []
    for bus in range(graph.n_buses):
        near = graph.neighbours[graph.starts[bus] : graph.starts[bus + 1]].tolist()
        for rank, wired in enumerate(itertools.combinations(near, min(limit, len(near)))):
            expected.append((bus, list(wired)))
            assert kernels.rank_assignment(graph, bus, limit, wired) == rank
            assert kernels.unrank_assignment(graph, bus, limit, rank).tolist() == list(wired)
    buses, currents = kernels.enumerate_assignments(graph, limit)
    listed = [[far for far in row if far >= 0] for row in currents.tolist()]
    assert list(zip(buses.tolist(), listed, strict=True)) == expected


def test_a_hub_is_counted_refused_and_placed():
    import networkx

    grid = pmukit.load(networkx.star_graph(90))
    graph, count = kernels.graph_of(grid), math.comb(90, 45) + 90
    assert kernels.count_assignments(graph, 45) == count
    with pytest.raises(InputError, match=f"give {count} assignments"):
        kernels.enumerate_assignments(graph, 45)
    assert pmukit.place(grid, channels=45).count == 46
    assert pmukit.place(grid, channels=45, devices_per_bus=2).count == 2


def test_wrong_assignments_are_refused():
    graph = kernels.graph_of(pmukit.load("case14"))
    for call in (
        lambda: kernels.rank_assignment(graph, 14, 2, [0, 1]),
        lambda: kernels.rank_assignment(graph, 1, 2, [0, 13]),
        lambda: kernels.unrank_assignment(graph, 1, 2, 6),
        lambda: kernels.count_assignments(graph, -1),
    ):
        with pytest.raises(InputError):
            call()
