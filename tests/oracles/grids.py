"""Compares grids, and solves one with PYPOWER to check the electrical data that were read."""

from dataclasses import asdict

import numpy as np
from pypower.api import makeYbus, ppoption, runpf


def assert_same(grid, other):
    assert grid.bus_ids == other.bus_ids
    assert grid.zero_injection == other.zero_injection
    np.testing.assert_array_equal(grid.circuits, other.circuits)
    ours, theirs = asdict(grid.electrical), asdict(other.electrical)
    assert ours.pop("base_mva") == theirs.pop("base_mva")
    for table, columns in ours.items():
        for name, values in columns.items():
            if values is None:
                assert theirs[table][name] is None
            else:
                np.testing.assert_allclose(values, theirs[table][name], rtol=1e-12, err_msg=name)


def as_ppc(grid):
    """With buses numbered by position."""
    data = grid.electrical
    b, c, g = data.buses, data.branches, data.generators

    def table(width, *columns):
        filled = np.column_stack(np.broadcast_arrays(*columns)).astype(float)
        return np.pad(filled, ((0, 0), (0, width - len(columns))))

    load = b.load_p + 1j * b.load_q
    np.subtract.at(load, data.dc_lines.ends, data.dc_lines.p + 1j * data.dc_lines.q)
    powers = load.real, load.imag, b.shunt_g, b.shunt_b
    return {
        "version": "2",
        "baseMVA": data.base_mva,
        "bus": table(13, np.arange(grid.n_buses), b.kind, *powers, 1, b.voltage, b.angle),
        "gen": table(21, g.bus, g.p, g.q, 1e4, -1e4, g.voltage, 100, 1),
        "branch": table(13, *grid.circuits.T, c.r, c.x, c.b, 0, 0, 0, c.tap, c.shift, 1),
    }


def admittances(grid):
    case = as_ppc(grid)
    return makeYbus(case["baseMVA"], case["bus"], case["branch"])[0].toarray()


def voltages(grid):
    solved, converged = runpf(as_ppc(grid), ppoption(VERBOSE=0, OUT_ALL=0, PF_TOL=1e-9))
    assert converged
    return solved["bus"][:, 7] * np.exp(1j * np.deg2rad(solved["bus"][:, 8]))
