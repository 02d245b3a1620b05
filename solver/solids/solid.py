"""A closed triangle mesh in ordinary space, and what a print needs to know about it."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints, Mask, cross, dot, label_groups, norm
from ..surface.topology import drop_unused
from ..walls.overhang import OVERHANG

CHUNK = 1 << 15
_MIXING = np.array([0x2545F4914F6CDD1D, 0x5851F42D4C957F2D, 0x14057B7EF767814F])
"""Large odd numbers, which make one key of three coordinates."""


def _doubled(places: Ints) -> Ints:
    """The rows that repeat an earlier one. Sorting their keys is far quicker than ranking them."""
    keys = np.einsum("ni,i->n", places, _MIXING)
    ordered = np.sort(keys)
    suspects = np.flatnonzero(np.isin(keys, ordered[1:][ordered[1:] == ordered[:-1]]))
    return np.delete(suspects, np.unique(keys[suspects], return_index=True)[1])


class Solid(NamedTuple):
    """Faces are wound outward. Work goes in chunks, since a block has millions of them."""

    points: Floats
    faces: Ints

    def chunks(self) -> Iterator[Floats]:
        """The corners of the faces, shape (k, 3, 3)."""
        for start in range(0, len(self.faces), CHUNK):
            yield self.points.take(self.faces[start : start + CHUNK], axis=0)

    def shells(self) -> tuple[Ints, Floats]:
        """The connected boundary that each face is on, and their volumes: negative for a void."""
        tails = np.concatenate([self.faces[:, 0], self.faces[:, 1]], dtype=np.int32)
        heads = np.concatenate([self.faces[:, 1], self.faces[:, 2]], dtype=np.int32)
        labels = label_groups(len(self.points), tails, heads)[self.faces[:, 0]]
        return labels, np.bincount(labels, self._cones())

    def _cones(self) -> Floats:
        corners = (chunk - self.points[0] for chunk in self.chunks())
        return np.concatenate([dot(c[:, 0], cross(c[:, 1], c[:, 2])) / 6 for c in corners])

    def volume(self) -> float:
        return float(self._cones().sum())

    def overhang(self) -> float:
        """The share of the area that faces down at under 45 degrees to the plate, above it."""
        plate = self.points[:, 2].min() + 1e-6 * np.ptp(self.points[:, 2])
        total = hanging = 0.0
        for corners in self.chunks():
            normals = cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
            areas, raised = norm(normals), corners[:, :, 2].sum(axis=1) > 3 * plate
            total += areas.sum()
            hanging += areas[raised & (normals[:, 2] < -OVERHANG * areas)].sum()
        return hanging / total

    def keeping(self, faces: Mask) -> Solid:
        used, kept = drop_unused(self.faces[faces], len(self.points))
        return Solid(self.points[used], kept)

    def areas(self) -> Floats:
        """Each face's normal times its area."""
        return (
            np.concatenate([cross(c[:, 1] - c[:, 0], c[:, 2] - c[:, 0]) for c in self.chunks()]) / 2
        )

    def outward(self) -> Solid:
        return self if self.volume() >= 0 else Solid(self.points, self.faces[:, ::-1])

    def in_single_precision(self) -> Solid:
        """Rounded as in a file, with no two vertices in one place.

        A slicer joins vertices by their place, which would give edges with four faces. Moving one
        of them by a rounding step keeps the mesh as it is connected.
        """
        step = 2 * float(np.spacing(np.float32(np.abs(self.points).max())))
        scaled, rng = self.points / step, np.random.default_rng(0)
        places = np.rint(scaled, out=scaled).astype(np.int32)
        while len(doubled := _doubled(places)):
            places[doubled] += rng.integers(-1, 2, (len(doubled), 3))
        return Solid(np.multiply(places, step, out=scaled), self.faces)
