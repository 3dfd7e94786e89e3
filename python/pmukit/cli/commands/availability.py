"""`pmukit evaluate availability` and `pmukit plan availability`."""

from typing import Annotated

from pmukit.cli.app import command, evaluate_app, plan_app
from pmukit.cli.options import (
    ExistingBuses,
    Forbid,
    GridName,
    PlacementFile,
    Pmus,
    Rule,
    Seed,
    Solver,
    Threads,
    TimeLimit,
    ZeroInjection,
    option,
)
from pmukit.cli.output import Outcome
from pmukit.cli.studies import evaluated, planned

Lines = Annotated[
    str | None, option("A table with from, to and availability, or the bundled ieee57.", "FILE")
]
OneOut = Annotated[str | None, option("line: exactly one corridor is out at a time.", "LOSS")]
Pmu = Annotated[float | None, option("Of a PMU. Default: 0.99549768.", "P")]
Pt = Annotated[float | None, option("Of a potential transformer. Default: 0.99854238.", "P")]
Ct = Annotated[float | None, option("Of a current transformer. Default: 0.99958447.", "P")]
Link = Annotated[float | None, option("Of a communication link. Default: 0.999.", "P")]


@command(evaluate_app, "availability")
def evaluate(
    grid: GridName,
    pmus: Pmus = None,
    placement: PlacementFile = None,
    rule: Rule = "direct",
    zero_injection: ZeroInjection = "auto",
    lines: Lines = None,
    survive: OneOut = None,
    pmu_availability: Pmu = None,
    pt_availability: Pt = None,
    ct_availability: Ct = None,
    link_availability: Link = None,
    samples: Annotated[
        int | None, option("Draw this many; with --precision, at most.", "N")
    ] = None,
    precision: Annotated[
        float | None, option("Sample until APUO is known within this share of it.", "SHARE")
    ] = None,
    confidence: Annotated[float, option("Of the intervals.", "P")] = 0.95,
    seed: Seed = 0,
    threads: Threads = None,
    device: Annotated[
        str | None, option("Sample on OpenCL: gpu, cpu, any, a number or part of a name.", "NAME")
    ] = None,
    scheduler: Annotated[str | None, option("Sample on this Dask cluster.", "ADDRESS")] = None,
) -> Outcome:
    """The probability that buses are unobserved when components fail at random."""
    return evaluated("availability", locals(), long=True)


@command(plan_app, "availability")
def plan(
    grid: GridName,
    lines: Lines = None,
    survive: OneOut = None,
    points: Annotated[int | None, option("Solve only this many evenly spaced counts.", "N")] = None,
    existing: ExistingBuses = None,
    forbid: Forbid = None,
    pmu_availability: Pmu = None,
    pt_availability: Pt = None,
    ct_availability: Ct = None,
    link_availability: Link = None,
    solver: Solver = "auto",
    time_limit: TimeLimit = None,
    threads: Threads = None,
    seed: Seed = 0,
) -> Outcome:
    """The least average probability of unobservability for each number of PMUs."""
    return planned("availability", locals())
