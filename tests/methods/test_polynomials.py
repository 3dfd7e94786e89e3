"""The native evaluation against the list of all 0/1 points."""

import itertools

import numpy as np
import pytest

from pmukit import InputError
from pmukit._core import methods


def random_cover(seed, width=7, height=5):
    """A cover with groups and repeated entries, and its rows as a dense matrix."""
    rng = np.random.default_rng(seed)
    matrix = rng.choice([0, 0, 1, 1, 2], (height, width))
    starts = np.concatenate([[0], matrix.sum(axis=1).cumsum()]).astype(np.int32)
    items = np.repeat(np.tile(np.arange(width), height), matrix.ravel()).astype(np.int32)
    demand = np.minimum(rng.integers(1, 4, height), matrix.sum(axis=1)).astype(np.int32)
    group = np.cumsum(rng.random(width) < 0.7).astype(np.int32)
    return ((starts, items), demand, rng.uniform(0.5, 2, width), group), matrix, rng


def mean_shortfall(matrix, demand, y):
    bits = np.array(list(itertools.product([0, 1], repeat=len(y))))
    return np.where(bits, y, 1 - y).prod(axis=1) @ np.maximum(demand - bits @ matrix.T, 0)


@pytest.mark.parametrize("seed", range(20))
def test_residuals_slopes_and_merits(seed):
    cover, matrix, rng = random_cover(seed)
    (starts, items), demand, cost, group = cover
    y = rng.uniform(-0.3, 1.3, len(cost)).clip(0, 1)
    expected = mean_shortfall(matrix, demand, y)
    assert methods.residuals(cover, y[None], 1)[0] == pytest.approx(expected)

    jacobian = np.zeros(matrix.shape)
    rows = np.repeat(np.arange(len(demand)), np.diff(starts))
    np.add.at(jacobian, (rows, items), methods.slopes(cover, y[None], 1)[0])
    for column, step in enumerate(np.eye(len(y))):  # exact, as a residual is linear in each value
        slope = mean_shortfall(matrix, demand, y + step) - expected
        assert jacobian[:, column] == pytest.approx(slope)

    faults = expected.sum() + np.maximum(np.bincount(group, y) - 1, 0).sum()
    assert methods.merits(cover, y[None], 3.0, 1)[0] == pytest.approx(cost @ y**2 + 3 * faults)


@pytest.mark.parametrize("seed", range(20))
def test_repair_meets_the_rows_with_nothing_to_spare(seed):
    cover, matrix, rng = random_cover(seed)
    _, demand, cost, group = cover
    chosen, lacking = methods.repair(cover, rng.random((10, len(cost))), True, 1)
    assert lacking.tolist() == np.maximum(demand - chosen @ matrix.T, 0).sum(axis=1).tolist()
    for bits in chosen:
        assert np.bincount(group, bits).max() <= 1
        for column in np.flatnonzero(bits):
            assert (matrix @ bits - matrix[:, column] < demand).any()


def test_threads_do_not_change_the_repair():
    cover, _, rng = random_cover(0, width=60, height=40)
    points = rng.random((200, 60))
    one, many = (methods.repair(cover, points, True, threads)[0] for threads in (1, 3))
    assert (one == many).all()


@pytest.mark.parametrize("points", [np.zeros(7), np.zeros((1, 6)), np.full((1, 7), np.nan)])
def test_bad_points_are_refused(points):
    with pytest.raises(InputError, match="point"):
        methods.repair(random_cover(0)[0], points, True, 1)
