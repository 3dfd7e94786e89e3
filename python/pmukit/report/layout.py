"""Where to draw each bus. The same grid always gives the same positions.

Distances on the page follow distances along branches, by stress majorisation (Gansner, Koren and
North). A small island uses every pair of buses. A large one uses nearby pairs and a few pivots
that stand for their regions (Ortmann, Klimenta and Brandes). Points are complex numbers.
"""

from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from pmukit._arrays import Complexes, Floats, Indices, frozen
from pmukit.grid import Grid
from pmukit.kernels import graph_of

_DENSE_UP_TO, _RESTART_UP_TO = 400, 130  # buses
_PIVOTS, _SIBLINGS = 40, 4
_layouts: WeakKeyDictionary[Grid, Complexes] = WeakKeyDictionary()


def layout(grid: Grid) -> Complexes:
    """A point for each bus; a branch is about one unit long."""
    from scipy.sparse import csr_array

    if grid not in _layouts:
        graph = graph_of(grid)
        links = csr_array(
            (np.ones(len(graph.neighbours)), graph.neighbours, graph.starts),
            shape=(graph.n_buses,) * 2,
        )
        islands = graph.islands()
        order = np.argsort(islands, kind="stable")
        members = np.split(order, np.cumsum(np.bincount(islands))[:-1])
        members.sort(key=len, reverse=True)
        shapes = [_island(links, buses, alone=len(members) <= 4) for buses in members]
        points = np.empty(graph.n_buses, complex)
        points[np.concatenate(members)] = np.concatenate(_shelved(shapes))
        _layouts[grid] = frozen(points)
    return _layouts[grid]


def _island(links: Any, buses: np.ndarray, *, alone: bool) -> Complexes:
    n = len(buses)
    if n <= 3:
        return (0.55 * np.exp(2j * np.pi * np.arange(n) / n)).astype(np.complex128)
    own = links[buses][:, buses]
    points = (
        _dense(own, restart=alone and n <= _RESTART_UP_TO) if n <= _DENSE_UP_TO else _sparse(own)
    )
    points = points - points.mean()
    points *= np.exp(-0.5j * np.angle((points**2).sum()))  # the long axis lies flat
    # Eigenvectors have no fixed sign, so put the first bus at the upper left.
    return points.real * np.copysign(1, -points[0].real) + 1j * points.imag * np.copysign(
        1, points[0].imag
    )


def _noise(*shape: int) -> Complexes:
    return np.random.default_rng(0).normal(size=(*shape, 2)) @ np.array([1, 1j])


def _scaled(distances: Floats) -> Complexes:
    """Classical scaling from (pivots, buses) distances, shaken so that twins come apart."""
    centred = distances**2
    centred -= centred.mean(axis=0)
    centred -= centred.mean(axis=1, keepdims=True)
    values, vectors = np.linalg.eigh(centred @ centred.T)
    vectors = vectors[:, -2:] * np.copysign(1, vectors[0, -2:])
    y, x = (vectors / np.maximum(values[-2:], 1e-9) ** 0.25).T @ centred
    points = x + 1j * y
    return points * (distances.max() / np.ptp(x)) + 0.1 * _noise(len(points))


def _dense(links: Any, *, restart: bool) -> Complexes:
    from scipy.sparse.csgraph import dijkstra

    distances = dijkstra(links)
    n = len(distances)
    pull = np.divide(1, distances, out=np.zeros((n, n)), where=distances > 0)
    inverse = np.linalg.inv(np.diag((pull**2).sum(axis=1)) - pull**2 + 1 / n)
    tries = np.tile(_scaled(distances), (min(24, 600 // n) if restart else 1, 1))
    tries[1:] += _noise(*tries[1:].shape) * distances.max() / 3
    for _ in range(120):
        push = pull / np.maximum(abs(tries[:, :, None] - tries[:, None, :]), 1e-9)
        pairs = np.stack([tries.real, tries.imag], axis=2)
        tries = inverse @ (push.sum(axis=2)[..., None] * pairs - push @ pairs) @ np.array([1, 1j])
    if not restart or links.nnz > 8 * n:
        return tries[0]
    ends = np.argwhere(np.triu(distances == 1))
    return min(tries, key=lambda points: _clutter(points, ends))


def _clutter(points: Complexes, ends: np.ndarray) -> int:
    """Counts crossings, and more heavily the buses that sit on another bus or on a branch."""
    start, end = points[ends.T]
    local = (points - start[:, None]) / (end - start)[:, None]  # each branch runs from 0 to 1
    straddles = local.imag[:, ends[:, 0]] * local.imag[:, ends[:, 1]] < -1e-9
    touching = (abs(local.imag) < 0.15) & (abs(local.real - 0.5) < 0.45)
    crowded = abs(points[:, None] - points) < 0.4
    return int((straddles & straddles.T).sum() + 4 * touching.sum() + 2 * crowded.sum())


def _sparse(links: Any) -> Complexes:
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import dijkstra

    n = links.shape[0]
    pivots, rows, nearest = [], [], np.full(n, np.inf)
    for _ in range(_PIVOTS):
        pivots.append(int(nearest.argmax()))
        rows.append(dijkstra(links, indices=pivots[-1]))
        nearest = np.minimum(nearest, rows[-1])
    distances = np.array(rows)
    points = _scaled(distances).astype(np.complex64)
    # A pivot pulls as all the buses of its region would, but less on those close to it.
    region = np.bincount(distances.argmin(axis=0), minlength=_PIVOTS)[:, None]
    weight = np.minimum(region, distances) / np.maximum(distances, 1) ** 2
    weight, pull = weight.astype(np.float32), (weight * distances).astype(np.float32)
    bus, other, length = _nearby(links)
    gather = csr_array((length**-2.0, (bus, np.arange(len(bus)))), shape=(n, len(bus)))
    total = weight.sum(axis=0) + gather.sum(axis=1)
    for _ in range(100 if n <= 20_000 else 40):
        push = pull / np.maximum(abs(points - points[pivots, None]), 1e-6)
        wish = points * push.sum(axis=0) + points[pivots] @ (weight - push)
        apart = points[bus] - points[other]
        wish = wish + gather @ (points[other] + apart * (length / np.maximum(abs(apart), 1e-6)))
        points = (0.1 * points + 0.9 * wish / total).astype(np.complex64)
    return points.astype(complex)


def _nearby(links: Any) -> tuple[Indices, Indices, Floats]:
    """Neighbours, one apart, and buses with a common neighbour: only a few, or hubs would cost."""
    owner = np.repeat(np.arange(links.shape[0]), np.diff(links.indptr))
    first, second = [owner], [links.indices]
    for step in range(1, _SIBLINGS + 1):
        same = owner[step:] == owner[:-step]
        left, right = links.indices[:-step][same], links.indices[step:][same]
        first += [left, right]
        second += [right, left]
    bus = np.concatenate(first)
    return bus, np.concatenate(second), np.where(np.arange(len(bus)) < len(owner), 1.0, 1.7)


def _shelved(shapes: list[Complexes]) -> list[Complexes]:
    """Sets the islands side by side in rows, from the top left."""
    sizes = [(np.ptp(shape.real) + 1.2, np.ptp(shape.imag) + 1.2) for shape in shapes]
    room = max(max(w for w, _ in sizes), (1.8 * sum(w * h for w, h in sizes)) ** 0.5)
    placed, x, top, tallest = [], 0.0, 0.0, 0.0
    for shape, (width, height) in zip(shapes, sizes, strict=True):
        if x + width > room:
            x, top, tallest = 0.0, top - tallest, 0.0
        placed.append(shape + complex(x - shape.real.min(), top - shape.imag.max()))
        x, tallest = x + width, max(tallest, height)
    return placed
