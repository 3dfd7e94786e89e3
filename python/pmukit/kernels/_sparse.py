"""SciPy's sparse matrices on their way into the kernels."""

from typing import Any

import numpy as np
from scipy.sparse import csr_array

from pmukit._arrays import Indices, as_indices
from pmukit.errors import InputError


def as_rows(matrix: Any, name: str) -> csr_array:
    """Compressed rows, sorted and without repeats. Stored zeros stay: they are in the pattern."""
    try:
        rows = csr_array(matrix)
        rows.check_format(full_check=True)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name}: not a matrix ({error})") from None
    if rows.ndim != 2:
        raise InputError(f"{name}: expected a matrix, got shape {rows.shape}")
    if not rows.has_canonical_format:
        rows = rows.copy()
        rows.sum_duplicates()
    return rows


def pattern_of(rows: csr_array) -> tuple[Indices, Indices]:
    return as_indices(rows.indptr, "offsets"), as_indices(rows.indices, "indices")


def row_of_entries(rows: csr_array) -> Indices:
    return np.repeat(np.arange(rows.shape[0], dtype=np.int32), np.diff(rows.indptr))
