"""The textbook models on HiGHS, which the tests take as oracles and the benchmarks as baselines."""

from typing import NamedTuple

import highspy
import numpy as np
from scipy.sparse import block_array, csr_array, eye_array


class Answer(NamedTuple):
    count: int | None
    proven: bool
    bound: float


def picking(buses, n):
    """Row k picks entry buses[k] of a vector."""
    return csr_array((np.ones(len(buses)), buses, np.arange(len(buses) + 1)), (len(buses), n))


def least_count(grid, rule="direct", channels=None, survive=None):
    return textbook_model(grid, rule, channels, survive)()


def textbook_model(grid, rule="direct", channels=None, survive=None):
    """A function of the time limit that solves the model, whose matrix is built already.

    A variable per bus; per arc under a channel limit; per yield, with a big-M order, under a
    zero-injection rule. Losses are for the direct rule without a channel limit.
    """
    n = grid.n_buses
    arcs, circuits = np.unique(
        np.vstack([grid.circuits, grid.circuits[:, ::-1]]), axis=0, return_counts=True
    )
    tail, head, own = picking(arcs[:, 0], n), picking(arcs[:, 1], n), eye_array(n, format="csr")
    near = own + head.T @ tail
    # Each entry: {kind of variable: coefficients}, lower bound, upper bound.
    if channels is None:
        rows = [({"device": near}, 2 if survive == "pmu" else 1, np.inf)]
    else:
        rows = [
            ({"device": own, "arc": head.T}, 1, np.inf),
            ({"device": -channels * own, "arc": tail.T}, -np.inf, 0),
            ({"device": -tail, "arc": eye_array(len(arcs))}, -np.inf, 0),
        ]
    if survive == "line":
        rows.append(({"device": (head @ near - tail)[circuits == 1]}, 1, np.inf))
    if rule != "direct" and grid.is_zero_injection.any():
        rows += _yields(near[np.flatnonzero(grid.is_zero_injection)], grid, rule, rows[0][0])
    return _solver(rows, n)


def _yields(groups, grid, rule, covering):
    n = grid.n_buses
    equation, bus = groups.nonzero()
    if rule == "forcing":
        other = bus != np.flatnonzero(grid.is_zero_injection)[equation]
        equation, bus = equation[other], bus[other]
    covering["yield"] = picking(bus, n).T
    rows = [({"yield": picking(equation, groups.shape[0]).T}, 0, 1)]
    if rule != "simultaneous":
        which, earlier = groups[equation].nonzero()
        other = earlier != bus[which]
        which, earlier = which[other], earlier[other]
        order = picking(bus[which], n) - picking(earlier, n)
        rows.append(({"time": order, "yield": -(n + 1) * picking(which, len(bus))}, -n, np.inf))
    return rows


def _solver(rows, n):
    widths = {kind: block.shape[1] for blocks, _, _ in rows for kind, block in blocks.items()}
    heights = [next(iter(blocks.values())).shape[0] for blocks, _, _ in rows]
    matrix = block_array([[blocks.get(k) for k in widths] for blocks, _, _ in rows], format="csc")
    kinds = np.repeat(list(widths), list(widths.values()))
    lower, upper = (np.repeat([float(row[side]) for row in rows], heights) for side in (1, 2))
    model = (
        *(matrix.shape[1], matrix.shape[0], matrix.nnz, 1, 1, 0),
        (kinds == "device").astype(float),
        np.zeros(len(kinds)),
        np.where(kinds == "time", float(n), 1.0),
        *(lower, upper, matrix.indptr, matrix.indices, matrix.data),
        (kinds != "time").astype(np.int32),
    )

    def solve(time_limit=np.inf):
        highs = highspy.Highs()
        settings = {"output_flag": False, "mip_rel_gap": 0.0, "mip_abs_gap": 0.999}
        for name, value in (settings | {"time_limit": float(time_limit)}).items():
            highs.setOptionValue(name, value)
        highs.passModel(*model)
        highs.run()
        value = highs.getObjectiveValue() if highs.getSolution().value_valid else None
        proven = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
        count = None if value is None else round(value)
        return Answer(count, proven, highs.getInfo().mip_dual_bound)

    return solve
