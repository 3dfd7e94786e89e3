"""The observability rules in plain Python, straight from their definitions."""

from collections import Counter
from dataclasses import dataclass

import numpy as np


@dataclass
class Model:
    n: int
    circuits: list
    zero: set
    rule: str = "direct"
    flows: tuple = ()
    max_rounds: int | None = None

    def neighbours(self, bus, circuits=None):
        circuits = self.circuits if circuits is None else circuits
        return sorted({a + b - bus for a, b in circuits if bus in (a, b)})

    def full(self, buses):
        """Devices are (bus, currents, every_circuit)."""
        return [(bus, self.neighbours(bus), True) for bus in buses]

    def unobserved(self, devices, opened=None):
        circuits, flows = list(self.circuits), [tuple(sorted(pair)) for pair in self.flows]
        channels = Counter()
        for bus, currents, every in devices:
            for far in currents:
                channels[bus, far] += len(circuits) if every else 1
        if opened is not None:
            circuits.remove(opened)
            a, b = sorted(opened)
            joined = b in self.neighbours(a, circuits)
            for pair in ((a, b), (b, a)):
                channels[pair] = channels[pair] - 1 if joined else 0
            if (a, b) in flows:
                flows.remove((a, b))
            flows = [pair for pair in flows if joined or pair != (a, b)]
        seen = {bus for bus, _, _ in devices} | {far for (_, far), k in channels.items() if k > 0}
        return self.undetermined(set(range(self.n)) - seen, circuits, flows)

    def undetermined(self, unknown, circuits=None, flows=None):
        flows = [tuple(sorted(pair)) for pair in self.flows] if flows is None else flows
        groups = [(z, {z, *self.neighbours(z, circuits)}) for z in self.zero]
        groups = [g for g in groups if len(g[1]) > 1] + [(None, set(pair)) for pair in set(flows)]
        if self.rule == "direct":
            return set(unknown)
        if self.rule == "simultaneous":
            return _null_space_support(sorted(unknown), groups)
        unknown = set(unknown)
        for _ in range(self.n if self.max_rounds is None else self.max_rounds):
            found = {
                min(group & unknown)
                for centre, group in groups
                if len(group & unknown) == 1 and not (self.rule == "forcing" and centre in unknown)
            }
            if not found:
                break
            unknown -= found
        return unknown

    def scenarios(self, devices, survive):
        """The unobserved buses when intact, and after each single loss."""
        yield self.unobserved(devices)
        for k in range(len(devices) if "pmu" in survive else 0):
            yield self.unobserved(devices[:k] + devices[k + 1 :])
        for circuit in self.circuits if "line" in survive else ():
            yield self.unobserved(devices, circuit)

    def survives(self, devices, survive):
        return not any(self.scenarios(devices, survive))


def _null_space_support(unknown, groups):
    """With random coefficients, structural rank is numerical rank."""
    if not unknown or not groups:
        return set(unknown)
    pattern = np.array([[bus in group for bus in unknown] for _, group in groups])
    _, values, vectors = np.linalg.svd(
        pattern * np.random.default_rng(1).uniform(1, 2, pattern.shape)
    )
    null = vectors[(values > 1e-10).sum() :]
    return {bus for bus, size in zip(unknown, np.abs(null).sum(axis=0), strict=True) if size > 1e-8}


def random_model(rng, n, rule, *, extras=False):
    """A sparse multigraph, now and then in several islands. `rng` is a random.Random."""
    circuits = [(rng.randrange(bus), bus) for bus in range(1, n) if rng.random() < 0.93]
    circuits += [tuple(rng.sample(range(n), 2)) for _ in range(rng.randrange(n)) if n > 1]
    share = rng.choice([0.2, 0.5, 1.0])
    model = Model(n, circuits, {bus for bus in range(n) if rng.random() < share}, rule)
    if extras:
        model.flows = tuple(circuit for circuit in circuits if rng.random() < 0.15)
        if rule != "simultaneous":
            model.max_rounds = rng.choice([None, None, 0, 1, 2])
    return model
