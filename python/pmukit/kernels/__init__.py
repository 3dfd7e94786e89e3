"""NumPy-in, NumPy-out faces of the C++ core. Buses are positions here, counted from 0."""

from pmukit.kernels.channels import (
    count_assignments,
    enumerate_assignments,
    rank_assignment,
    unrank_assignment,
)
from pmukit.kernels.cover import Cover
from pmukit.kernels.graph import Graph, graph_of
from pmukit.kernels.observability import Failure, Observability, Tracker
from pmukit.kernels.sampling import FailureSampler, SampleCounts, corridors_of
from pmukit.kernels.sensors import Sensors

__all__ = [
    "Cover",
    "Failure",
    "FailureSampler",
    "Graph",
    "Observability",
    "SampleCounts",
    "Sensors",
    "Tracker",
    "corridors_of",
    "count_assignments",
    "enumerate_assignments",
    "graph_of",
    "rank_assignment",
    "unrank_assignment",
]
