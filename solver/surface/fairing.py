"""Bi-Laplacian fairing."""

from __future__ import annotations

import numpy as np
from scipy import sparse

from ..arrays import Floats, Mask, dot
from ..linear import superlu
from .geometry import edge_cotangents, laplacian, vertex_areas, vertex_normals
from .periodic import PeriodicSurface


def weighted_pull(surface: PeriodicSurface, weights: Floats) -> Floats:
    """The Laplacian of the positions. It is taken from edge vectors, so seams do not show in it."""
    return -surface.topology.sum_corners(
        weights[surface.topology.face_edges][:, :, None] * surface.sides
    )


def _solve(
    surface: PeriodicSurface, free: Mask, weights: Floats, masses: Floats
) -> PeriodicSurface:
    columns = laplacian(surface, weights)[:, free]
    weighed = columns.T @ sparse.diags(1 / masses)
    vertices = surface.vertices.copy()
    vertices[free] -= superlu(weighed @ columns)(weighed @ weighted_pull(surface, weights))
    return surface.moved(vertices)


def fair(surface: PeriodicSurface, free: Mask) -> PeriodicSurface:
    """Move the ``free`` vertices to the smoothest patch that joins the rest with no kink.

    A pass with equal weights untangles a fresh patch; one with cotangents then gives it its shape.
    Every sheet needs a vertex that is not free.
    """
    surface = _solve(surface, free, np.ones(len(surface.topology.edges)), np.ones(len(free)))
    areas = vertex_areas(surface)
    weights = np.clip(edge_cotangents(surface), 0.05, 5)
    return _solve(surface, free, weights, np.maximum(areas, 1e-4 * areas.mean()))


def without_dents(surface: PeriodicSurface, sweeps: int) -> PeriodicSurface:
    """Even out the mean curvature between neighbours, which moves no vertex far.

    Dividing a coarse mesh leaves dents at the scale of its old triangles, and they cost stiffness.
    """
    weights, areas = edge_cotangents(surface), vertex_areas(surface)
    normals, stiffness = vertex_normals(surface), laplacian(surface, np.maximum(weights, 0))
    pull, heights = dot(weighted_pull(surface, weights), normals), np.zeros(len(areas))
    rates = 0.25 * areas / np.maximum(stiffness.diagonal(), 1) ** 2
    for _ in range(sweeps):
        heights -= rates * (stiffness @ ((pull + stiffness @ heights) / areas))
    return surface.moved(surface.vertices + heights[:, None] * normals)
