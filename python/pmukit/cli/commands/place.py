"""`pmukit place` and `pmukit check`."""

from pathlib import Path
from typing import Annotated

import typer

import pmukit
from pmukit.cli import options
from pmukit.cli.app import app, command
from pmukit.cli.options import option
from pmukit.cli.output import Outcome
from pmukit.cli.progress import live_progress

Channels = Annotated[int | None, option("Current channels per device; default no limit.", "L")]
MaxRounds = Annotated[int | None, option("Cap on the rounds of propagation.", "N")]
Meters = Annotated[Path | None, option("Table of existing flow and injection meters.", "FILE")]
Existing = Annotated[str | None, option("Devices already there, or a saved placement.", "BUSES")]
Sites = Annotated[
    Path | None, option("Table of cost, status, weight, redundancy and substation.", "FILE")
]
DeviceCost = Annotated[float | None, option("Price of a device; default 1.", "COST")]
ChannelCost = Annotated[float | None, option("Price of a current channel.", "COST")]
Catalogue = Annotated[Path | None, option("Table of device types: name, channels, price.", "FILE")]
Budget = Annotated[
    str | None, option("Money to spend; several amounts (10,20) make a roll-out.", "COST")
]


@command(app, "place")
def place(
    grid: options.GridName,
    rule: options.Rule = "direct",
    zero_injection: options.ZeroInjection = "auto",
    survive: options.Survive = None,
    max_rounds: MaxRounds = None,
    meters: Meters = None,
    channels: Channels = None,
    devices_per_bus: Annotated[int, option("Devices that fit at one bus.", "N")] = 1,
    existing: Existing = None,
    forbid: options.Forbid = None,
    sites: Sites = None,
    device_cost: DeviceCost = None,
    channel_cost: ChannelCost = None,
    catalogue: Catalogue = None,
    budget: Budget = None,
    max_redundancy: Annotated[
        bool, typer.Option("--max-redundancy", help="Of the cheapest, the one that sees most.")
    ] = False,
    alternatives: Annotated[int | None, option("List this many optimal placements.", "K")] = None,
    solver: options.Solver = "auto",
    method: Annotated[
        str, option("exact, polynomial, sqp, interior-point, pattern, ga or pso.", "NAME")
    ] = "exact",
    time_limit: options.TimeLimit = None,
    threads: options.Threads = None,
    seed: options.Seed = 0,
) -> Outcome:
    """Find the cheapest placement that observes the grid, and prove it."""
    keywords = {key: value for key, value in locals().items() if key != "grid"}
    loaded = pmukit.load(grid)
    with live_progress() as progress:
        return Outcome(loaded, pmukit.place(loaded, progress=progress, **keywords))


@command(app, "check")
def check(
    grid: options.GridName,
    pmus: options.Pmus = None,
    placement: options.PlacementFile = None,
    rule: Annotated[
        str | None, option("direct, forcing, sequential or simultaneous.", "RULE")
    ] = None,
    zero_injection: Annotated[str | None, option("auto, none, or buses.", "BUSES")] = None,
    survive: options.Survive = None,
    max_rounds: MaxRounds = None,
    meters: Meters = None,
    channels: Channels = None,
    devices_per_bus: Annotated[int | None, option("Devices that fit at one bus.", "N")] = None,
    existing: Existing = None,
    forbid: options.Forbid = None,
    sites: Sites = None,
    device_cost: DeviceCost = None,
    channel_cost: ChannelCost = None,
    catalogue: Catalogue = None,
    budget: Budget = None,
    numerical: Annotated[
        bool, typer.Option("--numerical", help="Also test the rank of the phasor model.")
    ] = False,
) -> Outcome:
    """Check a placement. Options left out come from the saved placement, or are as in place."""
    keywords = {k: v for k, v in locals().items() if k not in ("grid", "pmus", "placement")}
    loaded = pmukit.load(grid)
    verdict = pmukit.check(loaded, options.given_placement(pmus, placement), **keywords)
    return Outcome(loaded, verdict, passed=verdict.valid, placement=verdict.devices)
