"""Live progress on standard error."""

import contextlib
import math
import sys
from collections.abc import Iterator

from pmukit.results import OnProgress, Progress

_QUIET_SECONDS = 1.0  # short runs print nothing
_LOG_SECONDS = 5.0  # between lines, when standard error is not a terminal


def _describe(progress: Progress) -> str:
    parts = [f"{key} {value:.8g}" for key, value in progress.values.items() if math.isfinite(value)]
    if progress.done is not None:
        parts.append(f"{progress.done:.0%} done")
    return "  ".join([*parts, f"time {progress.seconds:.1f} s"])


@contextlib.contextmanager
def live_progress() -> Iterator[OnProgress]:
    """Gives the `progress=` callback: a status line on a terminal, a sparse log elsewhere."""
    from rich.console import Console
    from rich.text import Text

    status = Console(stderr=True).status("")
    due = _QUIET_SECONDS

    def report(progress: Progress) -> None:
        nonlocal due
        if progress.seconds < due:
            return
        if sys.stderr.isatty():
            status.update(Text(_describe(progress)))
            status.start()
        else:
            print(_describe(progress), file=sys.stderr, flush=True)
            due = progress.seconds + _LOG_SECONDS

    try:
        yield report
    finally:
        status.stop()
