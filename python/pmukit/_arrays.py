"""Array types, and conversions that refuse to lose information."""

import numbers
import os
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pmukit.errors import InputError

Indices: TypeAlias = NDArray[np.int32]
Mask: TypeAlias = NDArray[np.bool_]
Floats: TypeAlias = NDArray[np.float64]
Complexes: TypeAlias = NDArray[np.complex128]
Shape: TypeAlias = tuple[int | None, ...]  # None: any length

_MOST = 2**31 - 1


def _shaped(values: ArrayLike, name: str, shape: Shape, kinds: str, wanted: str) -> NDArray[Any]:
    try:
        array = np.asarray(values)
    except (ValueError, TypeError) as error:
        raise InputError(f"{name}: not a rectangular array of {wanted}") from error
    if array.shape == (0,) and shape[0] in (None, 0):
        array = array.reshape([length or 0 for length in shape])
    if array.ndim != len(shape) or any(
        want not in (None, got) for want, got in zip(shape, array.shape, strict=True)
    ):
        expected = ", ".join("any" if length is None else str(length) for length in shape)
        raise InputError(f"{name}: expected shape ({expected}), got {array.shape}")
    if array.size and array.dtype.kind not in kinds:
        raise InputError(f"{name}: expected {wanted}, got {array.dtype}")
    return array


def as_indices(
    values: ArrayLike, name: str, shape: Shape = (None,), *, below: int = _MOST
) -> Indices:
    """Whole numbers from 0 to `below` - 1."""
    array = _shaped(values, name, shape, "iu", "integer indices")
    if array.size and (array.min() < 0 or array.max() >= below):
        bad = array[(array < 0) | (array >= below)].flat[0]
        raise InputError(f"{name}: index {bad} is outside 0..{below - 1}")
    return np.ascontiguousarray(array, dtype=np.int32)


def as_mask(values: ArrayLike, name: str, shape: Shape) -> Mask:
    """Booleans, or numbers that are all 0 or 1."""
    array = _shaped(values, name, shape, "biuf", "booleans")
    if array.dtype.kind != "b" and not ((array == 0) | (array == 1)).all():
        raise InputError(f"{name}: expected booleans, or only 0 and 1")
    return np.ascontiguousarray(array, dtype=np.bool_)


def as_floats(values: ArrayLike, name: str, shape: Shape = (None,)) -> Floats:
    """Finite real numbers."""
    array = np.ascontiguousarray(_shaped(values, name, shape, "biuf", "numbers"), dtype=np.float64)
    if not np.isfinite(array).all():
        raise InputError(f"{name}: expected finite numbers")
    return array


def as_complexes(values: ArrayLike, name: str, shape: Shape = (None,)) -> Complexes:
    """Finite complex numbers."""
    array = _shaped(values, name, shape, "biufc", "numbers")
    if not np.isfinite(array).all():
        raise InputError(f"{name}: expected finite numbers")
    return np.ascontiguousarray(array, dtype=np.complex128)


def as_count(value: object, name: str, *, least: int = 0, most: int = _MOST) -> int:
    """One whole number within limits."""
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise InputError(f"{name} must be a whole number, not {value!r}")
    if not least <= int(value) <= most:
        limit = f"at least {least}" if int(value) < least else f"at most {most}"
        raise InputError(f"{name} must be {limit}, not {value}")
    return int(value)


def as_amount(value: object, name: str) -> float:
    """One finite number, zero or more."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise InputError(f"{name} must be a number, not {value!r}")
    if not 0 <= float(value) < np.inf:
        raise InputError(f"{name} must be finite and not negative, not {value}")
    return float(value)


def as_seed(value: object) -> int:
    return as_count(value, "seed", most=2**64 - 1)


def as_threads(threads: int | None) -> int:
    """The thread count to use: by default, every core this process may run on."""
    if threads is not None:
        return as_count(threads, "threads", least=1, most=256)
    if hasattr(os, "sched_getaffinity"):
        return min(len(os.sched_getaffinity(0)), 256)
    return os.cpu_count() or 1


def frozen(array: NDArray[Any]) -> NDArray[Any]:
    """A read-only copy, so that nobody else holds a way to change it."""
    copy = np.array(array)
    copy.flags.writeable = False
    return copy


def as_solver(name: str) -> str:
    if name not in ("auto", "highs", "gurobi"):
        raise InputError(f"unknown solver {name!r}; choose from auto, highs, gurobi")
    return name
