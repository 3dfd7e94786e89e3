"""SQP and interior point on the continuous model: least sum(c y^2) with every residual at 0."""

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint, minimize
from scipy.sparse import csr_array, diags_array

from pmukit._arrays import Floats
from pmukit.planning.methods.contest import Contest

_STARTS = 10
_ITERATIONS = 100
# Residuals are never negative, so "= 0" leaves no interior and has no multipliers. This has both.
_TOLERANCE = 1e-6


def sqp(contest: Contest) -> None:
    _from_many_starts(contest, method="SLSQP", options={"maxiter": _ITERATIONS, "ftol": 1e-4})


def interior_point(contest: Contest) -> None:
    curvature = diags_array(2 * contest.model.objective)
    options = {"maxiter": _ITERATIONS, "sparse_jacobian": True}
    _from_many_starts(contest, method="trust-constr", hess=lambda _: curvature, options=options)


def _from_many_starts(contest: Contest, **algorithm: Any) -> None:
    model = contest.model

    def cost(y: Floats) -> tuple[float, Floats]:
        contest.latest = y.clip(0, 1)
        contest.count(1)
        return float((model.objective * y * y).sum()), 2 * model.objective * y

    for _ in range(_STARTS):
        constraints = []
        if len(model.demand):
            constraints.append(
                NonlinearConstraint(model.residuals, -np.inf, _TOLERANCE, model.jacobian)
            )
        if model.groups.shape[0]:
            constraints.append(LinearConstraint(model.groups, ub=1))
        start = contest.random.random(model.width)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            result = minimize(
                cost, start, jac=True, bounds=Bounds(0, 1), constraints=constraints, **algorithm
            )
        contest.offer(result.x.clip(0, 1)[None])
