"""Placement by listing every possibility."""

import itertools
import math
from collections import Counter
from dataclasses import dataclass, field

import numpy as np

import pmukit
from oracles.observability import Model


@dataclass
class Problem:
    model: Model
    survive: str = ""
    types: tuple = ((None, 1),)  # (channels, price)
    channel_cost: float = 0
    per_bus: int = 1
    sites: dict = field(default_factory=dict)
    wired: tuple = ()  # existing devices, with their channels

    def grid(self):
        zero = np.isin(np.arange(self.model.n), list(self.model.zero))
        return pmukit.Grid(range(self.model.n), self.model.circuits, is_zero_injection=zero)

    def options(self):
        """The same request as keyword arguments."""
        model = self.model
        options = {
            "rule": model.rule,
            "survive": self.survive,
            "max_rounds": model.max_rounds,
            "devices_per_bus": self.per_bus,
            "channel_cost": self.channel_cost,
            "sites": self.sites or None,
        }
        if len(self.types) == 1:
            options["channels"], options["device_cost"] = self.types[0]
        else:
            options["catalogue"] = [{"channels": c, "price": p} for c, p in self.types]
        if model.flows and model.rule != "direct":
            options["meters"] = {"flow": model.flows}
        if self.wired:
            options["existing"] = [
                pmukit.Device(bus, tuple(far), every_circuit=every)
                for bus, far, every in self.wired
            ]
        return options

    def site(self, bus, column, default):
        return self.sites.get(bus, {}).get(column, default)

    def _wirings(self, bus, channels, every_size):
        far = self.model.neighbours(bus)
        most = len(far) if channels is None else min(channels, len(far))
        for size in range(most + 1) if every_size else [most]:
            for currents in itertools.combinations(far, size):
                yield bus, currents, channels is None and not every_size

    def _choices(self, bus):
        """Each way to equip a bus, as (devices, their costs; None for an existing one)."""
        status = self.site(bus, "status", "candidate")
        old = [[device] for device in self.wired if device[0] == bus]
        if status == "existing" and not old:
            limits = [channels for channels, _ in self.types]
            old = [list(self._wirings(bus, None if None in limits else max(limits), False))]
        new = [
            (device, price + self.site(bus, "cost", 0) + self.channel_cost * len(device[1]))
            for channels, price in self.types
            for device in self._wirings(bus, channels, self.channel_cost > 0)
        ]
        room = 0 if status == "forbidden" else max(self.per_bus - len(old), 0)
        return [
            [*((device, None) for device in kept), *bought]
            for kept in itertools.product(*old)
            for count in range(status == "required" and not old, room + 1)
            for bought in itertools.combinations_with_replacement(new, count)
        ]

    def size(self):
        return math.prod(len(self._choices(bus)) for bus in range(self.model.n))

    def cost(self, priced):
        names = {self.site(d[0], "substation", None) for d, cost in priced if cost is not None}
        names -= {self.site(d[0], "substation", None) for d, cost in priced if cost is None}
        setup = {
            row.get("substation"): row.get("substation_cost", 0) for row in self.sites.values()
        }
        return round(sum(c or 0 for _, c in priced) + sum(setup.get(name, 0) for name in names), 9)

    def everything(self):
        """(cost, priced devices) of every placement, cheapest first."""
        parts = itertools.product(*map(self._choices, range(self.model.n)))
        priced = (list(itertools.chain(*part)) for part in parts)
        return sorted(((self.cost(devices), devices) for devices in priced), key=lambda e: e[0])

    def served(self, devices):
        seen = Counter(bus for at, currents, _ in devices for bus in (at, *currents))
        often = {b for b in range(self.model.n) if seen[b] >= self.site(b, "redundancy", 0)}
        return often.difference(*self.model.scenarios(devices, self.survive))

    def valid(self, devices):
        return not self.model.unobserved(devices) and len(self.served(devices)) == self.model.n

    def weight(self, devices):
        return sum(self.site(bus, "weight", 1) for bus in self.served(devices))

    def optima(self):
        """The least cost, and every valid placement that has it."""
        least, found = None, []
        for cost, priced in self.everything():
            if found and cost > least:
                break
            if self.valid(devices := [device for device, _ in priced]):
                least = cost
                found.append(devices)
        return least, found


def devices_of(placement):
    usual = placement.settings["channels"] is None
    return [
        (d.bus, d.currents, usual if d.every_circuit is None else d.every_circuit)
        for d in placement.devices
    ]


def random_problem(rng, model, most=1500):
    """A random mix of options with few enough placements to list; None if this one has too many."""
    problem = Problem(model, survive=rng.choice(["", "", "", "pmu", "line", "pmu,line"]))
    problem.types = rng.choice(
        [((None, 1),), ((0, 1),), ((1, 1),), ((2, 2.5),), ((1, 2), (2, 3)), ((0, 1), (None, 2.5))]
    )
    problem.channel_cost = rng.choice([0, 0, 0, 0.5])
    problem.per_bus = rng.choice([1, 1, 1, 2, 3])
    columns = {
        "cost": lambda: rng.choice([0, 1, 0.1, 7]),
        "status": lambda: rng.choice(["existing", "required", "forbidden", "forbidden"]),
        "redundancy": lambda: rng.randint(0, 3),
        "weight": lambda: rng.choice([0, 2, 3.5]),
        "substation": lambda: rng.choice("AB"),
    }
    for column, draw in columns.items():
        for bus in range(model.n) if rng.random() < 0.3 else ():
            if rng.random() < 0.4:
                problem.sites.setdefault(bus, {})[column] = draw()
    for row in problem.sites.values():
        if "substation" in row:
            row["substation_cost"] = {"A": 1.5, "B": 4}[row["substation"]]
    bus = rng.randrange(model.n)
    if rng.random() < 0.2 and problem.site(bus, "status", "") != "forbidden":
        problem.wired = ((bus, tuple(model.neighbours(bus)[:2]), rng.random() < 0.5),)
    return problem if problem.size() <= most else None
