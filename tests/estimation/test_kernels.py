"""The sparse kernels against dense NumPy."""

import pickle

import numpy as np
import pytest
from scipy import sparse

import pmukit
from oracles import estimation as dense
from pmukit.estimation import default_meters, phasor_meters, power_flow
from pmukit.estimation.metering import model_of
from pmukit.kernels import (
    Cholesky,
    LeastSquares,
    MeasurementModel,
    Ordering,
    Sensors,
    graph_of,
    undetermined_columns,
)


def jacobian(seed):
    random = np.random.default_rng(seed)
    n = int(random.integers(1, 60))
    extra = sparse.random_array((2 * n, n), density=min(1, 2.5 / n), rng=random)
    return sparse.vstack([sparse.eye_array(n), extra]).tocsr(), random.uniform(0.1, 2, 3 * n)


@pytest.mark.parametrize("seed", range(15))
def test_cholesky_solves_and_inverts_with_a_reused_ordering(seed):
    h, sigma = jacobian(seed)
    ordering = Ordering(h.T @ h)
    for weights in (sigma, 1 / sigma):
        gain = h.T @ sparse.diags_array(weights) @ h
        factor = pickle.loads(pickle.dumps(Cholesky(gain, ordering)))
        inverse, right = np.linalg.inv(gain.toarray()), np.arange(h.shape[1])
        np.testing.assert_allclose(factor.solve(right), inverse @ right, atol=1e-9)
        selected = factor.selected_inverse().tocoo()
        assert selected.nnz >= gain.nnz
        np.testing.assert_allclose(selected.data, inverse[selected.coords], atol=1e-11)


@pytest.mark.parametrize("seed", range(15))
def test_least_squares_and_its_sensitivities(seed):
    h, sigma = jacobian(seed)
    estimator, s = LeastSquares(h, sigma), dense.residual_sensitivity(h.toarray(), sigma)
    found, z = estimator.sensitivities(), np.random.default_rng(seed).normal(size=len(sigma))
    scaled = h.toarray() / sigma[:, None]
    state, residuals = estimator.fit(z)
    close = {"atol": 1e-9}
    np.testing.assert_allclose(state, np.linalg.lstsq(scaled, z / sigma)[0], **close)
    np.testing.assert_allclose(residuals, s @ z, **close)
    np.testing.assert_allclose(estimator.variances(), np.diag(np.linalg.inv(scaled.T @ scaled)))
    np.testing.assert_allclose(found.diagonal, np.diag(s), **close)
    np.testing.assert_allclose(found.row_norm, (s**2).sum(axis=1), **close)
    np.testing.assert_allclose(estimator.sensitivity_block([2, 0], [1, 2]), s[[2, 0], 1:3], **close)
    assert found.critical.tolist() == np.flatnonzero(np.diag(s) < 1e-10).tolist()
    assert (found.terms[found.critical] == 1).all()
    usual = (np.diag(s) > 1e-6) & (np.diag(s) < 1 - 1e-6)
    share = np.diag(s)[usual]
    np.testing.assert_allclose(found.innovation[usual], np.sqrt(share / (1 - share)), rtol=1e-6)
    np.testing.assert_allclose(
        found.composed_errors(residuals)[usual], residuals[usual] / np.sqrt(share), rtol=1e-6
    )


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("sharp", [1, 11, 40])
def test_nearly_critical_measurements_keep_their_digits(seed, sharp):
    random = np.random.default_rng(seed)
    h, sigma = random.normal(size=(120, 12 + sharp)), np.ones(120)
    h[:, 1:] *= random.random(h[:, 1:].shape) < 0.3
    sigma[:sharp] = 2e-4
    complement = np.linalg.qr(h / sigma[:, None], mode="complete")[0][:, h.shape[1] :]
    s = complement @ complement.T * sigma[:, None] / sigma
    found = LeastSquares(h, sigma).sensitivities()
    assert found.diagonal.min() < 1e-4
    np.testing.assert_allclose(found.diagonal, np.diag(s), rtol=1e-6)
    np.testing.assert_allclose(found.row_norm[:sharp], (s**2).sum(axis=1)[:sharp], rtol=1e-5)


@pytest.mark.parametrize("seed", range(30))
def test_undetermined_columns_whatever_the_scaling(seed):
    random = np.random.default_rng(seed)
    matrix = random.integers(-2, 3, (12, 12)) * (random.random((12, 12)) < 0.2)
    scaled = 10.0 ** random.uniform(-8, 8, (12, 1)) * matrix * 10.0 ** random.uniform(-8, 8, 12)
    assert undetermined_columns(scaled).tolist() == dense.undetermined(matrix.astype(float))


def test_the_jacobian_is_the_slope_of_the_readings():
    grid = pmukit.load("case24_ieee_rts")
    meters = default_meters(grid) + phasor_meters(grid, Sensors.at(graph_of(grid), [0, 14]))
    model, v = model_of(grid, meters), power_flow(grid)
    step = 1e-6 * np.random.default_rng(0).normal(size=2 * len(v))
    up, down = (
        model.read((abs(v) + s[1::2]) * np.exp(1j * (np.angle(v) + s[::2])))[0]
        for s in (step, -step)
    )
    np.testing.assert_allclose(model.read(v)[1] @ step, (up - down) / 2, atol=1e-11)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: LeastSquares(np.eye(2), [1, 0]), "sigma must be above zero"),
        (lambda: LeastSquares(np.eye(2), [1]), "sigma: expected shape"),
        (lambda: LeastSquares([[np.nan]], [1]), "finite"),
        (lambda: LeastSquares(np.ones((3, 2)), [1, 1, 1]), "singular"),
        (lambda: LeastSquares(np.eye(2), [1, 1]).covariance([0], [1]), "outside the pattern"),
        (lambda: LeastSquares(np.eye(2), [1, 1]).sensitivity_block([2]), "outside 0..1"),
        (lambda: LeastSquares(np.eye(2), [1, 1], like=LeastSquares([[1]], [1])), "another pattern"),
        (lambda: Cholesky([[1, 2], [0, 1]]), "not symmetric"),
        (lambda: Cholesky([[1, 2], [2, 1]]), "not positive definite"),
        (lambda: Cholesky(np.ones((2, 3))), "square"),
        (lambda: MeasurementModel(np.eye(2), [3, 3], [1, 0]), "its own bus"),
        (lambda: MeasurementModel(np.eye(2), [0, 0], [0, 1]).read([1, 0]), "not zero"),
    ],
)
def test_bad_arguments_are_named(call, message):
    with pytest.raises(pmukit.PmukitError, match=message):
        call()
