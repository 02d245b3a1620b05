"""Distances between sheets that face each other, or between the walls of a neck."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from ..arrays import NEXT, Floats, Ints, cross, dot, norm, unit
from .geometry import vertex_normals
from .periodic import PeriodicSurface

FACING = 0.8
"""A face is across from a vertex, not beside it, if the way to it has this cosine to the normal."""


class Gaps(NamedTuple):
    """From ``vertices`` to the nearest points of ``faces``, which have barycentric ``weights``."""

    vertices: Ints
    faces: Ints
    weights: Floats
    offsets: Floats

    @property
    def widths(self) -> Floats:
        return norm(self.offsets)

    def take(self, which: Ints) -> Gaps:
        return Gaps(*(array[which] for array in self))

    def narrowest(self) -> Gaps:
        """Keep the narrowest gap of each vertex."""
        order = np.lexsort((self.widths, self.vertices))
        return self.take(order[np.unique(self.vertices[order], return_index=True)[1]])


def nearest_on_faces(
    surface: PeriodicSurface, points: Floats, faces: Ints
) -> tuple[Floats, Floats]:
    """The point of each face nearest to its one of ``points``: weights, and the way there."""
    sides, rows = surface.sides.take(faces, axis=0), np.arange(len(faces))
    first = surface.nearest_image(surface.vertices[surface.faces[faces, 0]] - points)
    corners = np.stack([first, first + sides[:, 0], first - sides[:, 2]], axis=1)
    areas = dot(cross(corners, sides), surface.face_normals[faces][:, None])[:, NEXT]
    shares = np.clip(-dot(corners, sides) / dot(sides, sides), 0, 1)
    side = norm(corners + shares[:, :, None] * sides).argmin(axis=1)
    weights = np.zeros((len(faces), 3))
    weights[rows, side], weights[rows, (side + 1) % 3] = 1 - shares[rows, side], shares[rows, side]
    inside = (areas > 0).all(axis=1)
    weights[inside] = areas[inside] / areas[inside].sum(axis=1, keepdims=True)
    return weights, np.einsum("pk,pki->pi", weights, corners)


class Locator:
    """Finds the point of a surface that is nearest to others."""

    def __init__(self, surface: PeriodicSurface) -> None:
        self.surface, centres = surface, surface.wrapped(surface.face_corners.mean(axis=1))
        self.tree = cKDTree(centres, boxsize=surface.cell, balanced_tree=False, compact_nodes=False)

    def locate(self, points: Floats, tries: int = 3) -> tuple[Ints, Floats, Floats]:
        """The face, the weights and the way there, among the ``tries`` nearest face centres."""
        faces = self.tree.query(self.surface.wrapped(points), tries)[1].ravel()
        weights, ways = nearest_on_faces(self.surface, np.repeat(points, tries, axis=0), faces)
        best = tries * np.arange(len(points)) + norm(ways).reshape(-1, tries).argmin(axis=1)
        return faces[best], weights[best], ways[best]


def measure_gaps(surface: PeriodicSurface, vertices: Ints, faces: Ints) -> Gaps:
    return Gaps(vertices, faces, *nearest_on_faces(surface, surface.vertices[vertices], faces))


def crowded_vertices(surface: PeriodicSurface, reach: float) -> Ints:
    """A quick guess at the vertices that have a face across from them within ``reach``.

    Such a face enters one of the two balls that touch the surface at the vertex.
    """
    radius, normals = reach / (2 * FACING), vertex_normals(surface)
    cloud = np.concatenate([surface.vertices, surface.face_corners.mean(axis=1)])
    tree = cKDTree(
        surface.wrapped(cloud), boxsize=surface.cell, balanced_tree=False, compact_nodes=False
    )
    centres = surface.wrapped(surface.vertices + np.array([[[radius]], [[-radius]]]) * normals)
    apart = tree.query(centres, distance_upper_bound=0.999 * radius)[0]
    return np.flatnonzero(np.isfinite(apart).any(axis=0))


def facing_gaps(surface: PeriodicSurface, reach: float, among: Ints | None = None) -> Gaps:
    """Every vertex, or each of ``among``, with each face across from it and within ``reach``."""
    among = np.arange(len(surface.vertices)) if among is None else among
    corners, normals = surface.face_corners, vertex_normals(surface)
    centres = corners.mean(axis=1)
    radii = norm(corners - centres[:, None]).max(axis=1)
    points, centres = surface.wrapped(surface.vertices), surface.wrapped(centres)
    tree = cKDTree(centres, boxsize=surface.cell, balanced_tree=False)
    found = []
    for some in np.array_split(among, len(among) // 2000 + 1):  # in batches, to bound the memory
        batch = cKDTree(points[some], boxsize=surface.cell, balanced_tree=False)
        pairs = batch.sparse_distance_matrix(tree, reach + radii.max(), output_type="ndarray")
        vertices, faces, apart = some[pairs["i"]], pairs["j"], pairs["v"]
        offsets = surface.nearest_image(centres.take(faces, axis=0) - points.take(vertices, axis=0))
        height, radius = np.abs(dot(offsets, normals.take(vertices, axis=0))), radii[faces]
        likely = (height > FACING * (apart - 1.5 * radius)) & (apart < reach + radius)
        vertices, faces = vertices[likely], faces[likely]
        apart = (surface.faces[faces] != vertices[:, None]).all(axis=1)
        found.append(measure_gaps(surface, vertices[apart], faces[apart]))
    gaps = Gaps(*map(np.concatenate, zip(*found, strict=True)))
    across = np.abs(dot(unit(gaps.offsets), normals[gaps.vertices])) > FACING
    return gaps.take(across & (gaps.widths < reach))


def clearance(surface: PeriodicSurface, reach: float) -> float:
    """The narrowest gap from a vertex, or ``reach`` if there is none narrower."""
    return float(facing_gaps(surface, reach).widths.min(initial=reach))
