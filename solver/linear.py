"""SciPy's sparse factorization, tuned."""

from __future__ import annotations

from collections.abc import Callable

from scipy import sparse
from scipy.sparse.linalg import splu

from .arrays import Floats

Solve = Callable[[Floats], Floats]


def superlu(matrix: sparse.spmatrix) -> Solve:
    """For a symmetric positive definite matrix this is five times as fast as the defaults."""
    options = {"SymmetricMode": True}
    return splu(matrix.tocsc(), "MMD_AT_PLUS_A", diag_pivot_thresh=0.0, options=options).solve
