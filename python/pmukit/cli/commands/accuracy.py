"""`evaluate accuracy` and `plan accuracy`."""

from pathlib import Path
from typing import Annotated

from pmukit.cli import options
from pmukit.cli.app import command, evaluate_app, plan_app
from pmukit.cli.options import option
from pmukit.cli.output import Outcome
from pmukit.cli.studies import evaluated, planned

Measure = Annotated[
    str | None, option("injection (voltage and injection), or all (default: lines too).", "WHAT")
]
Channels = Annotated[int | None, option("Current channels per device; default no limit.", "L")]
Choices = Annotated[Path | None, option("Table of bus, channels, currents.", "FILE")]
ZeroInjection = Annotated[str | None, option("auto (default), none, or buses.", "BUSES")]
Magnitude = Annotated[float | None, option("Relative standard error. Default: 0.0033.", "SHARE")]
Angle = Annotated[float | None, option("Standard error. Default: 0.0033.", "RADIANS")]
Correlation = Annotated[float | None, option("Of those two errors. Default: 0.", "RHO")]
Tolerance = Annotated[float | None, option("Of the line admittances. Default: 0.2.", "SHARE")]
Patterns = Annotated[int | None, option("Tolerance patterns to search. Default: 16.", "N")]


@command(evaluate_app, "accuracy")
def evaluate_accuracy(
    grid: options.GridName,
    pmus: options.Pmus = None,
    placement: options.PlacementFile = None,
    measure: Measure = None,
    channels: Channels = None,
    choices: Choices = None,
    zero_injection: ZeroInjection = None,
    survive: options.Survive = None,
    magnitude_error: Magnitude = None,
    angle_error: Angle = None,
    correlation: Correlation = None,
    tolerance: Tolerance = None,
    patterns: Patterns = None,
    samples: Annotated[int, option("Also estimate the uncertainty from samples.", "N")] = 0,
    seed: options.Seed = 0,
    threads: options.Threads = None,
) -> Outcome:
    """How well the phasors determine the voltages, and how much line tolerances matter."""
    return evaluated("accuracy", locals())


@command(plan_app, "accuracy")
def plan_accuracy(
    grid: options.GridName,
    measure: Measure = None,
    channels: Channels = None,
    choices: Choices = None,
    zero_injection: ZeroInjection = None,
    survive: options.Survive = None,
    magnitude_error: Magnitude = None,
    angle_error: Angle = None,
    correlation: Correlation = None,
    tolerance: Tolerance = None,
    patterns: Patterns = None,
    population: options.Population = 200,
    generations: options.Generations = 100,
    points: Annotated[int, option("Thin the front to this many points.", "N")] = 200,
    existing: options.ExistingBuses = None,
    forbid: options.Forbid = None,
    solver: options.Solver = "auto",
    time_limit: options.TimeLimit = None,
    seed: options.Seed = 0,
    threads: options.Threads = None,
) -> Outcome:
    """The front of channels, uncertainty and sensitivity, by NSGA-II."""
    return planned("accuracy", locals())
