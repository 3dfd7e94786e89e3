"""Monte-Carlo observability of a placement whose devices, channels and lines fail at random."""

from dataclasses import dataclass
from statistics import NormalDist
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pmukit import _core
from pmukit._arrays import Floats, Indices, as_amount, as_count, as_floats, as_seed, as_threads
from pmukit.errors import InputError
from pmukit.kernels.graph import Graph
from pmukit.kernels.observability import RULES, Observability
from pmukit.kernels.opencl import DeviceSampler
from pmukit.kernels.sensors import Sensors

MOST_SAMPLES = 2**61


@dataclass(frozen=True, eq=False)
class SampleCounts:
    """What a range of samples showed. The counts of disjoint ranges add up with `+`."""

    unobserved: NDArray[np.int64]  # by bus: the samples in which it is
    histogram: NDArray[np.int64]  # entry k: the samples with k unobserved buses

    def __add__(self, other: "SampleCounts") -> "SampleCounts":
        return SampleCounts(self.unobserved + other.unobserved, self.histogram + other.histogram)

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, SampleCounts)
            and np.array_equal(self.unobserved, other.unobserved)
            and np.array_equal(self.histogram, other.histogram)
        )

    @property
    def samples(self) -> int:
        return int(self.histogram.sum())

    @property
    def apuo(self) -> float:
        """The mean share of unobserved buses."""
        return float(self.unobserved.mean()) / self.samples

    @property
    def apuo_error(self) -> float:
        """The standard error of `apuo`, which allows for buses that are lost together."""
        spread = (np.linspace(0, 1, len(self.histogram)) - self.apuo) ** 2 * self.histogram
        return float(np.sqrt(spread.sum() / self.samples / max(self.samples - 1, 1)))

    def apuo_interval(self, confidence: float = 0.95) -> tuple[float, float]:
        """A normal interval or, where too few samples lose a bus for that, a cautious one."""
        few, n = 30, len(self.unobserved)
        if self.samples - self.histogram.max() < few:
            # Bounds for the mean of a variable in [0, 1] are about widest if it is 0 or 1.
            low, high = _binomial_interval(
                np.array([self.unobserved.sum() / n]), self.samples, confidence
            )[0]
            return float(low), float(high)
        reach = NormalDist().inv_cdf(1 - _tail(confidence)) * self.apuo_error
        return max(self.apuo - reach, 0.0), min(self.apuo + reach, 1.0)

    def bus_intervals(self, confidence: float = 0.95) -> Floats:
        """(buses, 2): the exact binomial interval of each bus's probability of being unobserved."""
        return _binomial_interval(self.unobserved, self.samples, confidence)

    def grid_interval(self, confidence: float = 0.95) -> tuple[float, float]:
        """The exact binomial interval of the probability that some bus is unobserved."""
        low, high = _binomial_interval(self.samples - self.histogram[:1], self.samples, confidence)[
            0
        ]
        return float(low), float(high)


class FailureSampler:
    """Samples the unobserved buses of `pmus` under the rule of `observability`.

    `devices`, `currents` and `lines` are availabilities: one for all, or one for each device,
    each entry of `Sensors.currents` and each row of `corridors_of(graph)`. All fail independently.
    With `one_out` in place of `lines`, each sample has exactly one corridor out, chosen in
    proportion to these weights.
    """

    def __init__(
        self,
        observability: Observability,
        pmus: ArrayLike | Sensors,
        *,
        devices: ArrayLike = 1.0,
        currents: ArrayLike = 1.0,
        lines: ArrayLike | None = None,
        one_out: ArrayLike | None = None,
    ) -> None:
        if not isinstance(observability, Observability):
            raise InputError(f"expected kernels.Observability, not {type(observability).__name__}")
        if len(observability.flow_meters) or observability.max_rounds is not None:
            raise InputError("sampling takes neither flow meters nor max_rounds")
        graph = observability.graph
        corridors = len(graph.neighbours) // 2
        sensors = observability._sensors(pmus)
        self._state: dict[str, Any] = {
            "observability": observability,
            "pmus": sensors,
            "devices": _probabilities(devices, "devices", len(sensors)),
            "currents": _probabilities(currents, "currents", len(sensors.currents)),
            "lines": None if lines is None else _probabilities(lines, "lines", corridors),
            "one_out": None if one_out is None else _probabilities(one_out, "one_out", corridors),
        }
        given = (self._state[key] for key in ("devices", "currents", "lines", "one_out"))
        self._native = _core.sampling.FailureModel(
            graph._native,
            RULES.index(observability.rule),
            observability.zero_injection,
            sensors._to_native(),
            *(np.empty(0) if values is None else values for values in given),
        )
        self._on_devices: dict[str, DeviceSampler] = {}

    def __getstate__(self) -> dict[str, Any]:
        return self._state

    def __setstate__(self, state: dict[str, Any]) -> None:
        FailureSampler.__init__(self, **state)

    def sample(
        self,
        samples: int,
        *,
        seed: int = 0,
        first: int = 0,
        threads: int | None = None,
        device: str | None = None,
    ) -> SampleCounts:
        """Counts over the samples numbered from `first`, natively or on an OpenCL `device`.

        A sample depends only on the seed and its number, not on where or with which it is drawn.
        """
        samples = as_count(samples, "samples", least=1, most=MOST_SAMPLES)
        first, seed = as_count(first, "first", most=MOST_SAMPLES), as_seed(seed)
        if device is None:
            return SampleCounts(*self._native.sample(seed, first, samples, as_threads(threads)))
        if not isinstance(device, str):
            raise InputError(f"device must be text, such as 'gpu', not {device!r}")
        if device not in self._on_devices:
            rule = self._state["observability"].rule
            self._on_devices[device] = DeviceSampler(self._native, rule, device)
        return SampleCounts(*self._on_devices[device].sample(seed, first, samples))


def corridors_of(graph: Graph) -> Indices:
    """(corridors, 2): each pair of joined buses, the lower first, in rising order."""
    tails = np.repeat(np.arange(graph.n_buses, dtype=np.int32), graph.degrees)
    return np.column_stack([tails, graph.neighbours])[tails < graph.neighbours]


def _probabilities(values: ArrayLike, name: str, size: int) -> Floats:
    array = as_floats(
        np.full(size, values) if np.isscalar(values) else values, name, (size,)
    ).copy()
    if (outside := np.flatnonzero((array < 0) | (array > 1))).size:
        raise InputError(f"{name}: entry {outside[0]} is {array[outside[0]]}, outside [0, 1]")
    return array


def _tail(confidence: float) -> float:
    if not 0 < as_amount(confidence, "confidence") < 1:
        raise InputError(f"confidence must lie between 0 and 1, not {confidence}")
    return (1 - confidence) / 2


def _binomial_interval(hits: NDArray[Any], trials: int, confidence: float) -> Floats:
    """Clopper and Pearson's interval, which keeps its confidence even for rare events."""
    from scipy.special import betaincinv

    tail = _tail(confidence)
    k, place = np.unique(hits.astype(float), return_inverse=True)
    low = np.where(k > 0, betaincinv(k, trials - k + 1, tail), 0.0)
    high = np.where(k < trials, betaincinv(k + 1, trials - k, 1 - tail), 1.0)
    return np.column_stack([low, high])[place]
