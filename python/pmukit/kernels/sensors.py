"""Devices as arrays."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from pmukit import _core
from pmukit._arrays import Indices, Mask, as_indices, as_mask
from pmukit.kernels.graph import Graph

SensorArrays = tuple[Indices, tuple[Indices, Indices], Mask]


@dataclass(frozen=True, eq=False)
class Sensors:
    """Device k sits at `buses[k]` and measures towards `currents[starts[k]:starts[k + 1]]`.

    Where `every_circuit[k]` is false, each of its currents is on one circuit of a parallel set.
    """

    buses: Indices
    starts: Indices
    currents: Indices
    every_circuit: Mask

    @classmethod
    def at(cls, graph: Graph, buses: ArrayLike) -> Self:
        """Devices that measure every circuit at these buses."""
        positions = as_indices(buses, "pmus", below=graph.n_buses)
        return cls._from_native(_core.observability.full_sensors(graph._native, positions))

    def __len__(self) -> int:
        return len(self.buses)

    def currents_of(self, device: int) -> Indices:
        return self.currents[self.starts[device] : self.starts[device + 1]]

    def joined(self, other: Self) -> Self:
        """These devices, followed by the others."""
        return type(self)(
            np.concatenate([self.buses, other.buses]),
            np.concatenate([self.starts, other.starts[1:] + self.starts[-1]]),
            np.concatenate([self.currents, other.currents]),
            np.concatenate([self.every_circuit, other.every_circuit]),
        )

    def sightings(self, n_buses: int) -> Indices:
        """How many devices see each bus."""
        seen = np.concatenate([self.buses, self.currents]).astype(np.intp)
        return np.bincount(seen, minlength=n_buses).astype(np.int32)

    @classmethod
    def _from_native(cls, arrays: SensorArrays) -> Self:
        buses, (starts, currents), every_circuit = arrays
        return cls(buses, starts, currents, every_circuit)

    def _to_native(self) -> SensorArrays:
        return (
            as_indices(self.buses, "buses"),
            (as_indices(self.starts, "starts"), as_indices(self.currents, "currents")),
            as_mask(self.every_circuit, "every_circuit", (None,)),
        )
