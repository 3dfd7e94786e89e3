"""MATPOWER's tables, which every source with electrical data is brought to, and their Grid."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from pmukit._arrays import Floats, Indices, Mask
from pmukit.electrical import Branches, Buses, DcLines, Electrical, Generators
from pmukit.errors import InputError, PmukitWarning, name_some
from pmukit.grid import BusId, Grid
from pmukit.io.text import PathLike

# The columns that we need of each table.
WIDTHS = {"bus": 10, "gen": 10, "branch": 11, "dcline": 7, "gencost": 4}
_MAY_BE_INFINITE = {"gen": [3, 4, 8, 9], "branch": [5]}
_UNREAD = {"bus": [6], "gen": [6], "branch": [6, 7]}
# Equipment that MATPOWER's extensions, MatACDC and PowerModels keep in further tables.
_FOREIGN = """bus3p line3p xfmr3p load3p gen3p shunt3p buslink busdc convdc branchdc dcbus dcconv
    dcbranch storage switch"""


@dataclass(frozen=True, kw_only=True)
class Case:
    """`tables` holds baseMVA, bus, gen and branch, and perhaps gencost and dcline."""

    tables: Mapping[str, Any]
    name: str
    path: PathLike | None = None
    line_of: Callable[[str, int], int | None] | None = None  # in the file, of a table's row
    bus_ids: Sequence[BusId] | None = None  # of each bus row, if not its number
    is_site: Mask | None = None  # of each bus row
    injects: Mask | None = None  # of each bus row: it has an injection that the tables do not show

    def error(self, cause: str, table: str | None = None, row: int = 0) -> InputError:
        line = self.line_of(table, row) if self.line_of and table else None
        return InputError(cause, path=self.path, line=line)

    def warn(self, message: str) -> None:
        warnings.warn(f"{self.path or self.name}: {message}", PmukitWarning, stacklevel=2)

    def require(self, good: Mask, table: str, cause: str, values: Floats) -> None:
        if not good.all():
            row = int(good.argmin())
            cause = cause.format(f"{values[row]:.15g}")
            raise self.error(f"row {row + 1} of {table}: {cause}", table, row)

    def table(self, name: str) -> Floats:
        width = WIDTHS[name]
        if self.tables.get(name) is None and name in ("bus", "gen", "branch"):
            raise self.error(f"the case has no {name} table; is it cut off?")
        table = self._numbers(name)
        if table.size == 0:
            return np.zeros((0, width))
        if table.ndim != 2 or table.shape[1] < width:
            cause = f"the {name} table needs at least {width} columns, but has shape {table.shape}"
            raise self.error(cause, name)
        if not np.isfinite(table[:, :width]).all():
            for column in sorted(set(range(width)) - set(_UNREAD.get(name, []))):
                values = table[:, column]
                unlimited = np.isinf(values) & (column in _MAY_BE_INFINITE.get(name, []))
                cause = f"column {column + 1} is {{}}"
                self.require(np.isfinite(values) | unlimited, name, cause, values)
        return table

    def base_mva(self) -> float:
        if self.tables.get("baseMVA") is None:
            raise self.error("the case has no baseMVA")
        base = self._numbers("baseMVA")
        if base.size != 1 or not 0 < base.item() < np.inf:
            raise self.error("baseMVA must be one positive number", "baseMVA")
        return base.item()

    def _numbers(self, name: str) -> Floats:
        value = self.tables.get(name)
        try:
            array = np.atleast_2d(() if value is None else value)
            if array.dtype.kind in "biufO":
                return array.astype(np.float64, copy=False)
        except (ValueError, TypeError, OverflowError):
            pass
        raise self.error(f"{name} is not a rectangular table of real numbers", name)


class _Numbering:
    """From bus numbers to positions among the buses in service; -1 for an isolated bus."""

    def __init__(self, case: Case, bus: Floats) -> None:
        if not len(bus):
            raise case.error("the grid has no buses", "bus")
        self.case, numbers = case, bus[:, 0]
        whole = (numbers == np.floor(numbers)) & (np.abs(numbers) < 2**53)
        case.require(whole, "bus", "the bus number {} is not a whole number", numbers)
        case.require(np.isin(bus[:, 1], (1, 2, 3, 4)), "bus", "unknown bus type {}", bus[:, 1])
        self.order = np.argsort(numbers, kind="stable")
        self.sorted = numbers[self.order]
        first = np.ones(len(bus), bool)
        first[self.order[1:]] = self.sorted[1:] != self.sorted[:-1]
        case.require(first, "bus", "duplicate bus {}", numbers)
        self.live: Mask = bus[:, 1] != 4
        if not self.live.any():
            raise case.error("the grid has no buses in service", "bus")
        self.position = np.where(self.live, np.cumsum(self.live) - 1, -1).astype(np.int32)

    def find(self, table: str, numbers: Floats) -> Indices:
        at = np.searchsorted(self.sorted, numbers).clip(max=len(self.sorted) - 1)
        self.case.require(self.sorted[at] == numbers, table, "unknown bus {}", numbers)
        return self.position[self.order[at]]

    def ends(self, table: str, rows: Floats) -> Indices:
        return np.column_stack([self.find(table, rows[:, 0]), self.find(table, rows[:, 1])])


def grid_from_case(case: Case) -> Grid:
    if foreign := [name for name in _FOREIGN.split() if np.size(case.tables.get(name, ()))]:
        case.warn(f"left out the equipment in {', '.join(foreign)}, which pmukit cannot represent")
    bus = case.table("bus")
    numbering = _Numbering(case, bus)
    live = numbering.live
    bus = bus[live]
    if case.bus_ids is None:
        ids = bus[:, 0].astype(np.int64).tolist()
    else:
        ids = [case.bus_ids[row] for row in np.flatnonzero(live).tolist()]
    generators = _generators(case, numbering)
    circuits, branches = _branches(case, numbering, ids)
    dc_lines = _dc_lines(case, numbering)
    zero = (bus[:, 2] == 0) & (bus[:, 3] == 0)
    zero[generators.bus] = zero[dc_lines.ends] = False
    buses = Buses(
        kind=bus[:, 1].astype(np.int32),
        load_p=bus[:, 2],
        load_q=bus[:, 3],
        shunt_g=bus[:, 4],
        shunt_b=bus[:, 5],
        voltage=bus[:, 7],
        angle=bus[:, 8],
        base_kv=bus[:, 9],
    )
    electrical = Electrical(
        base_mva=case.base_mva(),
        buses=buses,
        branches=branches,
        generators=generators,
        dc_lines=dc_lines,
    )
    return Grid(
        ids,
        circuits,
        is_zero_injection=zero if case.injects is None else zero & ~case.injects[live],
        is_site=None if case.is_site is None else case.is_site[live],
        electrical=electrical,
        name=case.name,
    )


def _branches(case: Case, numbering: _Numbering, ids: list[BusId]) -> tuple[Indices, Branches]:
    table = case.table("branch")
    ends, status = numbering.ends("branch", table), table[:, 10]
    case.require(np.isin(status, (0, 1)), "branch", "the status is {}, not 0 or 1", status)
    closed, loop = (status == 1) & (ends >= 0).all(axis=1), ends[:, 0] == ends[:, 1]
    if (looped := ends[closed & loop, 0]).size:
        case.warn(f"left out a branch from bus {name_some(ids[k] for k in looped)} to itself")
    rows = np.flatnonzero(closed & ~loop)
    kept = table[rows]
    return ends[rows], Branches(
        row=(rows + 1).astype(np.int32),
        r=kept[:, 2],
        x=kept[:, 3],
        b=kept[:, 4],
        tap=np.where(kept[:, 8] == 0, 1.0, kept[:, 8]),
        shift=kept[:, 9],
        rating=np.where(np.isinf(kept[:, 5]), 0.0, kept[:, 5]),
        source_rows=len(table),
    )


def _generators(case: Case, numbering: _Numbering) -> Generators:
    table, cost = case.table("gen"), case.table("gencost")
    at = numbering.find("gen", table[:, 0])
    rows = np.flatnonzero((table[:, 7] > 0) & (at >= 0))
    priced = len(cost) in (len(table), 2 * len(table))  # a second half prices reactive power
    if len(cost) and not priced:
        case.warn(f"ignored gencost, which has {len(cost)} rows for {len(table)} generators")
    kept = table[rows]
    return Generators(
        row=(rows + 1).astype(np.int32),
        bus=at[rows],
        p=kept[:, 1],
        q=kept[:, 2],
        p_min=kept[:, 9],
        p_max=kept[:, 8],
        q_min=kept[:, 4],
        q_max=kept[:, 3],
        voltage=kept[:, 5],
        cost=cost[rows] if len(cost) and priced else None,
        source_rows=len(table),
    )


def _dc_lines(case: Case, numbering: _Numbering) -> DcLines:
    table = case.table("dcline")
    ends = numbering.ends("dcline", table)
    live = (table[:, 2] > 0) & (ends >= 0).all(axis=1)
    kept = table[live]
    sent, received = kept[:, 3], kept[:, 4]
    if kept.shape[1] >= 17 and np.isfinite(kept[:, 15:17]).all():
        received = sent - kept[:, 15] - kept[:, 16] * sent  # as MATPOWER does, whatever PT says
    return DcLines(ends=ends[live], p=np.column_stack([-sent, received]), q=kept[:, 5:7])
