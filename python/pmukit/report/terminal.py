"""Results as readable tables."""

from typing import Any

from pmukit.grid import Grid


def show(grid: Grid, result: Any) -> None:
    for key, value in result.to_dict().items():
        print(f"{key}: {value}")
