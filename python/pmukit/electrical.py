"""The electrical data of a grid: one array per quantity, in MATPOWER's units and conventions."""

from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from pmukit._arrays import Floats, Indices, frozen


@dataclass(frozen=True, eq=False)
class _Columns:
    def __post_init__(self) -> None:
        for column in fields(self):
            value = getattr(self, column.name)
            if isinstance(value, np.ndarray):
                object.__setattr__(self, column.name, frozen(value))

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state)
        self.__post_init__()


@dataclass(frozen=True, eq=False, kw_only=True)
class Buses(_Columns):
    """One entry per bus, in the order of `Grid.bus_ids`."""

    kind: Indices  # 1 PQ, 2 PV, 3 reference
    load_p: Floats  # MW
    load_q: Floats  # MVAr
    shunt_g: Floats  # MW drawn at 1 p.u.
    shunt_b: Floats  # MVAr injected at 1 p.u.
    voltage: Floats  # p.u., as stored in the file
    angle: Floats  # degrees
    base_kv: Floats


@dataclass(frozen=True, eq=False, kw_only=True)
class Branches(_Columns):
    """One entry per in-service circuit, in the order of `Grid.circuits`."""

    row: Indices  # 1-based row of the source's branch table
    r: Floats  # p.u.
    x: Floats
    b: Floats  # total line charging
    tap: Floats  # ratio at the from end; 1 for a line
    shift: Floats  # degrees
    rating: Floats  # MVA; 0 means no limit
    source_rows: int  # rows of the source's table, those out of service included


@dataclass(frozen=True, eq=False, kw_only=True)
class Generators(_Columns):
    """One entry per in-service generator."""

    row: Indices  # 1-based row of the source's generator table
    bus: Indices  # position in `Grid.bus_ids`
    p: Floats  # MW
    q: Floats  # MVAr
    p_min: Floats
    p_max: Floats
    q_min: Floats
    q_max: Floats
    voltage: Floats  # set point, p.u.
    # MATPOWER's gencost rows (model, start-up, shut-down, n, parameters), if the source has them.
    cost: Floats | None
    source_rows: int


@dataclass(frozen=True, eq=False, kw_only=True)
class DcLines(_Columns):
    """One entry per in-service DC line. They inject power and join nothing."""

    ends: Indices  # (lines, 2) positions in `Grid.bus_ids`
    p: Floats  # (lines, 2) MW injected into the grid at each end
    q: Floats  # (lines, 2) MVAr injected


@dataclass(frozen=True, eq=False, kw_only=True)
class Electrical:
    base_mva: float
    buses: Buses
    branches: Branches
    generators: Generators
    dc_lines: DcLines
