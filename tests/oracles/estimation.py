"""The estimators' figures by dense algebra, on PYPOWER's admittances and power flow."""

import numpy as np
import scipy.linalg
from pypower.api import dSbr_dV, dSbus_dV, makeYbus

from oracles.grids import as_ppc, voltages


def network(grid, scale=1.0):
    """Dense bus, from-end and to-end admittances, with each branch's times `scale`."""
    case = as_ppc(grid)
    case["branch"][:, 2:4] /= np.reshape(scale, (-1, 1))
    case["branch"][:, 4] *= scale
    return [m.toarray() for m in makeYbus(case["baseMVA"], case["bus"], case["branch"])]


def scada(grid):
    """H and sigma of the default meters, and each one's bus (or -1) and circuit (or -1)."""
    case, v, n = as_ppc(grid), voltages(grid), grid.n_buses
    bus, near, far = makeYbus(case["baseMVA"], case["bus"], case["branch"])
    by_magnitude, by_angle = dSbus_dV(bus, v)
    slopes = [m.toarray() for m in dSbr_dV(case["branch"], near, far, v)[:4]]
    powers = [np.hstack([by_angle.toarray(), by_magnitude.toarray()])]
    powers += [np.hstack(slopes[:2]), np.hstack(slopes[2:])]
    h = np.vstack([np.eye(n, 2 * n, n), *(part for s in powers for part in (s.real, s.imag))])
    count = len(grid.circuits)
    sigma = np.repeat([0.004, 0.01, 0.008], [n, 2 * n, 4 * count])
    buses = np.concatenate([np.tile(np.arange(n), 3), np.full(4 * count, -1)])
    circuits = np.concatenate([np.full(3 * n, -1), np.tile(np.arange(count), 4)])
    reference = np.flatnonzero(grid.electrical.buses.kind == 3)[0]
    return np.delete(h, reference, axis=1), sigma, buses, circuits


def residual_sensitivity(h, sigma):
    q = np.linalg.qr(h / sigma[:, None])[0]
    return np.eye(len(h)) - sigma[:, None] * (q @ q.T) / sigma


def vulnerability(grid):
    """By bus, and by pair of buses."""
    h, sigma, buses, circuits = scada(grid)
    s = residual_sensitivity(h, sigma)
    terms = (np.diag(s) ** -0.5 - 1) ** 2 * (s**2).sum(axis=1)
    ends = np.where(circuits[:, None] >= 0, np.sort(grid.circuits, axis=1)[circuits], -1)

    def index(chosen):
        return np.sqrt(terms[chosen].mean())

    by_bus = [index((buses == v) | (ends == v).any(axis=1)) for v in range(grid.n_buses)]
    pairs = {tuple(sorted(pair)) for pair in grid.circuits.tolist()}
    return by_bus, {p: index(np.isin(buses, p) | (ends == p).all(axis=1)) for p in pairs}


def phasor_rows(grid, matrices, placed, measure):
    """The measured rows, and those of the zero injections."""
    bus, near, far = matrices
    rows = [np.eye(grid.n_buses)[placed], bus[placed & ~grid.is_zero_injection]]
    if measure == "all":
        rows += [near[placed[grid.circuits[:, 0]]], far[placed[grid.circuits[:, 1]]]]
    return np.vstack(rows), bus[grid.is_zero_injection]


def covariance(grid, placed, measure, scale=1.0, noise=(0.0033, 0.0033, 0), true=None):
    """Of the complex voltages, with the constraints eliminated through their null space."""
    true = voltages(grid) if true is None else true
    phasors = phasor_rows(grid, network(grid), placed, measure)[0] @ true
    rows, exact = phasor_rows(grid, network(grid, scale), placed, measure)
    exact = exact / np.abs(exact).max(axis=1, keepdims=True, initial=0)
    basis = scipy.linalg.null_space(exact) if len(exact) else np.eye(grid.n_buses)
    turn = np.where(abs(phasors) > 1e-7, np.exp(-1j * np.angle(phasors)), 1)
    relative = (turn / np.maximum(abs(phasors), 1e-4))[:, None] * (rows @ basis)
    m, a, rho = noise
    whiten = np.linalg.inv(np.linalg.cholesky([[m * m, rho * m * a], [rho * m * a, a * a]]))
    parts = np.array(
        [np.hstack([relative.real, -relative.imag]), np.hstack([relative.imag, relative.real])]
    )
    white = np.vstack(np.tensordot(whiten, parts, 1))
    white = white[np.argsort(-np.abs(white).max(axis=1))]  # heavy rows first keep QR stable
    r, order = scipy.linalg.qr(white, mode="r", pivoting=True)
    root = np.hstack([basis, 1j * basis])[:, order] @ np.linalg.inv(r[: len(order)])
    return root @ root.conj().T


def undetermined(rows):
    rows = rows[np.abs(rows).max(axis=1) > 0]
    if not len(rows):
        return list(range(rows.shape[1]))
    null = scipy.linalg.null_space(rows / np.abs(rows).max(axis=1, keepdims=True), rcond=1e-11)
    return np.flatnonzero(np.linalg.norm(null, axis=1) > 1e-7).tolist()
