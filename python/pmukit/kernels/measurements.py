"""What meters read at given bus voltages, and the Jacobian of those readings."""

from enum import IntEnum
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array

from pmukit import _core
from pmukit._arrays import Floats, as_complexes, as_indices
from pmukit.errors import InputError
from pmukit.kernels._sparse import as_rows, pattern_of, row_of_entries


class Part(IntEnum):
    """What a meter reads of its phasor X, or of the power V conj(X) at its bus."""

    MAGNITUDE = 0
    REAL = 1
    IMAGINARY = 2
    ACTIVE = 3
    REACTIVE = 4


class MeasurementModel:
    """Meter k sits at `buses[k]` and reads `parts[k]` of the phasor `phasors[k] @ voltages`."""

    def __init__(self, phasors: Any, parts: ArrayLike, buses: ArrayLike) -> None:
        self.phasors = rows = as_rows(phasors, "phasors")
        meters, n = rows.shape
        self.parts = as_indices(parts, "parts", (meters,), below=len(Part))
        self.buses = as_indices(buses, "buses", (meters,), below=n)
        self._coefficients = as_complexes(rows.data, "phasors")
        meter = row_of_entries(rows)
        lacking = self.parts >= Part.ACTIVE
        lacking[meter[rows.indices == self.buses[meter]]] = False
        if lacking.any():
            raise InputError(f"phasors: power meter {lacking.argmax()} has no entry at its own bus")

    def read(self, voltages: ArrayLike) -> tuple[Floats, csr_array]:
        """The readings and their Jacobian: column 2v is bus v's angle, 2v + 1 its magnitude.

        The Jacobian has the same pattern at any voltages.
        """
        meters, n = self.phasors.shape
        starts, buses = pattern = pattern_of(self.phasors)
        at = as_complexes(voltages, "voltages", (n,))
        values, slopes = _core.estimation.read_meters(
            pattern, self._coefficients, self.parts, self.buses, at
        )
        columns = np.repeat(2 * buses, 2)
        columns[1::2] += 1
        return values, csr_array((slopes, columns, 2 * starts), (meters, 2 * n))
