"""Hooke and Jeeves' pattern search, from pymoo, on the continuous model with a penalty."""

import numpy as np
from pymoo.algorithms.soo.nonconvex.pattern import PatternSearch
from pymoo.core.problem import Problem
from pymoo.core.termination import NoTermination

from pmukit._arrays import Floats
from pmukit.planning.methods.contest import Contest

_SEARCHES = 4  # side by side, so that their trial points make a batch
_STEP = 1.0  # pymoo halves it before the first move, and after each sweep that fails
_ROUNDS = 5
_DROPPED = 0.1  # the share of the best placement that a new start leaves out
# At first a device pays only if it alone meets four rows, then three, two and one.
_PENALTIES = (0.3, 0.4, 0.6, 1.1)


def search(contest: Contest) -> None:
    """Each round starts from the best placement, which the low penalties thin out again."""
    model = contest.model
    for _ in range(_ROUNDS):
        points = np.zeros((_SEARCHES, model.width))
        if contest.best is not None:
            points[:] = contest.best.chosen & (contest.random.random(points.shape) > _DROPPED)
        for penalty in _PENALTIES:
            points = _descend(contest, points, penalty)
        contest.offer(points)


def _descend(contest: Contest, points: Floats, penalty: float) -> Floats:
    model = contest.model
    box = Problem(n_var=model.width, xl=0.0, xu=1.0)
    searches = [
        PatternSearch(x0=point, init_delta=2 * _STEP).setup(
            box, termination=NoTermination(), seed=int(contest.random.integers(2**32))
        )
        for point in points
    ]
    best, least = points.copy(), np.full(len(points), np.inf)
    contest.latest = best[0]
    for _ in range(2 * model.width + 2):  # a step either way along every axis
        asked = [search.ask() for search in searches]
        trials = [each[0] if isinstance(each, np.ndarray) else each for each in asked]
        points = np.array([trial.X for trial in trials])
        merits = model.merits(points, penalty)
        better = merits < least
        best[better], least[better] = points[better], merits[better]
        contest.count(len(points))
        for search, each, trial, merit in zip(searches, asked, trials, merits, strict=True):
            trial.F = np.array([merit])
            search.tell(each)
    return best
