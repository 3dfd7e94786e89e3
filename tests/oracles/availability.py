"""Observability under random failures, by listing every state."""

from dataclasses import replace
from functools import cache
from itertools import product
from math import prod

import numpy as np


def corridors(model):
    return sorted({tuple(sorted(circuit)) for circuit in model.circuits})


def _states(availabilities):
    """(probability, which components work), leaving out the impossible."""
    choices = [[(p, up) for p, up in ((a, True), (1 - a, False)) if p > 0] for a in availabilities]
    for state in product(*choices):
        yield prod(p for p, _ in state), [up for _, up in state]


def enumerate_states(model, buses, devices, currents, lines=None, one_out=None):
    """Each bus's probability of being unobserved, and that of each number of unobserved buses."""
    pairs = corridors(model)
    channels = [(k, far) for k, bus in enumerate(buses) for far in model.neighbours(bus)]
    if one_out is None:
        line_states = list(_states([1] * len(pairs) if lines is None else lines))
    else:
        line_states = [
            (weight / sum(one_out), [pair != out for pair in pairs])
            for weight, out in zip(one_out, pairs, strict=True)
        ]

    @cache
    def unobserved(seen, closed):
        return replace(model, circuits=list(closed)).undetermined(set(range(model.n)) - seen)

    by_bus, by_count = np.zeros(model.n), np.zeros(model.n + 1)
    states = product(line_states, _states(devices), _states(currents))
    for (p_lines, line_up), (p_devices, alive), (p_currents, works) in states:
        closed = tuple(pair for pair, up in zip(pairs, line_up, strict=True) if up)
        seen = {bus for bus, up in zip(buses, alive, strict=True) if up} | {
            far
            for (k, far), up in zip(channels, works, strict=True)
            if up and alive[k] and tuple(sorted((buses[k], far))) in closed
        }
        lost = unobserved(frozenset(seen), closed)
        by_bus[list(lost)] += p_lines * p_devices * p_currents
        by_count[len(lost)] += p_lines * p_devices * p_currents
    return by_bus, by_count


def direct_apuo(model, placements, device, current, lines=None, single=False):
    """The paper's equations 9 to 16 for each row of flags, and whether that row is admissible."""
    pairs = corridors(model)
    lines = np.ones(len(pairs)) if lines is None else np.asarray(lines)
    if single:
        odds = 1 / lines - 1
        cases = zip(odds / odds.sum(), 1 - np.eye(len(pairs)), strict=True)
    else:
        cases = [(1, lines)]
    apuo, admissible = np.zeros(len(placements)), np.ones(len(placements), bool)
    for probability, closed in cases:
        sees, joined = device * np.eye(model.n), np.eye(model.n)
        for (a, b), up in zip(pairs, closed, strict=True):
            sees[a, b] = sees[b, a] = device * current * up
            joined[a, b] = joined[b, a] = up or not single
        apuo += probability * (1 - placements[:, None, :] * sees).prod(axis=2).mean(axis=1)
        admissible &= (placements @ joined).all(axis=1)
    return apuo, admissible
