"""Limited-memory BFGS for normal offsets, with a memory that survives remeshing."""

from __future__ import annotations

import numpy as np
from scipy import sparse

from ..arrays import Floats
from ..linear import superlu
from ..surface.geometry import edge_cotangents, laplacian, vertex_areas
from ..surface.periodic import PeriodicSurface

PAIRS = 20
FIRST_MOVE = 0.02
LEAST_CURVATURE = 3e-3


class Memory:
    """An estimate of the inverse Hessian.

    It starts from (M + L + 0.01 L M^-1 L)^-1: the stiffness depends on curvature, so its Hessian is
    of fourth order. Changes of gradient are kept per unit area, which lets them be interpolated
    onto a new mesh like any other field.
    """

    def __init__(self) -> None:
        self.scale: float | None = None
        self.fields: Floats = np.zeros((0, 0))

    def settle_on(self, surface: PeriodicSurface, fields: Floats | None) -> None:
        """Move to a new mesh, with ``fields`` as remeshing carried them; None forgets the steps."""
        self._areas = areas = vertex_areas(surface)
        stiffness = laplacian(surface, np.maximum(edge_cotangents(surface), 0))
        bending = stiffness @ sparse.diags(1 / areas) @ stiffness
        self._smooth = superlu(sparse.diags(areas) + stiffness + 0.01 * bending)
        self.fields = np.zeros((len(areas), 0)) if fields is None else fields

    def start_with(self, gradient: Floats) -> None:
        """With nothing learnt yet, size the estimate so that this gradient gives a modest step."""
        if self.scale is None:
            self.scale = FIRST_MOVE / max(np.abs(self._smooth(gradient)).max(), 1e-300)

    def direction(self, gradient: Floats) -> Floats:
        """The quasi-Newton step uphill, by the two-loop recursion; or one for each column."""
        self.start_with(gradient)
        steps, changes = self.fields[:, ::2].T.copy(), self.fields[:, 1::2].T * self._areas
        curvatures = np.einsum("kn,kn->k", steps, changes)
        usable = np.flatnonzero(curvatures > 0)
        shares, rest = {}, gradient.copy()
        for k in usable[::-1]:
            shares[k] = steps[k] @ rest / curvatures[k]
            rest -= np.multiply.outer(changes[k], shares[k])
        direction = self.scale * self._smooth(rest)
        for k in usable:
            direction += np.multiply.outer(
                steps[k], shares[k] - changes[k] @ direction / curvatures[k]
            )
        return direction

    def learn(self, step: Floats, fall: Floats) -> None:
        """Record a step and the fall of the gradient along it."""
        curvature, size = step @ fall, fall @ self._smooth(fall)
        if curvature > 0 and size > 0:
            self.scale = curvature / size
            self.fields = np.column_stack(
                [self.fields[:, -2 * PAIRS + 2 :], step, fall / self._areas]
            )
        elif self.scale is not None:
            self.scale *= 2

    def temper(self, step: Floats, fall: Floats, scale: float) -> None:
        """``learn``, for a merit of this scale that may have no curvature left to learn.

        That happens at a target, and would let the estimate grow without bound.
        """
        self.learn(step, fall + LEAST_CURVATURE * scale * self._areas * step)
        self.scale = self.scale and min(self.scale, 1 / (LEAST_CURVATURE * scale))

    def forget(self) -> None:
        self.fields = self.fields[:, :0]

    def shorten(self, share: float) -> None:
        """Take a shorter first step."""
        self.scale = self.scale and share * self.scale
