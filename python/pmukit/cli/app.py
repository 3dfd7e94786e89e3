"""The command tree, and what every command shares: output options, errors and exit status."""

import functools
import inspect
import json
import sys
import warnings
from collections.abc import Callable
from dataclasses import fields
from typing import Any, get_type_hints

import typer

from pmukit.cli.output import Outcome, Outputs, emit
from pmukit.cli.progress import recording
from pmukit.cli.streams import INTERRUPTED, tell, unless_closed
from pmukit.errors import InfeasibleError, PmukitError

_STYLE: dict[str, Any] = {"no_args_is_help": True, "add_completion": False}
app = typer.Typer(help="Place PMUs in a power grid, with proof.", **_STYLE)
evaluate_app = typer.Typer(help="The metrics of one placement under a study.", **_STYLE)
plan_app = typer.Typer(help="A study's front of placements, and the compromise.", **_STYLE)
app.add_typer(evaluate_app, name="evaluate")
app.add_typer(plan_app, name="plan")

Command = Callable[..., Outcome]


def command(
    parent: typer.Typer, name: str, *, pictures: bool = True
) -> Callable[[Command], Command]:
    """Registers a function that returns an Outcome, adding the options of `Outputs` to it."""

    def register(function: Command) -> Command:
        hints = get_type_hints(Outputs, include_extras=True)
        shared = [
            inspect.Parameter(
                f.name, inspect.Parameter.KEYWORD_ONLY, default=f.default, annotation=hints[f.name]
            )
            for f in fields(Outputs)
            if pictures or f.name not in ("plot", "report")
        ]

        @functools.wraps(function)
        def run(**arguments: Any) -> None:
            outputs = Outputs(**{option.name: arguments.pop(option.name) for option in shared})
            raise typer.Exit(_run(functools.partial(function, **arguments), outputs))

        own = list(inspect.signature(function).parameters.values())
        run.__signature__ = inspect.Signature(own + shared)  # type: ignore[attr-defined]
        run.__annotations__ = {option.name: option.annotation for option in own + shared}
        parent.command(name)(run)
        return function

    return register


def _run(function: Callable[[], Outcome], outputs: Outputs) -> int:
    warnings.showwarning = lambda message, *_, **__: tell(f"warning: {message}")
    try:
        outputs.validate()
        with recording() as history:
            outcome = function()
        emit(outcome, outputs, history)
    except KeyboardInterrupt:
        tell("interrupted")
        return INTERRUPTED
    except PmukitError as error:
        tell(f"error: {error}")
        infeasible = isinstance(error, InfeasibleError)
        if outputs.as_json:
            answer: dict[str, Any] = {"error": str(error)}
            if isinstance(error, InfeasibleError):
                answer.update(status="infeasible", buses=list(error.buses))
            with unless_closed(sys.stdout):
                typer.echo(json.dumps(answer))
        return 1 if infeasible else 2
    return 0 if outcome.passed else 1
