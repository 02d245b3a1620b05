"""Target edge lengths."""

from __future__ import annotations

import numpy as np

from ...arrays import Floats
from ..geometry import largest_curvature, shape_operators, vertex_normals
from ..periodic import PeriodicSurface

GROWTH = 1.25


def curvature_sizes(
    surface: PeriodicSurface, longest: float, shortest: float, angle: float
) -> Floats:
    """A length at each vertex over which the normal turns by ``angle``, smoothly graded."""
    curvature = largest_curvature(shape_operators(surface, vertex_normals(surface)))
    sizes = angle / np.maximum(curvature, 1e-300)
    return graded(surface, np.clip(sizes, min(shortest, longest), longest))


def graded(surface: PeriodicSurface, sizes: Floats) -> Floats:
    """Shorten the lengths near short ones, so that they change gently."""
    for _ in range(4):
        sizes = np.minimum(sizes, GROWTH * surface.topology.ring_minimum(sizes))
    return sizes
