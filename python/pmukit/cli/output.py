"""Where a command's result goes: the terminal, JSON and files."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

from pmukit.grid import Grid
from pmukit.io.files import check_writable, write_json


@dataclass(frozen=True)
class Outcome:
    grid: Grid
    result: Any  # anything with to_dict()
    passed: bool = True  # False gives exit status 1
    placement: Any = None  # the devices that were checked or evaluated, for pictures


@dataclass(frozen=True)
class Outputs:
    """The options that every command has."""

    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object.")] = False
    output: Annotated[
        Path | None, typer.Option("-o", "--output", metavar="FILE", help="Save the result as JSON.")
    ] = None

    def validate(self) -> None:
        """Fails before the work starts, not after it."""
        if self.output:
            check_writable(self.output)


def emit(outcome: Outcome, outputs: Outputs) -> None:
    # Saved first: a closed pipe must not cost the user the result.
    if outputs.output:
        write_json(outputs.output, outcome.result.to_dict())
    if outputs.as_json:
        typer.echo(json.dumps(outcome.result.to_dict(), allow_nan=False))
    else:
        from pmukit.report.terminal import show

        show(outcome.grid, outcome.result)
