"""`pmukit sweep`."""

from pathlib import Path
from typing import Annotated

import typer

import pmukit
from pmukit.cli.app import app, command
from pmukit.cli.options import option
from pmukit.cli.output import Outcome
from pmukit.cli.progress import live_progress


@command(app, "sweep", pictures=False)
def sweep(
    suite: Annotated[Path, typer.Argument(metavar="SUITE", help="A TOML file: grids and options.")],
    journal: Annotated[
        Path | None, option("Where finished jobs are kept; default SUITE.journal.", "FILE")
    ] = None,
    workers: Annotated[int | None, option("Jobs at a time; default one per core.", "N")] = None,
    scheduler: Annotated[str | None, option("Run on this Dask cluster.", "ADDRESS")] = None,
) -> Outcome:
    """Run a suite of grids times options into one table. Run it again to resume."""
    with live_progress() as progress:
        table = pmukit.sweep(
            suite, journal=journal, workers=workers, scheduler=scheduler, progress=progress
        )
    return Outcome(None, table, passed=not table.failed)
