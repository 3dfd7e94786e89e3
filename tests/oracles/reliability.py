"""The four steps of the state analysis in plain SciPy: dense matrices, and a cold LP per island."""

import numpy as np
from scipy.optimize import linprog
from scipy.sparse.csgraph import connected_components


def flow_matrix(network, buses, branches):
    """The flows of a connected island, as `matrix @ injection + offset`."""
    incidence = np.zeros((len(branches), network.n_buses))
    incidence[np.arange(len(branches)), network.ends[branches, 0]] = 1
    incidence[np.arange(len(branches)), network.ends[branches, 1]] = -1
    incidence = incidence[:, buses]
    weighted = incidence / network.reactance[branches, None]
    inverse = np.zeros((len(buses), len(buses)))
    inverse[:-1, :-1] = np.linalg.inv((incidence.T @ weighted)[:-1, :-1])
    matrix = weighted @ inverse
    pushed = network.shift[branches] / network.reactance[branches]
    return matrix, matrix @ (incidence.T @ pushed) - pushed


def islands(network, closed):
    joined = np.zeros((network.n_buses, network.n_buses))
    joined[tuple(network.ends[closed].T)] = 1
    count, label = connected_components(joined, directed=False)
    for island in range(count):
        inside = label == island
        yield np.flatnonzero(inside), np.flatnonzero(closed & inside[network.ends[:, 0]])


def observed_buses(network, closed, working, zero_injection=(), rule="direct"):
    around = [set() for _ in range(network.n_buses)]
    for a, b in network.ends[closed].tolist():
        around[a].add(b)
        around[b].add(a)
    known = set().union(*({bus} | around[bus] for bus in np.flatnonzero(working).tolist()))
    groups = {bus: {bus} | around[bus] for bus in zero_injection if around[bus]}
    if rule == "simultaneous":
        # Known is what a generic instance of the equations determines.
        unknown = sorted(set(range(network.n_buses)) - known)
        pattern = np.array([[bus in group for bus in unknown] for group in groups.values()], float)
        if pattern.size:
            rows = pattern * np.random.default_rng(0).uniform(1, 2, pattern.shape)
            reach = np.diag(np.linalg.pinv(rows, 1e-10) @ rows)
            known |= {bus for bus, share in zip(unknown, reach, strict=True) if share > 1 - 1e-11}
    elif rule != "direct":
        for _ in range(network.n_buses):
            for bus, group in groups.items():
                if len(group - known) == 1 and (rule == "sequential" or bus in known):
                    known |= group
    return np.isin(np.arange(network.n_buses), list(known))


def operate(system, buses, branches, injection, room, observed, break_ties=True):
    """The load shed in one island and its flows afterwards, or None if it cannot be balanced."""
    network = system.network
    matrix, offset = flow_matrix(network, buses, branches)
    effect = np.hstack([np.eye(len(buses)) * sign for sign in (1, -1, 1)])
    rating = network.rating[branches]
    known = observed[network.ends[branches]].all(axis=1) & np.isfinite(rating)
    before, change = matrix @ injection[buses] + offset, matrix @ effect
    rows = np.vstack([change[known], -change[known]])
    limits = np.concatenate([(rating - before)[known], (rating + before)[known]])
    shared = {
        "A_eq": effect.sum(axis=0)[None],
        "b_eq": [-injection[buses].sum()],
        "bounds": [(0, most) for most in (room * observed)[:, buses].ravel()],
    }
    sheds = np.repeat([0, 0, 1], len(buses))
    result = linprog(sheds, rows, limits, **shared)
    if result.status == 2:
        return None
    shed = result.fun
    if break_ties:
        weights = np.ones((3, network.n_buses))
        for kind, order in enumerate((system.raise_order, system.lower_order, system.shed_order)):
            weights[kind, order] += np.sqrt((np.arange(len(order)) + np.pi) / (len(order) + np.pi))
        rows, limits = np.vstack([rows, sheds]), np.append(limits, shed + 1e-8)
        result = linprog(weights[:, buses].ravel(), rows, limits, **shared)
    return shed, before + change @ result.x


def lost_load(system, units_out, branches_out, working, break_ties=True, **rule):
    """The MW not served in one state. `working` marks the buses with a working device."""
    network = system.network

    def per_bus(values):
        return np.bincount(system.unit_bus, values * ~units_out, network.n_buses)

    injection = per_bus(system.unit_output) - system.load
    up = per_bus(system.unit_most - system.unit_output)
    room = np.array([up, per_bus(system.unit_output - system.unit_least), system.load])
    closed = ~branches_out
    while True:
        observed = observed_buses(network, closed, working, **rule)
        lost, flow = 0.0, np.zeros(len(closed))
        for buses, branches in islands(network, closed):
            outcome = operate(system, buses, branches, injection, room, observed, break_ties)
            if outcome is None:
                lost += system.load[buses].sum()
            else:
                lost += outcome[0]
                flow[branches] = outcome[1]
        loading = np.where(np.abs(flow) > network.rating + 1e-4, np.abs(flow) / network.rating, 0)
        if not loading.any():
            return lost
        closed[np.flatnonzero(loading > loading.max() - 1e-7)[0]] = False
