"""What the commands of the studies share: their options pass straight to the Python interface."""

from collections.abc import Mapping
from typing import Any

import pmukit
from pmukit.cli.options import given_placement
from pmukit.cli.output import Outcome
from pmukit.cli.progress import live_progress


def evaluated(
    study: str,
    arguments: Mapping[str, Any],
    *,
    needs_placement: bool = True,
    long: bool = False,
    partial: bool = False,
) -> Outcome:
    """`long`: the study reports its progress. `partial`: unobserved buses are no failure."""
    options = _given(arguments)
    grid = pmukit.load(options.pop("grid"))
    given = options.pop("pmus", None), options.pop("placement", None)
    devices = given_placement(*given, required=needs_placement)
    with live_progress() as progress:
        options |= {"progress": progress} if long else {}
        result = pmukit.evaluate(study, grid, devices, **options)
    return Outcome(grid, result, passed=partial or result.observable, placement=devices)


def planned(study: str, arguments: Mapping[str, Any]) -> Outcome:
    options = _given(arguments)
    grid = pmukit.load(options.pop("grid"))
    with live_progress() as progress:
        return Outcome(grid, pmukit.plan(study, grid, progress=progress, **options))


def _given(arguments: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in arguments.items() if value is not None}
