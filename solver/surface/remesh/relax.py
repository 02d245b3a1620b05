"""Even out the triangles by sliding vertices along the surface."""

from __future__ import annotations

import numpy as np

from ...arrays import PREVIOUS, dot, unit
from ..geometry import shape_operators, vertex_normals
from .draft import Draft


def relax(draft: Draft, sweeps: int = 2) -> Draft:
    """Move each vertex toward the centre of its faces, following the surface's curvature."""
    surface, topology = draft.surface, draft.surface.topology
    normals = vertex_normals(surface)
    forms = shape_operators(surface, normals)
    density = draft.sizes[surface.faces].sum(axis=1) ** -2.0
    for _ in range(sweeps):
        weights = np.repeat(surface.face_areas * density, 3).reshape(-1, 3)
        to_centre = (surface.sides - surface.sides.take(PREVIOUS, axis=1)) / 3
        slide = topology.sum_corners(weights[:, :, None] * to_centre)
        slide /= np.maximum(topology.sum_corners(weights), 1e-300)[:, None]
        slide -= dot(slide, normals)[:, None] * normals
        turn = np.einsum("nij,nj->ni", forms, slide)
        turn /= np.maximum(1, 2 * np.sqrt(dot(turn, turn)))[:, None]
        step = slide + dot(slide, turn)[:, None] / 2 * normals
        for _ in range(4):
            trial = surface.moved(surface.vertices + step)
            tilted = dot(trial.face_normals, surface.face_normals) < 0.5
            tilted &= dot(trial.face_normals, normals[surface.faces[:, 0]]) < 0.5
            if not tilted.any():
                surface, normals = trial, unit(normals - turn)
                break
            step[surface.faces[tilted]] = turn[surface.faces[tilted]] = 0
    return Draft(surface, np.concatenate([normals, draft.data[:, 3:]], axis=1))
