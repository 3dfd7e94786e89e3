import pickle
import random

import numpy as np
import pytest

from oracles.observability import random_model
from pmukit import InputError, kernels

RULES = ["direct", "forcing", "sequential", "simultaneous"]
pytestmark = pytest.mark.parametrize("rule", RULES)


def models(rule, count=60):
    rng = random.Random(rule)
    for _ in range(count):
        model = random_model(rng, rng.randint(1, 16), rule, extras=True)
        kernel = kernels.Observability(
            kernels.Graph(model.n, model.circuits),
            rule=rule,
            zero_injection=[bus in model.zero for bus in range(model.n)],
            flow_meters=model.flows,
            max_rounds=model.max_rounds,
        )
        yield rng, model, kernel


def dark(mask):
    return set(np.flatnonzero(~mask).tolist())


def test_single_and_batch_agree_with_the_definition(rule):
    for rng, model, kernel in models(rule, 30):
        rows = np.array([[rng.random() < 0.15 for _ in range(model.n)] for _ in range(70)])
        observed, propagated = kernel.observe_batch(rows, threads=2), kernel.propagate_batch(rows)
        for row, from_devices, from_seen in zip(rows, observed, propagated, strict=True):
            pmus = np.flatnonzero(row).tolist()
            expected = model.unobserved(model.full(pmus))
            assert dark(from_devices) == dark(kernel.observe(pmus)) == expected
            assert dark(from_seen) == dark(kernel.propagate(row)) == model.undetermined(dark(row))


def test_tracker_follows_additions_and_removals(rule):
    for rng, model, kernel in models(rule):
        tracker, pmus = kernel.tracker(), []
        for _ in range(25):
            if pmus and rng.random() < 0.55:
                tracker.remove(pmus.pop(rng.randrange(len(pmus))))
            else:
                pmus.append(rng.randrange(model.n))
                tracker.add(pmus[-1])
            expected = model.unobserved(model.full(pmus))
            assert dark(tracker.observed) == expected
            assert tracker.n_unobserved == len(expected)
        tracker.see(0)
        copy = pickle.loads(pickle.dumps(tracker))
        assert dark(copy.observed) == model.unobserved([*model.full(pmus), (0, [], True)])
        copy.unsee(0)
        assert dark(copy.observed) == expected


def test_every_loss_agrees_with_starting_over(rule):
    for rng, model, kernel in models(rule, 150):
        devices = []
        for bus in rng.choices(range(model.n), k=rng.randint(0, model.n)):
            every = rng.random() < 0.5
            kept = [far for far in model.neighbours(bus) if every or rng.random() < 0.7]
            devices.append((bus, kept, every))
        sensors = kernels.Sensors(
            [bus for bus, _, _ in devices],
            np.cumsum([0] + [len(currents) for _, currents, _ in devices]),
            [far for _, currents, _ in devices for far in currents],
            [every for _, _, every in devices],
        )
        intact = model.unobserved(devices)
        expected = {
            (k, None): model.unobserved(devices[:k] + devices[k + 1 :]) for k in range(len(devices))
        }
        expected |= {(None, tuple(sorted(c))): model.unobserved(devices, c) for c in model.circuits}
        expected = {loss: buses - intact for loss, buses in expected.items() if buses - intact}
        found = {
            (failure.device, failure.line): set(failure.unobserved.tolist())
            for failure in kernel.failures(sensors, lose_pmu=True, lose_line=True)
        }
        assert found.pop((None, None), set()) == intact
        assert {loss: buses - intact for loss, buses in found.items()} == expected


def test_forts_are_unseen_and_minimal(rule):
    for rng, model, kernel in models(rule):
        pmus = rng.sample(range(model.n), rng.randint(0, 1))
        forts = [set(fort.tolist()) for fort in kernel.forts(pmus)]
        assert bool(forts) == bool(model.unobserved(model.full(pmus)))
        for fort in forts:
            assert not any(fort & {bus, *model.neighbours(bus)} for bus in pmus)
            assert model.undetermined(fort)
            assert not any(model.undetermined(fort - {bus}) for bus in fort)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda k: k.observe([3]), "outside 0..2"),
        (lambda k: k.observe([-1]), "outside"),
        (lambda k: k.observe([2**32]), "outside"),
        (lambda k: k.observe([0.5]), "integer"),
        (lambda k: k.observe([True, False, True]), "integer"),
        (lambda k: k.observe_batch([1, 0, 1]), "shape"),
        (lambda k: k.observe_batch([[1, 0]]), "shape"),
        (lambda k: k.propagate([0, 2, 1]), "0 and 1"),
        (lambda k: k.tracker().add(3), "outside"),
        (lambda k: k.tracker().remove(1), "no device"),
        (lambda k: k.tracker().unsee(1), "no sighting"),
        (lambda k: k.failures(kernels.Sensors([0], [0, 1], [2], [True])), "neighbour"),
        (lambda k: k.failures(kernels.Sensors([0], [0, 5], [1], [True])), "offsets"),
        (lambda k: kernels.Observability(k.graph, flow_meters=[[0, 2]]), "not joined"),
        (lambda k: kernels.Graph(2, [[0, 2]]), "outside"),
        (lambda k: kernels.Graph(0, []), "at least 1"),
    ],
)
def test_bad_arguments_are_named(rule, call, message):
    kernel = kernels.Observability(kernels.Graph(3, [[0, 1], [1, 2]]), rule=rule)
    with pytest.raises(InputError, match=message):
        call(kernel)
