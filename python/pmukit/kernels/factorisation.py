"""Sparse symmetric factorisation with a reusable ordering, the selected inverse, and rank."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array, eye_array

from pmukit import _core
from pmukit._arrays import Floats, Indices, as_complexes, as_floats, as_indices, as_threads
from pmukit.errors import InputError, NumericalError
from pmukit.kernels._sparse import as_rows, pattern_of, row_of_entries


def _square(matrix: Any) -> csr_array:
    rows = as_rows(matrix, "matrix")
    if rows.shape[0] != rows.shape[1]:
        raise InputError(f"matrix: expected a square one, got shape {rows.shape}")
    return rows


class Ordering:
    """A fill-reducing order and the factor's pattern, for any matrix with entries only here."""

    def __init__(self, pattern: Any) -> None:
        rows = _square(pattern)
        ones = csr_array((np.ones(rows.nnz), rows.indices, rows.indptr), rows.shape)
        self.pattern = as_rows(ones + ones.T + eye_array(rows.shape[0]), "pattern")
        self._native = _core.estimation.Symbolic(pattern_of(self.pattern))
        self.order: Indices = self._native.order()
        self.factor_entries: int = self._native.entries()

    def __reduce__(self) -> tuple[Any, ...]:
        return Ordering, (self.pattern,)


class Cholesky:
    """L D L' of a symmetric positive definite matrix."""

    def __init__(self, matrix: Any, ordering: Ordering | None = None) -> None:
        self.matrix = rows = _square(matrix)
        values = as_floats(rows.data, "matrix")
        if rows.nnz and abs(rows - rows.T).max() > 1e-9 * np.abs(values).max():
            raise InputError("matrix: it is not symmetric")
        self.ordering = ordering or Ordering(rows)
        if self.ordering.pattern.shape != rows.shape:
            raise InputError("the ordering is for a matrix of another size")
        self._native = _core.estimation.Cholesky(
            self.ordering._native, row_of_entries(rows), pattern_of(rows)[1], values
        )
        if self._native.singular():
            raise NumericalError("the matrix is not positive definite to working precision")

    def __reduce__(self) -> tuple[Any, ...]:
        return Cholesky, (self.matrix, self.ordering)

    def solve(self, right: ArrayLike, *, threads: int | None = None) -> Floats:
        """The solution for one right-hand side, or for each row of a batch."""
        single = np.ndim(right) == 1
        batch = as_floats(np.atleast_2d(right), "right", (None, self.matrix.shape[0]))
        solutions = self._native.solve(batch, as_threads(threads))
        return solutions[0] if single else solutions

    def inverse_at(self, rows: ArrayLike, columns: ArrayLike) -> Floats:
        """Entries of the inverse, which must lie on the ordering's pattern."""
        return self._native.inverse_at(as_indices(rows, "rows"), as_indices(columns, "columns"))

    def selected_inverse(self) -> csr_array:
        """The inverse's entries on the ordering's pattern."""
        pattern = self.ordering.pattern
        values = self.inverse_at(row_of_entries(pattern), pattern.indices)
        return csr_array((values, pattern.indices, pattern.indptr), pattern.shape, copy=True)


def undetermined_columns(matrix: Any) -> Indices:
    """The unknowns that `matrix @ x = b` leaves open, however its rows and columns are scaled."""
    rows = as_rows(matrix, "matrix")
    values = as_complexes(rows.data, "matrix")
    return _core.estimation.undetermined_columns(pattern_of(rows), values, rows.shape[1])
