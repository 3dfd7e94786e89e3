"""The compressed adjacency that the other kernels work on."""

from typing import Any
from weakref import WeakKeyDictionary

from numpy.typing import ArrayLike

from pmukit import _core
from pmukit._arrays import Indices, as_count, as_indices, frozen
from pmukit.grid import Grid


class Graph:
    """Buses 0 to `n_buses` - 1 and the circuits between them.

    The distinct neighbours of bus v are `neighbours[starts[v]:starts[v + 1]]`, in rising order.
    A position in `neighbours` is an *arc*; `circuit_counts` holds each arc's parallel circuits.
    """

    def __init__(self, n_buses: int, circuits: ArrayLike) -> None:
        self.n_buses = as_count(n_buses, "n_buses", least=1)
        self.circuits: Indices = frozen(as_indices(circuits, "circuits", (None, 2), below=n_buses))
        self._native = _core.grid.Graph(self.n_buses, self.circuits)
        starts, neighbours = self._native.adjacency()
        self.starts: Indices = frozen(starts)
        self.neighbours: Indices = frozen(neighbours)
        self.circuit_counts: Indices = frozen(self._native.circuit_counts())

    def __reduce__(self) -> tuple[Any, ...]:
        return Graph, (self.n_buses, self.circuits)

    @property
    def degrees(self) -> Indices:
        """The number of distinct neighbours of each bus."""
        return self.starts[1:] - self.starts[:-1]

    def islands(self) -> Indices:
        """The island of each bus, numbered from 0."""
        return self._native.islands()


_graphs: WeakKeyDictionary[Grid, Graph] = WeakKeyDictionary()


def graph_of(grid: Grid) -> Graph:
    """The graph of a grid, built once."""
    if grid not in _graphs:
        _graphs[grid] = Graph(grid.n_buses, grid.circuits)
    return _graphs[grid]
