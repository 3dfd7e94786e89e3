"""Your own gurobipy model, with pmukit's forts as its lazy constraints.

python examples/gurobi_lazy_cuts.py case118
"""

import sys

import gurobipy as gp
import numpy as np

import pmukit
from pmukit.kernels import Observability, Sensors, graph_of


def solve(grid: pmukit.Grid) -> tuple[int | str, ...]:
    graph = graph_of(grid)
    rules = Observability(graph, rule="sequential", zero_injection=grid.is_zero_injection)

    with gp.Env(params={"OutputFlag": 0}) as env, gp.Model(env=env) as model:
        model.Params.LazyConstraints = 1
        placed = model.addMVar(grid.n_buses, vtype=gp.GRB.BINARY, ub=grid.is_site)
        model.setObjective(placed.sum())  # your own costs and constraints go here
        variables = placed.tolist()

        def cut(model: gp.Model, where: int) -> None:
            if where != gp.GRB.Callback.MIPSOL:
                return
            for fort in rules.forts(np.flatnonzero(model.cbGetSolution(placed) > 0.5)):
                # A device must see the fort, so one must be in it or next to it.
                near = np.union1d(fort, Sensors.at(graph, fort).currents)
                model.cbLazy(gp.quicksum(variables[bus] for bus in near) >= 1)

        model.optimize(cut)
        return grid.ids(np.flatnonzero(placed.X > 0.5))


if __name__ == "__main__":
    grid = pmukit.load(sys.argv[1] if len(sys.argv) > 1 else "case118")
    buses = solve(grid)
    print(len(buses), "PMUs; observable:", pmukit.check(grid, buses, rule="sequential").observable)
