"""What the studies return, and what long runs report on the way."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from pmukit.placement import MetricAttributes, Placement


@dataclass(frozen=True, kw_only=True)
class Evaluation(MetricAttributes):
    """The metrics of one placement. Per-bus metrics are dicts keyed by bus identifier."""

    study: str
    metrics: Mapping[str, Any]
    settings: Mapping[str, Any] = field(default_factory=dict)
    notes: tuple[str, ...] = ()  # what the reader must know to use the figures
    observable: bool = True

    def to_dict(self) -> dict[str, Any]:
        return {
            "study": self.study,
            "observable": self.observable,
            **self.metrics,
            "notes": list(self.notes),
            "settings": dict(self.settings),
        }


@dataclass(frozen=True, kw_only=True)
class Plan(MetricAttributes):
    """A front of placements, each with its metrics, and the index of the compromise."""

    study: str
    points: tuple[Placement, ...]
    chosen: int
    objectives: tuple[str, ...]  # the keys of each point that the front trades off
    metrics: Mapping[str, Any] = field(default_factory=dict)  # of the run as a whole
    settings: Mapping[str, Any] = field(default_factory=dict)
    notes: tuple[str, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        return {
            "format": "pmukit.plan/1",
            "study": self.study,
            "objectives": list(self.objectives),
            "chosen": self.chosen,
            **self.metrics,
            "points": [point.to_dict() for point in self.points],
            "notes": list(self.notes),
            "settings": dict(self.settings),
        }


@dataclass(frozen=True, kw_only=True)
class Progress:
    """One report from a long run."""

    seconds: float
    values: Mapping[str, float]  # `place` gives "best" and "bound"
    done: float | None = None  # the finished share, where it is known


OnProgress: TypeAlias = Callable[[Progress], None]
