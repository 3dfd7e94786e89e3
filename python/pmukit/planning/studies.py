"""`evaluate` and `plan`: one door to every study, each imported when it is first used."""

import importlib
from types import ModuleType
from typing import Any

from pmukit.errors import InputError
from pmukit.grid import Grid
from pmukit.results import Evaluation, Plan

STUDIES = ("gross-error", "accuracy", "availability", "reliability")


def _module(study: str, grid: object) -> ModuleType:
    if study not in STUDIES:
        raise InputError(f"unknown study {study!r}; choose from {', '.join(STUDIES)}")
    if not isinstance(grid, Grid):
        raise InputError(f"expected a Grid, as from pmukit.load, not {type(grid).__name__}")
    return importlib.import_module(f"pmukit.planning.{study.replace('-', '_')}")


def evaluate(study: str, grid: Grid, placement: Any = None, **options: Any) -> Evaluation:
    """The metrics of one placement (a Placement, or buses) under a study."""
    return _module(study, grid).evaluate(grid, placement, **options)


def plan(study: str, grid: Grid, **options: Any) -> Plan:
    """A study's front of placements, and the compromise among them."""
    return _module(study, grid).plan(grid, **options)
