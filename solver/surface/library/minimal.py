"""Relax a surface to the minimal surface nearby.

Periodic minimal surfaces are saddle points of the area, so shrinking the area would lead away from
them. The squared mean curvature is minimized instead, by Levenberg-Marquardt steps.
"""

from __future__ import annotations

import numpy as np
from scipy import sparse

from ...arrays import Floats, dot
from ...errors import SolverError
from ...linear import superlu
from .. import geometry
from ..fairing import weighted_pull
from ..periodic import PeriodicSurface
from ..remesh import curvature_sizes, remesh
from .level_set import TURN, is_untangled

ROUNDS, STEPS = 25, 3
SETTLED = 0.01
"""The root mean square of the mean curvature that counts as zero, in a cell of side 2."""


def _residual(surface: PeriodicSurface) -> tuple[Floats, float]:
    """The derivative of the area in each vertex's normal offset, and the mean curvature's size."""
    pull = weighted_pull(surface, geometry.edge_cotangents(surface))
    residual = dot(pull, geometry.vertex_normals(surface))
    return residual, np.sqrt(residual**2 @ (1 / geometry.vertex_areas(surface)) / surface.area) / 2


def _descend(surface: PeriodicSurface, damping: float) -> tuple[PeriodicSurface, float]:
    """One step that lowers the mean curvature, and the damping for the next."""
    (residual, before), areas = _residual(surface), geometry.vertex_areas(surface)
    normals, stiffness = geometry.vertex_normals(surface), geometry.laplacian(surface)
    gauss = 2 * np.pi - surface.topology.sum_corners(geometry.corner_angles(surface))
    jacobi = stiffness + sparse.diags(2 * gauss)
    for _ in range(5):
        # J / (J^2 + damping) is the real part of 1 / (J + i sqrt(damping)), which is far sparser.
        offsets = -superlu(jacobi + sparse.diags(1j * damping**0.5 * areas))(residual + 0j).real
        trial = surface.moved(surface.vertices + offsets[:, None] * normals)
        upright = dot(trial.face_normals, surface.face_normals).min() > 0.7
        if upright and _residual(trial)[1] < before:
            return trial, max(damping / 5, 0.1)
        damping *= 6
    return surface, damping


def _settle(surface: PeriodicSurface, size: float) -> PeriodicSurface:
    damping, best, idle = 100.0, np.inf, 0
    for _ in range(ROUNDS):
        sizes = curvature_sizes(surface, size, size / 4, TURN)
        surface = start = remesh(surface, sizes, passes=2)
        for _ in range(STEPS):
            surface, damping = _descend(surface, damping)
            if _residual(surface)[1] < SETTLED:
                break
        moved = np.abs(surface.vertices - start.vertices).max()
        left = _residual(surface)[1]
        best, idle = (left, 0) if left < 0.9 * best else (best, idle + 1)
        if (left < SETTLED and moved < size / 4) or idle == 3:
            break
    return surface


def relax_to_minimal(surface: PeriodicSurface, edge_length: float) -> PeriodicSurface:
    """Settle on a coarse mesh first, where the long way is cheap."""
    unit = surface.unit_length
    surface, size = surface.scaled(1 / unit), edge_length / unit
    for length in sorted({max(size, 0.12), size}, reverse=True):
        surface = _settle(surface, length)
        if _residual(surface)[1] > 5 * SETTLED or not is_untangled(surface):
            raise SolverError(
                "No minimal surface was found near this level set; there may be none of its shape "
                "in this cell. Use a cubic cell, level 0 and no perturbation, or turn minimal off."
            )
    return surface.scaled(unit)
