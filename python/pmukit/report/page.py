"""One HTML file with everything in it: no script, and nothing fetched when it is opened."""

import base64
import os
from collections.abc import Sequence
from importlib import resources
from pathlib import Path
from typing import Any

from pmukit.errors import InputError
from pmukit.grid import Grid
from pmukit.io.files import check_writable, write_text
from pmukit.report.coverage import coverage_of, coverage_rows
from pmukit.report.markup import escaped, facts_html, table_html
from pmukit.report.pictures import Panel, as_svg, need_matplotlib, panels_of
from pmukit.report.summary import summarise
from pmukit.report.tables import Table, device_rows
from pmukit.results import Plan, Progress, Verdict

_OPEN_UP_TO = 60  # rows; a longer table starts folded
_ITEMS = 60
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_TERMS = {
    "bound": "Bound: no placement that meets the same request costs less.",
    "redundancy": "Redundancy: how many devices see each bus, summed over the buses.",
}
_MAP_NOTE = (
    "Positions follow the connections, not geography. A PMU measures its own bus, and sees the far "
    "end of each branch whose current it measures. Inferred buses follow from zero injections or "
    "meters. Buses at risk are observed, but fail a further condition, such as surviving a loss."
)


def check_page(path: str | os.PathLike[str]) -> None:
    """Refuses a page that could not be saved."""
    if Path(path).suffix.lower() not in (".html", ".htm"):
        raise InputError("a report's name must end in .html", path=path)
    check_writable(path)
    need_matplotlib()


def save_report(
    grid: Grid,
    result: Any,
    path: str | os.PathLike[str],
    *,
    placement: Any = None,
    history: Sequence[Progress] = (),
) -> None:
    """Writes the figures, pictures and tables of a result as one page, whole or not at all."""
    check_page(path)
    panels = panels_of(grid, result, placement, history)
    summary, about = summarise(grid if result is None else result), summarise(grid)
    terms = [text for key, text in _TERMS.items() if key in summary.facts]
    settings = {key: value for key, value in summary.settings.items() if value is not None}
    body = [
        f'<p class="grid">{escaped(grid.name)} &middot; {escaped(about.headline)}</p>',
        f'<h1 class="{summary.tone}">{escaped(summary.headline)}</h1>',
        facts_html(summary.facts, _ITEMS),
        *(f'<p class="note">{escaped(note)}</p>' for note in summary.notes),
        *(_picture(panel, grid) for panel in panels),
        *(_table(t) for t in [*summary.tables, *_details(grid, result, placement)] if t.rows),
        f"<h2>Settings</h2>{facts_html(settings, None)}" if settings else "",
        f"<footer><p>{' '.join([*terms, _MAP_NOTE])}</p><p>Made by pmukit.</p></footer>",
    ]
    style = resources.files(__package__).joinpath("page.css").read_text(encoding="utf-8")
    head = [
        '<meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
        f"<title>{escaped(f'{grid.name}: {summary.headline}')}</title>",
        f"<style>{style}</style>",
    ]
    lines = ['<!DOCTYPE html>\n<html lang="en"><head>', *head, "</head><body>", *body]
    write_text(path, "\n".join([*lines, "</body></html>\n"]))


def _details(grid: Grid, result: Any, placement: Any) -> list[Table]:
    """The tables for which a terminal has no room."""
    tables = []
    if isinstance(result, Plan):
        tables.append(
            Table("Devices of the chosen point", device_rows(result.points[result.chosen]))
        )
    if isinstance(result, Verdict):
        tables.append(Table("Devices", device_rows(result)))
    return [*tables, Table("Buses", coverage_rows(grid, coverage_of(grid, result, placement)))]


def _picture(panel: Panel, grid: Grid) -> str:
    title, content = escaped(panel.title), base64.b64encode(as_svg(panel)).decode()
    zoom = '<label><input type="checkbox"> Enlarge</label>' * (panel.is_map and grid.n_buses > 40)
    return (
        f'<section><h2>{title}</h2>{zoom}<div class="picture">'
        f'<img alt="{title}" src="data:image/svg+xml;base64,{content}"></div></section>'
    )


def _table(table: Table) -> str:
    n = len(table.rows)
    return (
        f"<details{' open' if n <= _OPEN_UP_TO else ''}><summary>{escaped(table.title)} "
        f'<small>{n} {"row" if n == 1 else "rows"}</small></summary><div class="rows">'
        f"{table_html(table, n, None if table.marked is None else 12)}</div></details>"
    )
