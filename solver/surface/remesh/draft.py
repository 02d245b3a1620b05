"""A mesh in the middle of being remeshed, with the values that ride on its vertices."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Ints, unit
from ..geometry import curved_midpoints
from ..periodic import PeriodicSurface


class Draft(NamedTuple):
    """``data`` holds, for each vertex: its normal, its target edge length, the caller's fields."""

    surface: PeriodicSurface
    data: Floats

    @property
    def normals(self) -> Floats:
        return self.data[:, :3]

    @property
    def sizes(self) -> Floats:
        return self.data[:, 3]

    @property
    def fields(self) -> Floats:
        return self.data[:, 4:]

    def stretch(self) -> Floats:
        """The length of each edge over its target."""
        first, second = self.surface.topology.edges.T
        return 2 * self.surface.edge_lengths / (self.sizes[first] + self.sizes[second])

    def midpoints(self, edges: Ints) -> tuple[Floats, Floats]:
        """The position and data of a new vertex on each edge.

        It lies on the curve that the end normals define: a straight midpoint would dent the
        surface, and the stiffness is very sensitive to dents.
        """
        first, second = self.surface.topology.edges[edges].T
        start, along = self.surface.vertices[first], self.surface.edge_vectors[edges]
        data = (self.data[first] + self.data[second]) / 2
        data[:, :3] = unit(data[:, :3])
        return curved_midpoints(start, along, self.normals[first], self.normals[second]), data

    def with_midpoints(self, edges: Ints, faces: Ints) -> Draft:
        points, data = self.midpoints(edges)
        surface = self.surface.rebuilt(np.concatenate([self.surface.vertices, points]), faces)
        return Draft(surface, np.concatenate([self.data, data]))


def ranks(costs: Floats) -> Ints:
    """Order by cost in coarse bands and at random within each, the same way on every run.

    Strict order would form long chains on a smooth mesh, of which only the head can go first.
    """
    noise = (np.arange(len(costs)) * 0.6180339887498949) % 1
    order = np.argsort(np.floor(costs * 8) + noise)
    places = np.empty(len(costs), np.int64)
    places[order] = np.arange(len(costs))
    return places


def least_at(count: int, places: Ints, values: Ints) -> Ints:
    """The least of the ``values`` aimed at each slot; ``places`` has a row for each value."""
    least = np.full(count, np.iinfo(np.int64).max)
    np.minimum.at(least, places.ravel(), np.repeat(values, places.shape[1]))
    return least
