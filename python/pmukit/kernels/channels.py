"""The ways to wire a device with a limited number of current channels."""

import math

from numpy.typing import ArrayLike

from pmukit import _core
from pmukit._arrays import Indices, as_count, as_indices
from pmukit.errors import InputError
from pmukit.kernels.graph import Graph

_UNCOUNTABLE = 2**63 - 1


def count_assignments(graph: Graph, channels: int) -> int:
    """Summed over the buses: C(d, channels) at a bus of degree d, or one if d <= channels."""
    counts = _core.channels.counts(graph._native, as_count(channels, "channels")).tolist()
    return sum(
        math.comb(degree, channels) if count == _UNCOUNTABLE else count
        for count, degree in zip(counts, graph.degrees.tolist(), strict=True)
    )


def enumerate_assignments(
    graph: Graph, channels: int, *, most: int = 10_000_000
) -> tuple[Indices, Indices]:
    """Each assignment's bus, and its currents as a row padded with -1; by bus, then by rank.

    More than `most` assignments are refused.
    """
    found = _core.channels.enumerate(
        graph._native, as_count(channels, "channels"), as_count(most, "most")
    )
    if found is None:
        raise InputError(
            f"{channels} channels give {count_assignments(graph, channels)} assignments, more than "
            f"the {most} that may be listed; the exact method of `place` does not need the list"
        )
    return found


def rank_assignment(graph: Graph, bus: int, channels: int, currents: ArrayLike) -> int:
    """The lexicographic position of an assignment among those of its bus."""
    wired = as_indices(currents, "currents")
    return _core.channels.rank(
        graph._native, as_count(bus, "bus"), as_count(channels, "channels"), wired
    )


def unrank_assignment(graph: Graph, bus: int, channels: int, rank: int) -> Indices:
    """The currents of the assignment at that position."""
    position = as_count(rank, "rank", most=_UNCOUNTABLE)
    return _core.channels.unrank(
        graph._native, as_count(bus, "bus"), as_count(channels, "channels"), position
    )
