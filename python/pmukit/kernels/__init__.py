"""NumPy-in, NumPy-out faces of the C++ core. Buses are positions here, counted from 0."""

from pmukit.kernels.graph import Graph, graph_of

__all__ = [
    "Graph",
    "graph_of",
]
