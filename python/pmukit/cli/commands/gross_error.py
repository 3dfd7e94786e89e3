"""`evaluate gross-error` and `plan gross-error`."""

from pathlib import Path
from typing import Annotated

from pmukit.cli import options
from pmukit.cli.app import command, evaluate_app, plan_app
from pmukit.cli.options import option
from pmukit.cli.output import Outcome
from pmukit.cli.studies import evaluated, planned

Meters = Annotated[
    Path | None, option("Table of kind, bus, to, sigma. Default: full SCADA.", "FILE")
]
BusCost = Annotated[float, option("Price of a PMU at a bus.", "DOLLARS")]
EndCost = Annotated[float, option("Price of a current at a branch end.", "DOLLARS")]


@command(evaluate_app, "gross-error")
def evaluate_gross_error(
    grid: options.GridName,
    pmus: options.Pmus = None,
    placement: options.PlacementFile = None,
    meters: Meters = None,
    samples: Annotated[int, option("Of the detection test; 0 leaves it out.", "N")] = 1000,
    confidence: Annotated[float, option("Of the chi-squared test.", "P")] = 0.95,
    bus_cost: BusCost = 50_000,
    end_cost: EndCost = 5_000,
    seed: options.Seed = 0,
    threads: options.Threads = None,
) -> Outcome:
    """Where gross errors would go unnoticed, and how well they are detected."""
    return evaluated("gross-error", locals(), needs_placement=False)


@command(plan_app, "gross-error")
def plan_gross_error(
    grid: options.GridName,
    vi_weight: Annotated[float, option("Weight of the vulnerability goal.", "W")] = 1,
    cost_weight: Annotated[float, option("Weight of the cost goal.", "W")] = 1,
    vi_goal: Annotated[float, option("Share of the whole index to cover, at most.", "SHARE")] = 1,
    cost_goal: Annotated[float, option("Money to spend, at least.", "DOLLARS")] = 0,
    budget: Annotated[float | None, option("Money to spend, at most.", "DOLLARS")] = None,
    meters: Meters = None,
    bus_cost: BusCost = 50_000,
    end_cost: EndCost = 5_000,
    points: Annotated[int, option("Points of the front; 1 gives the goal's alone.", "N")] = 10,
    solver: options.Solver = "auto",
    time_limit: options.TimeLimit = 60,
    threads: options.Threads = None,
    seed: options.Seed = 0,
) -> Outcome:
    """Trade cost against the vulnerability that PMUs cover, by goal programming."""
    return planned("gross-error", locals())
