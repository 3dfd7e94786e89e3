"""NumPy-in, NumPy-out faces of the C++ core. Buses are positions here, counted from 0."""

from pmukit.kernels.graph import Graph, graph_of
from pmukit.kernels.observability import Failure, Observability, Tracker
from pmukit.kernels.sampling import FailureSampler, SampleCounts, corridors_of
from pmukit.kernels.sensors import Sensors

__all__ = [
    "Failure",
    "FailureSampler",
    "Graph",
    "Observability",
    "SampleCounts",
    "Sensors",
    "Tracker",
    "corridors_of",
    "graph_of",
]
