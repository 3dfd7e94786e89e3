"""Writes the generated parts of the pages under docs/."""

import re
from collections.abc import Iterable
from pathlib import Path

from pmukit.io.files import write_text

DOCS = Path(__file__).resolve().parents[1] / "docs"


def cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"
    return "" if value is None else f"{value:,}" if isinstance(value, int) else str(value)


def table(columns: Iterable[str], rows: Iterable[Iterable[object]]) -> str:
    header = list(columns)
    lines = [header, ["---"] * len(header), *(map(cell, row) for row in rows)]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def write_section(page: str, name: str, text: str) -> None:
    """Replaces what stands between the comments `begin NAME` and `end NAME`."""
    pattern = rf"(?s)(<!-- begin {name} -->\n).*?(<!-- end {name} -->)"
    old = (DOCS / page).read_text(encoding="utf-8")
    new, count = re.subn(pattern, lambda found: f"{found[1]}{text}\n{found[2]}", old)
    if count != 1:
        raise SystemExit(f"docs/{page} has no section {name}")
    write_text(DOCS / page, new)
