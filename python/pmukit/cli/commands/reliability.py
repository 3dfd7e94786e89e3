"""`evaluate reliability` and `plan reliability`."""

from typing import Annotated

from pmukit.cli import options
from pmukit.cli.app import command, evaluate_app, plan_app
from pmukit.cli.options import option
from pmukit.cli.output import Outcome
from pmukit.cli.studies import evaluated, planned

Outages = Annotated[
    str | None,
    option("Table of kind, row, unavailability; or rts79. Without it, default rates.", "FILE"),
]
Samples = Annotated[int | None, option("States to draw. Default: by the grid's size.", "N")]
Method = Annotated[str, option("auto (enumerates a small system), sample or enumerate.", "NAME")]
PmuUnavailability = Annotated[
    float | None, option("Probability that a device is down. Default: 0.00984.", "P")
]
FixedCost = Annotated[float, option("Price of the control centre.", "DOLLARS")]
PmuCost = Annotated[float, option("Price of a device without its channels.", "DOLLARS")]
ChannelCost = Annotated[float, option("Price of each voltage or current channel.", "DOLLARS")]
Scheduler = Annotated[str | None, option("Run the batches on this Dask scheduler.", "ADDRESS")]
Level = Annotated[float | None, option("Desired membership: 1 (default) best, 0 worst.", "LEVEL")]


@command(evaluate_app, "reliability")
def evaluate_reliability(
    grid: options.GridName,
    pmus: options.Pmus = None,
    placement: options.PlacementFile = None,
    outages: Outages = None,
    samples: Samples = None,
    method: Method = "auto",
    pmu_unavailability: PmuUnavailability = None,
    rule: options.Rule = "direct",
    zero_injection: options.ZeroInjection = "auto",
    fixed_cost: FixedCost = 400_000,
    pmu_cost: PmuCost = 20_000,
    channel_cost: ChannelCost = 3_000,
    seed: options.Seed = 0,
    threads: options.Threads = None,
    scheduler: Scheduler = None,
) -> Outcome:
    """How often load is lost, and how much, when the operator acts only on what is observed."""
    return evaluated("reliability", locals(), partial=True, long=True)


@command(plan_app, "reliability")
def plan_reliability(
    grid: options.GridName,
    outages: Outages = None,
    samples: Samples = None,
    search_samples: Annotated[
        int | None, option("Other states, for the search. Default: at most 20,000.", "N")
    ] = None,
    method: Method = "auto",
    search: Annotated[str, option("auto (lists all if they are few), nsga2 or list.", "NAME")] = (
        "auto"
    ),
    population: options.Population = 100,
    generations: options.Generations = 50,
    cost_level: Level = None,
    edns_level: Level = None,
    cost_goal: Annotated[float | None, option("Desired investment.", "DOLLARS")] = None,
    edns_goal: Annotated[float | None, option("Desired EDNS.", "MW")] = None,
    exponent: Annotated[float, option("Power of the distances from the levels.", "K")] = 2,
    existing: options.ExistingBuses = None,
    forbid: options.Forbid = None,
    pmu_unavailability: PmuUnavailability = None,
    rule: options.Rule = "direct",
    zero_injection: options.ZeroInjection = "auto",
    fixed_cost: FixedCost = 400_000,
    pmu_cost: PmuCost = 20_000,
    channel_cost: ChannelCost = 3_000,
    seed: options.Seed = 0,
    threads: options.Threads = None,
    scheduler: Scheduler = None,
) -> Outcome:
    """The front of investment against expected demand not served."""
    return planned("reliability", locals())
