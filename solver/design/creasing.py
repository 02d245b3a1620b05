"""A penalty that keeps creases round enough for the mesh to follow.

Many objectives favour flat plates that meet at an angle. Left alone, such a crease sharpens until
one edge folds over and no further step is possible.
"""

from __future__ import annotations

import numpy as np

from ..arrays import NEXT, Floats, cross, dot
from ..surface.geometry import fold_cosines
from ..surface.periodic import PeriodicSurface

ONSET, FULL = np.cos(np.radians([45, 75]))


def crease_penalty(surface: PeriodicSurface, weight: float) -> tuple[float, Floats]:
    """The value, at ``weight`` for each edge that is fully folded, and its gradient."""
    depths = (ONSET - fold_cosines(surface)) / (ONSET - FULL)
    edges, gradient = np.flatnonzero(depths > 0), np.zeros(surface.vertices.shape)
    pairs, depths = surface.topology.halves[edges] // 3, depths[edges]
    for own, other in (pairs.T, pairs.T[::-1]):
        normals = surface.face_normals[own][:, None]
        slopes = cross(normals, surface.sides[own][:, NEXT]) / (
            2 * surface.face_areas[own, None, None]
        )
        rates = dot(slopes, surface.face_normals[other][:, None]) * depths[:, None] ** 2
        np.add.at(gradient, surface.faces[own], rates[:, :, None] * normals)
    return weight * float((depths**3).sum()), gradient * (3 * weight / (ONSET - FULL))
