"""Assemble and factorize a symmetric positive semidefinite finite-element matrix."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import sparse

from ..arrays import Floats, Ints
from ..errors import SolverError
from ..linear import Solve, superlu

try:
    import cvxopt
    import cvxopt.amd
    import cvxopt.cholmod
except (ImportError, OSError):  # no wheel for this platform, or one that does not load
    cvxopt = None


SHIFTS = (1e-12, 1e-10, 1e-8)
"""Tried in turn on the diagonal, relative to its mean. Pinning vertices would not do: planes and
tubes have many more free motions than the three translations."""


def _before(counts: Ints) -> Ints:
    return np.cumsum(counts) - counts


def _ranges(starts: Ints, counts: Ints) -> Ints:
    """All of ``range(start, start + count)`` in one row."""
    return np.repeat(starts - _before(counts), counts) + np.arange(counts.sum())


class Pattern:
    """The sparsity of one connectivity, with the symbolic analysis that goes with it.

    It owns one factor, so each ``factorize`` outdates the solve function that the last returned.
    """

    def __init__(self, nodes: Ints, widths: Ints, edges: Ints) -> None:
        """``nodes`` lists those of each face; ``widths`` says how many unknowns every node has.

        The nodes are the vertices, followed by the ``edges`` if those have unknowns. Pairs of
        nodes are sorted, not pairs of unknowns, of which there are many times more.
        """
        count, firsts = len(widths), _before(widths)
        self.size, self._widths, self._edges = int(widths.sum()), widths, edges
        left, right = np.tril_indices(nodes.shape[1])
        one, other = nodes.T[left], nodes.T[right]
        keys = np.minimum(one, other) * count + np.maximum(one, other)
        keys, blocks = np.unique(keys.ravel(), return_inverse=True)
        columns, rows = np.divmod(keys, count)

        # Each unknown of a column node repeats the node's run of rows.
        heights = np.bincount(columns, widths[rows], count).astype(np.int64)
        runs, starts = _before(heights), _before(heights * widths)
        owners = np.repeat(np.arange(count), widths)
        run_rows = _ranges(firsts[rows], widths[rows])
        self._rows = run_rows[_ranges(runs[owners], heights[owners])]
        self._columns = np.repeat(np.arange(self.size), heights[owners])
        self._diagonal = np.flatnonzero(self._rows == self._columns)

        corners = (starts[columns] + _before(widths[rows]) - runs[columns])[blocks].reshape(
            one.shape
        )
        strides = heights[np.minimum(one, other)]
        down, across = np.where(one < other, strides, 1), np.where(one < other, 1, strides)
        local = widths[nodes[0]]
        node, part = np.repeat(np.arange(len(local)), local), _ranges(0 * local, local)
        i, j = np.tril_indices(len(node))
        slots = np.empty((len(i), len(nodes)), np.int64)
        for entry, pair in enumerate(node[i] * (node[i] + 1) // 2 + node[j]):
            slots[entry] = (
                corners[pair] + part[i[entry]] * down[pair] + part[j[entry]] * across[pair]
            )
        self._slots, self._picked = slots.T.ravel(), i * len(node) + j
        self._matrix: Any = None
        self._factor: Any = None

    def assemble(self, operator: Floats) -> Floats:
        """The lower triangle of the sum of operator^T operator over the faces."""
        blocks = np.ascontiguousarray(operator.transpose(0, 2, 1)) @ operator
        lower = blocks.reshape(len(blocks), -1).take(self._picked, axis=1)
        return np.bincount(self._slots, lower.ravel(), len(self._rows))

    def matrix(self, values: Floats) -> sparse.csc_matrix:
        lower = sparse.csc_matrix((values, (self._rows, self._columns)), shape=(self.size,) * 2)
        return (lower + sparse.tril(lower, -1).T).tocsc()

    def factorize(self, values: Floats, diagonal: Floats | float = 0.0) -> Solve:
        """Factorize assembled ``values`` with ``diagonal`` added."""
        if np.isfinite(values).all():
            for shift in SHIFTS:
                shifted = values.copy()
                shifted[self._diagonal] += diagonal + shift * values[self._diagonal].mean()
                try:
                    return self._cholmod(shifted) if cvxopt else superlu(self.matrix(shifted))
                except (ArithmeticError, RuntimeError):
                    continue
        raise SolverError(
            "The stiffness matrix could not be factorized, most likely because some triangles "
            "are nearly flat. Remesh the surface and try again."
        )

    def prepare(self) -> None:
        """Do the symbolic analysis now, rather than in the first factorization."""
        if cvxopt and self._matrix is None:
            rows, columns = cvxopt.matrix(self._rows), cvxopt.matrix(self._columns)
            self._matrix = cvxopt.spmatrix(0.0, rows, columns, (self.size, self.size))
            self._factor = self._analyse()

    def _analyse(self) -> Any:
        """Order the vertices by minimum degree, and put each edge just before its first vertex.

        That is quicker than ordering the unknowns, and it leaves less fill.
        """
        dense, (first, second) = cvxopt.matrix, self._edges.T.copy()
        graph = cvxopt.spmatrix(1.0, dense(second), dense(first), (int(second.max()) + 1,) * 2)
        places = np.argsort(np.array(cvxopt.amd.order(graph)).ravel()).astype(float)
        places = np.concatenate([places, places[self._edges].min(axis=1) - 0.5])
        order = np.argsort(np.repeat(places[: len(self._widths)], self._widths), kind="stable")
        options = cvxopt.cholmod.options
        saved = dict(options)
        options["nmethods"] = 1
        try:
            return cvxopt.cholmod.symbolic(self._matrix, p=dense(order))
        finally:
            options.clear()
            options.update(saved)

    def _cholmod(self, values: Floats) -> Solve:
        dense = cvxopt.matrix
        self.prepare()
        self._matrix.V = dense(values)
        cvxopt.cholmod.numeric(self._matrix, self._factor)

        def solve(loads: Floats) -> Floats:
            result = dense(np.asfortranarray(loads))
            cvxopt.cholmod.solve(self._factor, result)
            return np.array(result).reshape(loads.shape)

        return solve
