"""Mixed-integer back ends behind one model type. Each is imported when it is first used."""

import importlib

from pmukit.errors import InputError
from pmukit.solvers.model import Model, Options, Solution

__all__ = ["SOLVERS", "Model", "Options", "Solution", "choose", "solve"]

SOLVERS = ("auto", "highs", "gurobi")


def choose(solver: str) -> str:
    """The back end that `solver` stands for: `auto` takes Gurobi only under a full licence."""
    if solver not in SOLVERS:
        raise InputError(f"unknown solver {solver!r}; choose from {', '.join(SOLVERS)}")
    if solver != "auto":
        return solver
    from pmukit.solvers.gurobi import has_full_licence

    return "gurobi" if has_full_licence() else "highs"


def solve(model: Model, options: Options | None = None, *, solver: str = "auto") -> Solution:
    backend = importlib.import_module(f"pmukit.solvers.{choose(solver)}")
    return backend.solve(model, options or Options())
