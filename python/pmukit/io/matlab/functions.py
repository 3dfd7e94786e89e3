"""Every function and constant that a case file may name."""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np

from pmukit.io.matlab.syntax import Refusal
from pmukit.io.matlab.values import Array, Opaque, array, check_size, elementwise, numbers, scalar


def _columns(*runs: tuple[int, str]) -> dict[str, int]:
    return {name: k for first, names in runs for k, name in enumerate(names.split(), first)}


# MATPOWER's names for columns, in the order in which each function returns them.
INDEX_FUNCTIONS = {
    "idx_bus": _columns(
        (1, "PQ PV REF NONE"),
        (1, "BUS_I BUS_TYPE PD QD GS BS BUS_AREA VM VA BASE_KV ZONE VMAX VMIN"),
        (14, "LAM_P LAM_Q MU_VMAX MU_VMIN"),
    ),
    "idx_brch": _columns(
        (1, "F_BUS T_BUS BR_R BR_X BR_B RATE_A RATE_B RATE_C TAP SHIFT BR_STATUS"),
        (14, "PF QF PT QT MU_SF MU_ST"),
        (12, "ANGMIN ANGMAX"),
        (20, "MU_ANGMIN MU_ANGMAX"),
    ),
    "idx_gen": _columns(
        (1, "GEN_BUS PG QG QMAX QMIN VG MBASE GEN_STATUS PMAX PMIN"),
        (22, "MU_PMAX MU_PMIN MU_QMAX MU_QMIN"),
        (11, "PC1 PC2 QC1MIN QC1MAX QC2MIN QC2MAX RAMP_AGC RAMP_10 RAMP_30 RAMP_Q APF"),
    ),
    "idx_cost": _columns((1, "PW_LINEAR POLYNOMIAL"), (1, "MODEL STARTUP SHUTDOWN NCOST COST")),
}
_DC_LINE = _columns(
    (1, "F_BUS T_BUS BR_STATUS PF PT QF QT VF VT PMIN PMAX QMINF QMAXF QMINT QMAXT LOSS0 LOSS1")
)


def _shape(arguments: tuple[Any, ...]) -> tuple[int, int]:
    lengths = [max(n, 0) for part in arguments for n in numbers(part).ravel()[:3].tolist()] or [1]
    if len(lengths) > 2 or not all(float(n).is_integer() for n in lengths):
        raise Refusal("a size must be one or two whole numbers")
    check_size(lengths[0], lengths[-1])
    return int(lengths[0]), int(lengths[-1])


def _filled(value: float, *size: Any) -> Array:
    return np.full(_shape(size), value)


def _repmat(value: Any, *size: Any) -> Any:
    if not isinstance(value, np.ndarray):
        return Opaque()
    check_size(*value.shape, *_shape(size))
    return np.tile(value, _shape(size))


def _size(value: Any, axis: Any = None) -> Array:
    shape = array(value).shape
    if axis is None:
        return np.array([shape], float)
    return np.array([[{1.0: shape[0], 2.0: shape[1]}.get(scalar(axis), 1)]], float)


def _find(value: Any) -> Array:
    found = np.flatnonzero(array(value).T) + 1.0
    return found[None] if len(value) == 1 else found[:, None]


def _reduced(function: Any, value: Any) -> Array:
    """Along a row vector, else down each column."""
    matrix = numbers(value).reshape(0, 1) if array(value).shape == (0, 0) else numbers(value)
    return function.reduce(matrix, axis=int(len(matrix) == 1), keepdims=True)


def _extreme(function: Any, first: Any, second: Any = None) -> Array:
    if second is not None:
        return elementwise(function, first, second)
    return _reduced(function, first) if array(first).size else np.zeros((0, 0))


def _struct(*pairs: Any) -> dict[str, Any]:
    if len(pairs) % 2 or not all(isinstance(name, str) for name in pairs[::2]):
        raise Refusal("struct takes pairs of a name and a value")
    return dict(zip(pairs[::2], pairs[1::2], strict=True))


def _of_one(function: Any) -> Callable[[Any], Array]:
    return lambda value: function(numbers(value))


_SAME_IN_NUMPY = "sqrt exp log log10 abs sign floor ceil sin cos tan isinf isnan isfinite"
_ELEMENTWISE = {name: getattr(np, name) for name in f"{_SAME_IN_NUMPY} deg2rad rad2deg".split()} | {
    "asin": np.arcsin,
    "acos": np.arccos,
    "atan": np.arctan,
    "fix": np.trunc,
    "round": lambda x: np.trunc(x + np.copysign(0.49999999999999994, x)),  # halves away from zero
    "sind": lambda x: np.sin(np.deg2rad(x)),
    "cosd": lambda x: np.cos(np.deg2rad(x)),
    "tand": lambda x: np.tan(np.deg2rad(x)),
    "double": lambda x: x,
    "logical": lambda x: x != 0,
}
_FILLS = {"zeros": 0.0, "ones": 1.0, "true": True, "false": False}
_FILLS |= {"Inf": np.inf, "inf": np.inf, "NaN": np.nan, "nan": np.nan}
# They print or make text, so they cannot change the data and are not worked out.
_HARMLESS = """disp display fprintf printf warning tic toc sprintf num2str int2str cellstr char
    string strcat strtrim cell date datestr now mfilename"""

FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{name: _of_one(function) for name, function in _ELEMENTWISE.items()},
    **{name: functools.partial(_filled, value) for name, value in _FILLS.items()},
    **dict.fromkeys(_HARMLESS.split(), lambda *_: Opaque()),
    "pi": lambda: np.array([[np.pi]]),
    "eps": lambda: np.array([[2.0**-52]]),
    "size": _size,
    "numel": lambda x: np.array([[array(x).size]], float),
    "length": lambda x: np.array([[max(x.shape) if array(x).size else 0]], float),
    "isempty": lambda x: np.array([[array(x).size == 0]]),
    "isfield": lambda x, name: np.array([[isinstance(x, dict) and name in x]]),
    "ismember": lambda x, among: np.isin(numbers(x), numbers(among)),
    "find": _find,
    "sum": functools.partial(_reduced, np.add),
    "any": functools.partial(_reduced, np.logical_or),
    "all": functools.partial(_reduced, np.logical_and),
    "min": functools.partial(_extreme, np.fmin),
    "max": functools.partial(_extreme, np.fmax),
    "repmat": _repmat,
    "struct": _struct,
    "idx_dcline": lambda: {name: np.array([[k]], float) for name, k in _DC_LINE.items()},
}
