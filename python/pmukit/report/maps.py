"""The grid drawn as a network: how each bus is observed, or a value at each bus."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from pmukit._arrays import Complexes
from pmukit.grid import BusId, Grid
from pmukit.report.coverage import STATE_NAMES, Coverage, State
from pmukit.report.layout import layout
from pmukit.report.style import AMBER, BLUE, GREEN, GREY, INK, PALE, RED, SKY, literal
from pmukit.report.wording import label

_NAME_ALL_UP_TO = 150  # buses
_MOST_CALLOUTS = 12
_LOOKS = {  # marker, fill, edge, text: shape repeats colour, for print in grey
    State.PLAIN: ("o", "white", GREY, INK),
    State.MEASURED: ("o", SKY, BLUE, INK),
    State.INFERRED: ("h", AMBER, "#a87400", INK),
    State.PMU: ("s", BLUE, "#004a75", "white"),
    State.EXISTING: ("s", GREEN, "#004d39", "white"),
    State.UNOBSERVED: ("D", RED, "#8c2900", "white"),
}


def map_height(grid: Grid) -> float:
    """Inches, for a picture ten wide."""
    points = layout(grid)
    shape = (np.ptp(points.imag) + 1) / (np.ptp(points.real) + 1)
    return float(np.clip(9.5 * shape + 1, 3, 5.5 if grid.n_buses <= 40 else 9))


class _Map:
    def __init__(self, panel: Any, grid: Grid) -> None:
        self.grid, self.points = grid, layout(grid)
        self.axes = panel.subplots()
        self.axes.set_axis_off()
        self.axes.set_aspect("equal")
        low = complex(self.points.real.min(), self.points.imag.min()) - 0.4 - 0.4j
        high = complex(self.points.real.max(), self.points.imag.max()) + 0.4 + 0.4j
        self.axes.set(xlim=(low.real, high.real), ylim=(low.imag, high.imag))
        self.span = high - low
        unit = 72 * min(9 / self.span.real, (map_height(grid) - 1) / self.span.imag)
        self.size = float(np.clip(min(0.42 * unit, 190 / grid.n_buses**0.5), 1.0, 24))  # points
        self.stroke = float(np.clip(self.size / 14, 0.15, 1.3))

    def lines(self, start: Complexes, end: Complexes, width: float, **style: Any) -> None:
        # One broken line draws far faster, and is far smaller as SVG, than many short ones.
        path = np.column_stack([start, end, np.full(len(start), complex(np.nan, np.nan))]).ravel()
        if len(path):
            self.axes.plot(path.real, path.imag, linewidth=width * self.stroke, **style)

    def branches(self) -> None:
        start, end = self.points[self.grid.circuits.T]
        self.lines(start, end, 1, color=PALE, zorder=1)

    def marks(self, buses: Any, marker: str, size: float, name: str, **style: Any) -> None:
        at = self.points[buses]
        if len(at):
            style = {"mew": 0.8 * self.stroke, "label": f"{name} ({len(at)})", **style}
            self.axes.plot(at.real, at.imag, marker, markersize=size, clip_on=False, **style)

    def names(self, colours: list[str], notable: np.ndarray) -> None:
        """Every name on a small grid; on a large one, those of a few notable buses."""
        ids, points = self.grid.bus_ids, self.points
        if len(ids) > _NAME_ALL_UP_TO:
            self._callouts(notable)
            return
        longest = max(len(str(bus)) for bus in ids)
        inside = min(0.5, 1.35 / max(longest, 1)) * self.size
        for bus, at, colour in zip(ids, points, colours, strict=True):
            if longest <= 3 and inside >= 4.5:
                style = {"va": "center_baseline", "color": colour, "fontsize": inside}
                self.axes.text(at.real, at.imag, literal(bus), ha="center", zorder=20, **style)
            else:
                self._beside(bus, at, float(np.clip(0.45 * self.size, 5.5, 9)))

    def _callouts(self, buses: np.ndarray) -> None:
        taken: list[complex] = []
        for bus in buses[:500].tolist():
            at = self.points[bus]
            if len(taken) < _MOST_CALLOUTS and all(
                abs(at - t) > abs(self.span) / 30 for t in taken
            ):
                taken.append(at)
                self._beside(self.grid.bus_ids[bus], at, 8)

    def _beside(self, bus: BusId, at: complex, size: float) -> None:
        self.axes.annotate(
            literal(bus, 18),
            (at.real, at.imag),
            xytext=(0, -0.6 * self.size - 3),
            textcoords="offset points",
            ha="center",
            va="top",
            fontsize=size,
            zorder=20,
            bbox={"boxstyle": "round,pad=0.1", "fc": "white", "ec": "none", "alpha": 0.75},
        )

    def legend(self) -> None:
        if not self.axes.get_legend_handles_labels()[0]:
            return
        legend = self.axes.legend(
            loc="upper center", bbox_to_anchor=(0.5, 0), ncols=4, frameon=False, fontsize=9
        )
        for handle in legend.legend_handles:
            handle.set(markersize=4 if handle.get_marker() == "." else 9, linewidth=2.5, mew=1)


def draw_coverage(panel: Any, grid: Grid, coverage: Coverage) -> None:
    picture = _Map(panel, grid)
    picture.branches()
    size, states = picture.size, coverage.states
    near, far = picture.points[coverage.arcs.T]
    name = f"measured current ({len(near)})"
    picture.lines(near, far, 2, color=BLUE, alpha=0.75, zorder=2, label=name)
    for state in State:
        marker, fill, edge, _ = _LOOKS[state]
        scale = {"s": 0.95, "D": 0.85, "h": 1.1}.get(marker, 1 if size > 8 else 0.75) * size
        chosen = states == state
        if state == State.UNOBSERVED and chosen.sum() <= 200:  # a few must not get lost
            scale = max(scale, 6)
        name = "bus" if coverage.sensors is None else STATE_NAMES[state]
        picture.marks(chosen, marker, scale, name, mfc=fill, mec=edge, zorder=4 + state)
    if coverage.sensors is None:
        zero = coverage.zero_injection
        picture.marks(zero, "h", 1.15 * size, "zero injection", mfc=AMBER, mec=GREY, zorder=5)
    elif size > 5:
        ring = {"mfc": "none", "mec": INK, "zorder": 3}
        picture.marks(coverage.zero_injection, "o", 1.4 * size, "zero injection", **ring)
    ring = {"mfc": "none", "mec": RED, "mew": 1.6 * picture.stroke, "zorder": 10}
    picture.marks(coverage.fragile, "o", 1.6 * size, "at risk", **ring)
    notable = np.flatnonzero((states == State.UNOBSERVED) | coverage.fragile)
    picture.names([_LOOKS[state][3] for state in states.tolist()], notable)
    picture.legend()


def draw_values(
    panel: Any, grid: Grid, coverage: Coverage, key: str, values: Mapping[BusId, float | None]
) -> None:
    picture = _Map(panel, grid)
    picture.branches()
    amounts = np.full(grid.n_buses, np.nan)
    amounts[grid.positions(values)] = [np.nan if v is None else v for v in values.values()]
    known = np.flatnonzero(np.isfinite(amounts))
    known = known[np.argsort(amounts[known], kind="stable")]  # the largest are drawn on top
    picture.marks(np.isnan(amounts), "o", picture.size, "no value", mfc="white", mec=GREY)
    at = picture.points[known]
    dots = picture.axes.scatter(
        at.real,
        at.imag,
        s=max(picture.size, 2.5) ** 2,
        c=amounts[known],
        cmap="YlOrRd",
        edgecolors=GREY,
        linewidths=0.5 * picture.stroke,
        zorder=5,
        clip_on=False,
        rasterized=len(known) > 3000,
    )
    panel.colorbar(dots, ax=picture.axes, shrink=0.6, label=literal(label(key)))
    if coverage.sensors is not None and picture.size > 3:
        frame = {"mfc": "none", "mec": BLUE, "mew": 1.4 * picture.stroke, "zorder": 6}
        picture.marks(coverage.sensors.buses, "s", 1.25 * picture.size, "PMU", **frame)
    dark = np.asarray(dots.norm(np.nan_to_num(amounts, nan=-np.inf))) > 0.6
    picture.names(["white" if flag else INK for flag in dark], known[::-1])
    picture.legend()
