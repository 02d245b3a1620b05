"""An open triangle mesh in ordinary space, as it is before gluing."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from ...arrays import NEXT, Floats, Ints, cross, norm, unit
from ...errors import InputError
from ..topology import drop_unused, edge_keys, previous_half


def edge_uses(faces: Ints) -> tuple[Ints, Ints]:
    """For each half-edge, the number of its edge and how many faces that edge has."""
    keys = edge_keys(faces.ravel(), faces[:, NEXT].ravel(), int(faces.max()) + 1)
    _, edges, counts = np.unique(keys, return_inverse=True, return_counts=True)
    return edges, counts[edges]


@dataclass(frozen=True, eq=False)
class Patch:
    points: Floats
    faces: Ints

    @cached_property
    def uses(self) -> tuple[Ints, Ints]:
        return edge_uses(self.faces)

    @cached_property
    def rim(self) -> Ints:
        """The half-edges of the boundary."""
        return np.flatnonzero(self.uses[1] == 1)

    @property
    def inner_pairs(self) -> Ints:
        """The two half-edges of each edge that has two faces."""
        edges, uses = self.uses
        halves = np.flatnonzero(uses == 2)
        return halves[np.argsort(edges[halves], kind="stable")].reshape(-1, 2)

    @cached_property
    def rim_vertices(self) -> Ints:
        return np.unique(self.ends(self.rim))

    @cached_property
    def extent(self) -> Floats:
        return np.ptp(self.points, axis=0)

    @cached_property
    def _area_vectors(self) -> Floats:
        corners = self.points[self.faces]
        return cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]) / 2

    @cached_property
    def face_areas(self) -> Floats:
        return norm(self._area_vectors)

    @cached_property
    def face_normals(self) -> Floats:
        return unit(self._area_vectors)

    @cached_property
    def precision(self) -> float:
        """How far single precision, or six printed digits, may have moved a point."""
        return float(1e-6 * self.extent.max() + 2.5e-7 * np.abs(self.points).max())

    def ends(self, halves: Ints) -> Ints:
        return np.stack([self.faces.ravel()[halves], self.faces[:, NEXT].ravel()[halves]], axis=1)

    def segments(self, halves: Ints) -> Floats:
        return self.points[self.ends(halves)]

    def outward(self, halves: Ints) -> Floats:
        """The direction in which the surface would go on past each half-edge."""
        tail, head = self.segments(halves).transpose(1, 0, 2)
        apex = self.points[self.faces.ravel()[previous_half(halves)]]
        # A sliver's own apex may lie on either side of its edge; the faces around it settle that.
        inward = apex - tail + self._toward_faces[self.ends(halves)].mean(axis=1) / 4
        return unit(cross(head - tail, cross(head - tail, inward)))

    @cached_property
    def _toward_faces(self) -> Floats:
        """From each vertex to the centre of the faces within two rings of it."""
        corners = self.points[self.faces]
        areas = self.face_areas + 1e-300
        rows = (np.ones(self.faces.size), self.faces.ravel(), 3 * np.arange(len(self.faces) + 1))
        touches = sparse.csr_matrix(rows, shape=(len(self.faces), len(self.points)))
        moments = np.column_stack([areas[:, None] * corners.mean(axis=1), areas])
        sums = touches.T @ (touches @ (touches.T @ moments))
        return sums[:, :3] / sums[:, 3:] - self.points

    def with_faces(self, faces: Ints) -> Patch:
        if not len(faces):
            raise InputError("No face of the mesh has any area. Give a surface.")
        used, faces = drop_unused(faces, len(self.points))
        return Patch(self.points[used], faces)
