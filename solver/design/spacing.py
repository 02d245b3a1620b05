"""A penalty that keeps facing sheets apart."""

from __future__ import annotations

import numpy as np

from ..arrays import Floats, dot, norm, unit
from ..surface.geometry import vertex_areas, vertex_normals
from ..surface.periodic import PeriodicSurface
from ..surface.proximity import Gaps, crowded_vertices, facing_gaps, measure_gaps

ONSET = 1.3
"""The penalty sets in at this multiple of the gap, so that it holds the sheets before the gap."""


class Spacing:
    """Valid for moves of ``surface`` in which no vertex goes further than ``travel``."""

    def __init__(self, surface: PeriodicSurface, gap: float, travel: float, weight: float) -> None:
        self.surface, self.gap, self.travel = surface, gap, travel
        reach = ONSET * gap + 2 * travel
        pairs = facing_gaps(surface, reach, crowded_vertices(surface, reach))
        # Motion is along the normals, so on each side of a vertex the nearest faces stay nearest.
        sides = 2 * pairs.vertices + (
            dot(pairs.offsets, vertex_normals(surface)[pairs.vertices]) > 0
        )
        nearest = np.full(2 * len(surface.vertices), np.inf)
        np.minimum.at(nearest, sides, pairs.widths)
        self.pairs = pairs.take(pairs.widths < 1.1 * nearest[sides])
        self.weights = weight * gap * vertex_areas(surface) / surface.area

    def _near(self, surface: PeriodicSurface, reach: float) -> Gaps:
        moved = norm(surface.vertices - self.surface.vertices)
        closing = moved[self.pairs.vertices] + moved[surface.faces[self.pairs.faces]].max(axis=1)
        near = self.pairs.widths - closing < reach
        return measure_gaps(surface, self.pairs.vertices[near], self.pairs.faces[near])

    def penalty(self, surface: PeriodicSurface) -> tuple[float, Floats]:
        """The value, and its gradient in the vertex positions."""
        gaps = self._near(surface, ONSET * self.gap).narrowest()
        margin, weights = (ONSET - 1) * self.gap, self.weights[gaps.vertices]
        depth = np.maximum(ONSET * self.gap - gaps.widths, 0) / margin
        push = (3 * weights * depth**2 / margin)[:, None] * unit(gaps.offsets)
        gradient = np.zeros(surface.vertices.shape)
        gradient[gaps.vertices] = push
        np.add.at(gradient, surface.faces[gaps.faces], -gaps.weights[:, :, None] * push[:, None])
        return float(weights @ depth**3), gradient

    def longest_step(self, surface: PeriodicSurface, velocity: Floats) -> float:
        """How far along ``velocity`` no gap closes by more than two thirds, so none is jumped."""
        gaps = self._near(surface, 3 * float(norm(velocity).max()))
        theirs = np.einsum("pk,pki->pi", gaps.weights, velocity[surface.faces[gaps.faces]])
        rates = dot(velocity[gaps.vertices] - theirs, gaps.offsets) / (gaps.widths**2 + 1e-300)
        return 1 / max(1.0, 1.5 * float(rates.max(initial=0)))
