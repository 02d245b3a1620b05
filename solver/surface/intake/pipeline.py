"""``from_mesh``: from an open unit cell to a periodic surface, or to the reason why not."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from ...arrays import Floats, Ints
from ...errors import TopologyError
from ..periodic import PeriodicSurface, as_cell, as_points
from .cleaning import clean
from .gluing import glue
from .patch import Patch
from .period import find_periods
from .polygons import Faces, flatten, triangulate
from .seams import TOLERANCE, match_seams


def _box(patch: Patch, periods: Floats, shifts: Ints, given: bool) -> tuple[Floats, Floats]:
    repeats = shifts.any(axis=0)
    longest = periods[repeats].max()
    roomy = np.where(patch.extent < 0.98 * longest, longest, 1.25 * patch.extent)
    cell = periods if given else np.where(repeats, periods, roomy)
    return cell, patch.points.min(axis=0) + (patch.extent - cell) / 2


def from_mesh(vertices: ArrayLike, faces: Faces, cell: ArrayLike | None = None) -> PeriodicSurface:
    """Glue one open unit cell into a periodic surface."""
    points, repairs = as_points(vertices), list[str]()
    patch = clean(Patch(points, triangulate(points, *flatten(faces, len(points)))), repairs)
    if not len(patch.rim):
        raise TopologyError("The mesh is a closed solid. Give the mid-surface of its wall.")
    slack = TOLERANCE * patch.extent.max()
    periods = find_periods(patch, slack) if cell is None else as_cell(cell)
    seams = match_seams(patch, periods)
    if len(seams.unmatched):
        raise TopologyError(
            "The mesh is not periodic: some boundary edges have no partner on the opposite side. "
            "Cut it to exactly one period.",
            patch.segments(seams.unmatched),
        )
    closed = glue(patch, seams)
    box = _box(patch, periods, seams.shifts, cell is not None)
    surface = PeriodicSurface(closed.vertices, closed.faces, *box, tuple(repairs))
    surface.check()
    return surface
