"""Whether shell theory, and this mesh, suit a wall."""

from __future__ import annotations

import numpy as np

from ..surface import geometry
from ..surface.periodic import PeriodicSurface

THICKEST, DENSEST = 0.3, 0.25
"""Thickness x typical curvature, and density, beyond which the error passes about 3 %."""
COARSEST = 1.5
"""Edge length^2 x typical curvature / thickness beyond which the error passes about 1 %."""


def wall_warnings(surface: PeriodicSurface, thickness: float, length: float) -> tuple[str, ...]:
    """``length`` converts the surface's unit to the user's."""
    forms = geometry.shape_operators(surface, geometry.vertex_normals(surface))
    curvature, areas = geometry.largest_curvature(forms), geometry.vertex_areas(surface)
    typical = max(np.sqrt(np.average(curvature**2, weights=areas)), 1e-300)
    thickest = min(THICKEST / typical, DENSEST * np.prod(surface.cell) / surface.area)
    # Facets stand off the smooth surface by about edge^2 x curvature / 8: a dent in a thin wall.
    dents = (surface.sides**2).sum(axis=2).mean(axis=1) * curvature[surface.faces].mean(axis=1)
    coarseness = np.average(dents, weights=surface.face_areas) / thickness
    warnings = []
    if thickness > thickest:
        warnings.append(
            f"The wall is too thick for shell theory, which holds up to about "
            f"{thickest * length:.2g} here. Confirm the result with solid elements."
        )
    if coarseness > COARSEST:
        wanted = surface.edge_lengths.mean() * length * np.sqrt(COARSEST / coarseness / 2)
        warnings.append(
            "The mesh is too coarse for this wall, so the stiffness comes out too low. "
            f"Use an edge length of {wanted:.2g} or less."
        )
    return tuple(warnings)
