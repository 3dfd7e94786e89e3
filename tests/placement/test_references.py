"""Real grids against optima that were proven independently."""

import pytest

import pmukit
from oracles.references import matpower_case, table

OPTIMA = table("optima.csv")


def options_of(row):
    channels = int(row["channels"]) if row["channels"] else None
    return {key: row[key] for key in ("rule", "zero_injection", "survive")} | {"channels": channels}


@pytest.mark.parametrize("case", dict.fromkeys(row["case"] for row in OPTIMA))
def test_every_optimum_is_proven(case):
    for row in (row for row in OPTIMA if row["case"] == case):
        placement, least = pmukit.place(matpower_case(case), **options_of(row)), int(row["pmus"])
        assert (placement.status, placement.count, placement.bound) == ("optimal", least, least), (
            row
        )


@pytest.mark.parametrize("solver", ["highs", "gurobi"])
def test_the_other_solvers_agree(solver):
    for row in (row for row in OPTIMA if row["case"] in ("case_ieee30", "case300")):
        placement = pmukit.place(matpower_case(row["case"]), solver=solver, **options_of(row))
        assert (placement.status, placement.count) == ("optimal", int(row["pmus"])), row


def test_gurobi_gets_its_forts_in_a_callback(monkeypatch):
    from pmukit.solvers import gurobi

    solve, cuts = gurobi.solve, []

    def spying(model, options, lazy):
        return solve(model, options, lambda x: cuts.append(lazy(x)) or cuts[-1])

    monkeypatch.setattr(gurobi, "solve", spying)
    grid = pmukit.load("case118")
    assert pmukit.place(grid, rule="forcing", zero_injection="all", solver="gurobi").count == 8
    assert any(cut is not None for cut in cuts)


def test_a_grid_beyond_gurobis_free_licence_goes_piece_by_piece():
    placement = pmukit.place(pmukit.load("case2869pegase"), rule="sequential", solver="gurobi")
    assert (placement.status, placement.count) == ("optimal", 549)


def test_a_piece_beyond_gurobis_free_licence_is_explained():
    from pmukit.solvers import gurobi

    if gurobi.has_full_licence():
        pytest.skip("this licence has no size limit")
    with pytest.raises(pmukit.SolverError, match="licence"):
        pmukit.place(pmukit.load("case1354pegase"), channels=2, solver="gurobi")
