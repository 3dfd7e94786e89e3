"""The clock, the solver and the progress callback of one call, shared by its phases."""

import math
import time
from dataclasses import dataclass, field

from pmukit.results import OnProgress, Progress


@dataclass(kw_only=True)
class Run:
    solver: str = "auto"
    time_limit: float = math.inf
    threads: int = 1
    seed: int = 0
    progress: OnProgress | None = None
    interrupted: bool = False
    started: float = field(default_factory=time.monotonic)

    @property
    def remaining(self) -> float:
        if self.interrupted:
            return 0.0
        return max(self.started + self.time_limit - time.monotonic(), 0.0)

    def report(self, **values: float) -> None:
        if self.progress:
            self.progress(Progress(seconds=time.monotonic() - self.started, values=values))
