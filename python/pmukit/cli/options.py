"""Arguments and options that several commands take."""

from pathlib import Path
from typing import Annotated, Any

import typer

from pmukit.errors import InputError


def option(help: str, metavar: str | None = None) -> Any:
    return typer.Option(help=help, metavar=metavar)


GridName = Annotated[
    str, typer.Argument(metavar="GRID", help="A grid file, or a bundled name such as case118.")
]
Pmus = Annotated[str | None, option("Buses with a PMU: 2,6,9, all, or a file.", "BUSES")]
PlacementFile = Annotated[Path | None, option("A saved placement.", "FILE")]
Rule = Annotated[str, option("direct, forcing, sequential or simultaneous.", "RULE")]
ZeroInjection = Annotated[str, option("auto (from the grid's data), none, or buses.", "BUSES")]
Survive = Annotated[str | None, option("Single losses: pmu, line or pmu,line.", "LOSSES")]
ExistingBuses = Annotated[str | None, option("Buses that have a PMU already.", "BUSES")]
Forbid = Annotated[str | None, option("Buses where no PMU may go.", "BUSES")]
Population = Annotated[int, option("Placements in each generation.", "N")]
Generations = Annotated[int, option("Generations of the search.", "N")]
Solver = Annotated[str, option("auto, highs or gurobi.", "NAME")]
TimeLimit = Annotated[float | None, option("Stop with the best so far after this long.", "SECONDS")]
Threads = Annotated[int | None, option("Default: every core.", "N")]
Seed = Annotated[int, option("Seed of every random choice.", "N")]


def given_placement(pmus: str | None, placement: Path | None, *, required: bool = True) -> Any:
    """What --pmus or --placement names, in the form that the Python interface takes."""
    if (pmus is not None and placement) or (required and pmus is None and not placement):
        raise InputError("give either --pmus BUSES or --placement FILE")
    if placement is None:
        return pmus
    from pmukit.io.placements import load_placement

    return load_placement(placement)
