"""Hooke and Jeeves' pattern search, from pymoo, on the continuous model with a penalty."""

import numpy as np
from pymoo.algorithms.soo.nonconvex.pattern import PatternSearch
from pymoo.core.problem import Problem
from pymoo.core.termination import NoTermination

from pmukit._arrays import Floats
from pmukit.planning.methods.contest import Contest

_SEARCHES = 4  # side by side, so that their trial points make a batch
_ROUNDS = 3
_PENALTIES = (0.5, 1.0, 2.0, 4.0)
_SWEEPS = 2


def search(contest: Contest) -> None:
    for _ in range(_ROUNDS):
        points = contest.random.random((_SEARCHES, contest.model.width)) * 0.2
        for penalty in _PENALTIES:
            points = _descend(contest, points, penalty)
        contest.offer(points)


def _descend(contest: Contest, points: Floats, penalty: float) -> Floats:
    model = contest.model
    box = Problem(n_var=model.width, xl=0.0, xu=1.0)
    searches = [
        PatternSearch(x0=point, init_delta=0.5).setup(
            box, termination=NoTermination(), seed=int(contest.random.integers(2**32))
        )
        for point in points
    ]
    best, least = points.copy(), np.full(len(points), np.inf)
    contest.latest = best[0]
    for _ in range(_SWEEPS * 2 * model.width):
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
