"""pmukit decides where phasor measurement units go in a power grid, and how good a placement is."""

from pmukit.errors import (
    InfeasibleError,
    InputError,
    MissingExtraError,
    NumericalError,
    PmukitError,
    PmukitWarning,
    SolverError,
)
from pmukit.grid import Grid
from pmukit.io.grids import load
from pmukit.io.placements import load_placement, save
from pmukit.placement import Device, Placement
from pmukit.planning.check import check
from pmukit.planning.info import info
from pmukit.planning.place import place
from pmukit.planning.studies import evaluate, plan
from pmukit.planning.sweep import sweep
from pmukit.results import Evaluation, Plan, Progress, Sweep, Verdict

__all__ = [
    "Device",
    "Evaluation",
    "Grid",
    "InfeasibleError",
    "InputError",
    "MissingExtraError",
    "NumericalError",
    "Placement",
    "Plan",
    "PmukitError",
    "PmukitWarning",
    "Progress",
    "SolverError",
    "Sweep",
    "Verdict",
    "check",
    "evaluate",
    "info",
    "load",
    "load_placement",
    "place",
    "plan",
    "save",
    "sweep",
]
