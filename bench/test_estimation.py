"""The vulnerability indices beside SciPy's sparse LU."""

import time

import numpy as np
import pytest
from scipy.sparse import diags_array
from scipy.sparse.linalg import splu

import pmukit
from oracles.references import matpower_case, matpower_names, matpower_path
from pmukit.estimation import default_meters, power_flow
from pmukit.estimation.estimator import linearised
from pmukit.kernels import LeastSquares

SAMPLE = 200


def system(name):
    grid = matpower_case(name)
    estimator = linearised(grid, default_meters(grid), test_rank=False)
    return estimator.jacobian, estimator.sigma


def factorise(gain):
    """The fastest of splu's settings for this matrix."""
    return splu(gain, "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})


@pytest.mark.parametrize("solves", [True, False])
def test_all_indices(compare, solves):
    """From the Jacobian of the default meters to every measurement's term of the index, ordering
    included. splu gets the finished gain matrix and its symmetric mode."""
    h, sigma = system("case9241pegase")
    gain = (h.T @ diags_array(sigma**-2) @ h).tocsc()
    factor, sample = factorise(gain), np.linspace(0, len(sigma) - 1, SAMPLE).astype(int)
    rows = h[sample].toarray()

    def solve_each():
        columns = (h @ factor.solve(row) / sigma**2 for row in rows)
        return [1 - column[k] for k, column in zip(sample, columns, strict=True)]

    found, expected = compare(
        "Vulnerability indices of case9241pegase",
        f"{len(sigma):,} measurements",
        ours=lambda: LeastSquares(h, sigma).sensitivities(),
        baseline=solve_each if solves else lambda: factorise(gain),
        baseline_name="splu, a solve per measurement" if solves else "splu, one factorisation",
        baseline_scale=len(sigma) / SAMPLE if solves else 1,
        target=100 if solves else 0.1,
    )
    if solves:
        assert found.diagonal[sample] == pytest.approx(expected, abs=1e-4)
    assert found.leverage.sum() == pytest.approx(h.shape[1])


@pytest.mark.parametrize(
    "name", ["case1354pegase", "case6515rte", *(f"case_ACTIVSg{k}k" for k in (10, 25, 70))]
)
def test_growth(record, peak_memory, name):
    """The time is that of the indices, as above. The memory is that of the whole of
    `evaluate gross-error` without its detection test, reading and power flow included."""
    (h, sigma), times = system(name), []
    for _ in range(3):
        start = time.perf_counter()
        LeastSquares(h, sigma).sensitivities()
        times.append(time.perf_counter() - start)
    load = f"pmukit.load({str(matpower_path(name))!r})"
    peak = peak_memory(f"import pmukit; pmukit.evaluate('gross-error', {load}, samples=0)")
    buses = matpower_case(name).n_buses
    figures = {"seconds": min(times), "microseconds_per_bus": 1e6 * min(times) / buses}
    record("Growth of the indices", name, buses=buses, **figures, peak_mb=peak)
    assert peak < 2000


def test_leverages_sum_to_the_states(record):
    """In exact arithmetic, the sum of `1 - S_kk` is the number of states."""
    errors, unsolved = {}, []
    for name in matpower_names():
        try:
            power_flow(matpower_case(name))
        except pmukit.PmukitError:
            unsolved.append(name)
            continue
        found = pmukit.evaluate("gross-error", matpower_case(name), samples=0)
        errors[name] = abs(found.leverage_sum / found.states - 1)
    record(
        "Precision",
        f"{len(errors)} MATPOWER cases",
        largest_relative_error=max(errors.values()),
        no_power_flow=", ".join(unsolved),
    )
    assert max(errors.values()) < 1e-6
