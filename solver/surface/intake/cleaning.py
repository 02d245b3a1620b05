"""Weld doubled vertices and drop faces that are not part of the surface."""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

from ...arrays import NEXT, Ints, cross, distinct_rows, dot, group_leaders, label_groups, norm
from .patch import Patch


def proper_faces(faces: Ints) -> Ints:
    """Drop faces that repeat a vertex or another face."""
    faces = faces[(faces != faces[:, NEXT]).all(axis=1)]
    return faces[distinct_rows(np.sort(faces, axis=1))[0]] if len(faces) else faces


def merged(patch: Patch, first: Ints, second: Ints) -> Patch:
    """Make each ``first`` vertex one with its ``second``."""
    labels = label_groups(len(patch.points), first, second)
    return patch.with_faces(proper_faces(group_leaders(labels)[patch.faces]))


def _without_flaps(patch: Patch) -> Patch:
    """Drop faces of no area that hang on the mesh. Those that are part of it must stay."""
    corners = patch.points[patch.faces]
    sides = corners[:, NEXT] - corners
    flat = norm(cross(sides[:, 0], sides[:, 1])) <= patch.precision * np.sqrt(
        dot(sides, sides).max(1)
    )
    uses = patch.uses[1].reshape(-1, 3)
    hanging = flat & ((uses != 2).all(axis=1) | ((uses == 1).sum(axis=1) > 1))
    return patch.with_faces(patch.faces[~hanging]) if hanging.any() else patch


def clean(patch: Patch, repairs: list[str]) -> Patch:
    """Return the mesh without doubles, and add what was done to ``repairs``."""
    used = patch.with_faces(patch.faces)
    result = _without_flaps(
        used.with_faces(proper_faces(distinct_rows(used.points)[1][used.faces]))
    )
    rim = result.rim_vertices
    pairs = rim[cKDTree(result.points[rim]).query_pairs(result.precision, output_type="ndarray")]
    if len(pairs):
        result = merged(result, *pairs.T)
    for count, text in (
        (len(patch.points) - len(used.points), "Removed {:,} loose vertices."),
        (len(used.points) - len(result.points), "Merged {:,} doubled vertices."),
        (len(used.faces) - len(result.faces), "Removed {:,} doubled or zero-area faces."),
    ):
        if count:
            repairs.append(text.format(count))
    return result
