"""The numerical test of observability."""

import numpy as np
from scipy.sparse import vstack

from pmukit._arrays import Indices, Mask
from pmukit.estimation.admittance import admittances
from pmukit.estimation.metering import phasor_meters, phasor_rows
from pmukit.grid import Grid
from pmukit.kernels import Sensors, undetermined_columns


def undetermined_buses(
    grid: Grid, sensors: Sensors, injections: Mask | None = None, flows: Indices | None = None
) -> Indices:
    """The buses whose voltage the devices' phasors leave open.

    `injections` flags the buses whose injection is known, and `flows` has a pair of buses for each
    metered flow. As in the rules, either counts as a known current.
    """
    grid.require_electrical("the rank test")
    network = admittances(grid)
    blocks = [phasor_rows(grid, phasor_meters(grid, sensors), network)[::2]]
    if injections is not None:
        blocks.append(network.bus[np.flatnonzero(injections)])
    if flows is not None and len(flows):
        count = len(flows)
        lines = Sensors(
            flows[:, 0], np.arange(count + 1, dtype=np.int32), flows[:, 1], np.zeros(count, bool)
        )
        blocks.append(phasor_rows(grid, phasor_meters(grid, lines), network)[2 * count :: 2])
    return undetermined_columns(vstack(blocks, format="csr"))
