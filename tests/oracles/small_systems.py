"""Hand-sized and random grids with electrical data, for the reliability study."""

import numpy as np

from pmukit import Grid
from pmukit.electrical import Branches, Buses, DcLines, Electrical, Generators


def dc_grid(load, generators, branches, *, cost=None, p_min=0.0, shift=0.0, dc_lines=()):
    """Buses count from 1. Generators are (bus, MW, $/MWh), branches (from, to, x, rating), and DC
    lines (from, to, MW)."""
    units = np.array(generators, float).reshape(-1, 3)
    lines = np.array(branches, float).reshape(-1, 4)
    links = np.array(dc_lines, float).reshape(-1, 3)
    n, g, m = len(load), len(units), len(lines)
    if cost is None:
        cost = [[2, 0, 0, 2, price, 0] for price in units[:, 2]] or np.zeros((0, 6))

    def zeros(count, *names):
        return {name: np.zeros(count) for name in names}

    electrical = Electrical(
        base_mva=100.0,
        buses=Buses(
            kind=np.ones(n, np.int32),
            load_p=np.array(load, float),
            **zeros(n, "load_q", "shunt_g", "shunt_b", "voltage", "angle", "base_kv"),
        ),
        branches=Branches(
            row=np.arange(1, m + 1, dtype=np.int32),
            x=lines[:, 2],
            tap=np.ones(m),
            shift=np.full(m, shift, float),
            rating=lines[:, 3],
            source_rows=m,
            **zeros(m, "r", "b"),
        ),
        generators=Generators(
            row=np.arange(1, g + 1, dtype=np.int32),
            bus=units[:, 0].astype(np.int32) - 1,
            p_min=np.full(g, p_min, float),
            p_max=units[:, 1],
            cost=np.array(cost, float),
            source_rows=g,
            **zeros(g, "p", "q", "q_min", "q_max", "voltage"),
        ),
        dc_lines=DcLines(
            ends=links[:, :2].astype(np.int32) - 1, p=links[:, 2:] * [-1, 1], q=links[:, :2] * 0
        ),
    )
    return Grid(range(1, n + 1), lines[:, :2].astype(int) - 1, electrical=electrical)


def congested_grid(seed, n=8):
    """A tightly rated mesh with a parallel circuit, twin units, a shifter and a negative load."""
    rng = np.random.default_rng(seed)
    pairs = [(bus, rng.integers(1, bus)) for bus in range(2, n + 1)]
    pairs += [tuple(rng.choice(n, 2, replace=False) + 1) for _ in range(n // 2)] + pairs[:1]
    ratings = rng.uniform(20, 70, len(pairs)) * (rng.random(len(pairs)) > 0.1)
    branches = [(*ends, rng.uniform(0.05, 0.3), r) for ends, r in zip(pairs, ratings, strict=True)]
    units = [(bus + 1, rng.uniform(40, 90), rng.uniform(10, 40)) for bus in rng.choice(n, 4)]
    load = rng.uniform(10, 40, n) * (rng.random(n) > 0.3)
    load[rng.integers(n)] = -5
    return dc_grid(load, units + units[:1], branches, shift=np.eye(len(pairs))[n] * 2)
