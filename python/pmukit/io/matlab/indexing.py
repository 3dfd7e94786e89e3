"""Reading, writing and deleting parts of a matrix: from 1, and column by column, as in MATLAB."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from pmukit.io.matlab.syntax import Refusal
from pmukit.io.matlab.values import Array, array, check_size


def extents(matrix: Array, subscripts: int) -> tuple[int, ...]:
    """What `end` stands for in each subscript."""
    if subscripts not in (1, 2):
        raise Refusal("a matrix takes one or two subscripts")
    return matrix.shape if subscripts == 2 else (matrix.size,)


def read(matrix: Array, subscripts: Sequence[Any]) -> Array:
    at = _all_positions(matrix, subscripts, within=True)
    if len(at) == 2:
        return matrix[np.ix_(*at)]
    picked, subscript = matrix.T.flat[at[0]], subscripts[0]
    if _is_colon(subscript):
        return picked[:, None]
    if subscript.dtype == bool:
        shape = (1, -1) if len(subscript) == 1 else (-1, 1)
    else:
        shape = subscript.shape
    if 1 in shape and 1 in matrix.shape and matrix.size != 1:  # a vector keeps its direction
        shape = (1, -1) if len(matrix) == 1 else (-1, 1)
    return picked.reshape(shape, order="F")


def write(matrix: Array, subscripts: Sequence[Any], value: Array) -> Array:
    """Changes `matrix` in place, unless it has to grow."""
    at = _all_positions(matrix, subscripts, within=False)
    if matrix.shape == (0, 0) and len(at) == 2:  # a colon then takes its length from the value
        at = [np.arange(value.shape[k]) if _is_colon(subscripts[k]) else at[k] for k in (0, 1)]
    counts = [len(positions) for positions in at]
    fits = [n for n in counts if n != 1] == [n for n in value.shape if n != 1]
    if value.size != 1 and not (fits or counts == [value.size]):
        wanted = "x".join(map(str, counts))
        raise Refusal("cannot put {}x{} values into {} cells".format(*value.shape, wanted))
    if 0 in counts:
        return matrix
    if value.dtype != matrix.dtype:
        matrix = matrix.astype(np.float64)
    needed = [int(positions.max()) + 1 for positions in at]
    if len(at) == 2:
        matrix = _grown(matrix, *needed)
        matrix[np.ix_(*at)] = value if value.size == 1 else value.reshape(counts)
        return matrix
    if needed[0] > matrix.size:
        if min(matrix.shape) > 1:
            raise Refusal(f"index {needed[0]} is beyond the {matrix.size} cells of the matrix")
        matrix = _grown(matrix, *((1, needed[0]) if len(matrix) <= 1 else (needed[0], 1)))
    matrix.T.flat[at[0]] = value.ravel(order="F")
    return matrix


def delete(matrix: Array, subscripts: Sequence[Any]) -> Array:
    at = _all_positions(matrix, subscripts, within=True)
    if len(at) == 1 and 1 in matrix.shape:
        return np.delete(matrix, at[0], axis=int(len(matrix) == 1))
    if len(at) == 2 and _is_colon(subscripts[1]):
        return np.delete(matrix, at[0], axis=0)
    if len(at) == 2 and _is_colon(subscripts[0]):
        return np.delete(matrix, at[1], axis=1)
    raise Refusal("only whole rows or columns can be deleted")


def _is_colon(subscript: Any) -> bool:
    return isinstance(subscript, str) and subscript == ":"


def _all_positions(matrix: Array, subscripts: Sequence[Any], *, within: bool) -> list[Array]:
    found = []
    for subscript, extent in zip(subscripts, extents(matrix, len(subscripts)), strict=True):
        positions = np.arange(extent) if _is_colon(subscript) else _positions(array(subscript))
        if within and positions.max(initial=-1) >= extent:
            raise Refusal(f"index {positions.max() + 1} is beyond the last one, {extent}")
        found.append(positions)
    check_size(*map(len, found))
    return found


def _positions(subscript: Array) -> Array:
    flat = subscript.ravel(order="F")
    if flat.dtype == bool:
        return np.flatnonzero(flat)
    if not ((flat >= 1) & (flat == np.floor(flat))).all():
        raise Refusal("an index must be a whole number from 1")
    check_size(flat.max(initial=0))
    return flat.astype(np.intp) - 1


def _grown(matrix: Array, rows: int, columns: int) -> Array:
    height, width = matrix.shape
    if rows <= height and columns <= width:
        return matrix
    shape = max(rows, height), max(columns, width)
    check_size(*shape)
    larger = np.zeros(shape, matrix.dtype)
    larger[:height, :width] = matrix
    return larger


def cost(before: Array, subscripts: Sequence[Any], after: Array) -> int:
    """The number of cells that a write or a deletion touched."""
    if after is not before:
        return before.size + after.size
    return math.prod(map(len, _all_positions(after, subscripts, within=False)))
