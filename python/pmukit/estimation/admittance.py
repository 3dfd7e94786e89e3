"""Admittance matrices, in MATPOWER's branch model."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from pmukit._arrays import Complexes
from pmukit.errors import InputError, name_some
from pmukit.grid import Grid


@dataclass(frozen=True, eq=False)
class Admittances:
    """Each matrix times the bus voltages gives currents, in p.u."""

    bus: csr_array  # injected at each bus
    from_end: csr_array  # flowing into each circuit at its from end
    to_end: csr_array


def two_ports(grid: Grid) -> Complexes:
    """(circuits, 2, 2): the current into each end of a circuit per volt at each end."""
    branches = grid.require_electrical("the AC network model").branches
    impedance = branches.r + 1j * branches.x
    if (shorted := np.flatnonzero(np.abs(impedance) < 1e-100)).size:
        names = (
            "{}-{} (row {})".format(*grid.ids(grid.circuits[k]), branches.row[k]) for k in shorted
        )
        raise InputError(
            f"branch {name_some(names)} of {grid.name} has zero impedance; give it a small "
            "reactance, such as 1e-6 p.u., or merge its buses"
        )
    series = 1 / impedance
    own = series + 0.5j * branches.b
    ratio = branches.tap * np.exp(1j * np.deg2rad(branches.shift))
    entries = own / np.abs(ratio) ** 2, -series / ratio.conj(), -series / ratio, own
    return np.stack(entries, axis=1).reshape(-1, 2, 2)


def admittances(grid: Grid, ports: Complexes | None = None) -> Admittances:
    """The matrices of the grid, or of the grid with other `two_ports`, on the same pattern."""
    ports = two_ports(grid) if ports is None else ports
    data, ends, n = grid.require_electrical("the AC network model"), grid.circuits, grid.n_buses
    shunts = (data.buses.shunt_g + 1j * data.buses.shunt_b) / data.base_mva
    buses, circuits = np.arange(n), np.repeat(np.arange(len(ends)), 2)
    rows = np.concatenate([np.repeat(ends.ravel(), 2), buses])
    columns = np.concatenate([np.tile(ends, 2).ravel(), buses])
    return Admittances(
        csr_array((np.concatenate([ports.ravel(), shunts]), (rows, columns)), (n, n)),
        *(
            csr_array((ports[:, end].ravel(), (circuits, ends.ravel())), (len(ends), n))
            for end in (0, 1)
        ),
    )
