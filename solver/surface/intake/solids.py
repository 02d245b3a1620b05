"""Recover the mid-surface from a thickened lattice that is cut flat at its box.

The wall parts two channels. Its mid-surface is where the distances to them are equal.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ...arrays import Floats, Ints, cross, dot, grid_places, mean_side, norm, sides_text, unit
from ...errors import ClosedSolidError
from ..caveats import SKELETAL
from ..geometry import vertex_areas, vertex_normals
from ..library.contour import contour
from ..library.level_set import is_untangled
from ..periodic import PeriodicSurface
from ..remesh import curvature_sizes, remesh
from ..sheets import keep_sheets, periodic_ranks
from .gluing import glue
from .nearest import Triangles
from .patch import Patch
from .seams import no_seams
from .sides import caps, cell_counts, channels

EDGE_LENGTH = 0.06
"""In a simple cell of side 2."""
_CURE = (
    "Give its mid-surface, or a sheet lattice of whole cells that is cut flat at its box. To put a "
    "lattice inside this solid, use it as the shape to fill."
)
NO_LATTICE = f"The mesh is a closed solid, but no lattice: it has no wall that repeats. {_CURE}"
STRUTS = (
    "The mesh is a strut or network lattice: it has one channel, where a sheet lattice has two, "
    f"and so it has no mid-surface. {_CURE}"
)
BRANCHED = (
    "The walls of this solid cross or branch, as in a honeycomb or a plate lattice, so no single "
    f"sheet is their mid-surface. {_CURE}"
)


def _outward(solid: Patch) -> tuple[Patch, float]:
    """Wound consistently and outward; and its volume."""
    closed = glue(solid, no_seams(solid))
    volume = np.linalg.det(closed.vertices[closed.faces] - solid.points.mean(axis=0)).sum() / 6
    return Patch(closed.vertices, closed.faces[:, :: 1 if volume > 0 else -1]), float(abs(volume))


def _folds(walls: Patch) -> tuple[Floats, Floats]:
    """The angle at each inner edge, positive where the solid bulges; and the edge's length."""
    pairs = walls.inner_pairs
    here, there = walls.face_normals[pairs.T // 3]
    along = np.diff(walls.segments(pairs[:, 0]), axis=1)[:, 0]
    return np.arctan2(dot(cross(here, there), unit(along)), dot(here, there)), norm(along)


def _require_smooth_half(walls: Patch, share: float) -> None:
    """A filled channel of a surface like the gyroid is smooth, and takes about half the box.

    Otherwise, struts bulge outward, while plates enclose rooms that bulge into them.
    """
    angles, lengths = _folds(walls)
    turns = np.abs(angles) * lengths
    if not (0.35 < share < 0.65 and turns @ (np.abs(angles) > 0.65) < 0.1 * turns.sum()):
        raise ClosedSolidError(STRUTS if angles @ lengths > 0 else BRANCHED)


def _cell(side: Patch, solid: Patch, given: Floats | None) -> tuple[Floats, Ints]:
    """One cell and the number of cells. An axis along which nothing changes is kept whole."""
    if given is None:
        counts = np.maximum(cell_counts(side, solid.extent, solid.points.min(axis=0)), 1)
    else:
        counts = np.maximum(np.rint(solid.extent / given), 1).astype(int)
        if not np.allclose(counts * given, solid.extent, 0.01, 0):
            raise ClosedSolidError(
                f"The solid measures {sides_text(solid.extent, 4)}, which is no whole number of "
                f"cells of {sides_text(given, 4)}. Cut it to whole cells, or leave the cell to be "
                "found."
            )
    return solid.extent / counts, counts


def meshed(
    values: Floats,
    cell: Floats,
    origin: Floats,
    pull: Callable[[Floats], Floats] | None,
    size: float,
) -> PeriodicSurface | None:
    """A sound mesh on the zeros of grid ``values``. ``pull`` leads points to the true surface."""
    if values.min() >= 0 or values.max() <= 0:
        return None
    surface = contour(values, cell, origin, origin)
    if not (wanted := periodic_ranks(surface) > 0).any():
        return None
    surface = remesh(keep_sheets(surface, wanted), size, passes=2)
    for number in range(4):
        sizes = curvature_sizes(surface, size, size / 3, 0.6) if number > 1 else size
        surface = remesh(surface, sizes)
        if pull is not None:
            normals = vertex_normals(surface)
            lifts = np.clip(dot(pull(surface.vertices), normals), -size / 2, size / 2)
            surface = surface.moved(surface.vertices + lifts[:, None] * normals)
    return surface if is_untangled(surface) else None


def _between(sides: list[Triangles], cell: Floats, origin: Floats, size: float) -> PeriodicSurface:
    """The mid-surface of two sides; or of just one, that side itself."""
    counts = np.clip(np.ceil(cell / (1.3 * size)).astype(int), 8, 100)
    nodes = origin + grid_places(counts) * cell / counts
    if len(sides) == 1:
        values = sides[0].heights(nodes)
    else:
        values = norm(sides[0].ways(nodes, 2)[0]) - norm(sides[1].ways(nodes, 2)[0])

    def pull(points: Floats) -> Floats:
        return np.mean([side.ways(points, 8)[0] for side in sides], axis=0)

    if (surface := meshed(values.reshape(counts), cell, origin, pull, size)) is None:
        raise ClosedSolidError(BRANCHED)
    return surface


def _wall(surface: PeriodicSurface, sides: list[Triangles]) -> tuple[float, str]:
    """The mean thickness, and a word on it if it is uneven."""
    widths = sum(norm(side.ways(surface.vertices)[0]) for side in sides)
    mean = np.average(widths, weights=vertex_areas(surface))
    thin, thick = np.quantile(widths, [0.02, 0.98])
    uneven = f" It varies from {thin:.3g} to {thick:.3g}; an analysis takes an even wall."
    return float(mean), uneven * bool(thick - thin > 0.15 * mean)


def mid_surface(solid: Patch, given: Floats | None, repairs: list[str]) -> PeriodicSurface:
    """``solid`` is closed. What was found is added to ``repairs``."""
    solid, volume = _outward(solid)
    low, lining = solid.points.min(axis=0), ~caps(solid)
    if not (lining.any() and solid.extent.min() > 100 * solid.precision):
        raise ClosedSolidError(NO_LATTICE)
    walls, share = solid.with_faces(solid.faces[lining]), volume / float(np.prod(solid.extent))
    if (labels := channels(walls, solid.extent, low)) is None:
        raise ClosedSolidError(NO_LATTICE)
    areas = np.bincount(labels, walls.face_areas) / walls.face_areas.sum()
    count = int((areas > 0.03).sum())
    if count > 2:
        raise ClosedSolidError(BRANCHED)
    if count == 1:
        _require_smooth_half(walls, share)

    patches = [walls.with_faces(walls.faces[labels == side]) for side in range(count)]
    cell, counts = _cell(patches[0], solid, given)
    area = walls.face_areas.sum() / count / counts.prod()
    size = EDGE_LENGTH * min(mean_side(cell) / 2, 2 * np.prod(cell) / area)
    sides = []
    for corners in (patch.points[patch.faces] for patch in patches):
        inside = (corners.min(axis=1) < low + cell).all(axis=1)
        sides.append(Triangles(corners[inside], cell, low, 1.5 * size))
    surface = _between(sides, cell, low, size)
    if abs(surface.area / area - 1) > 0.2 + share / 2:
        raise ClosedSolidError(BRANCHED)

    block = f"{sides_text(counts)} cells" if counts.max() > 1 else "one cell"
    found = f"{block} of {sides_text(cell, 4)}, at {100 * share:.3g} % density"
    if count == 1:
        repairs.append(
            f"The mesh is a solid that fills one channel: {found}. Took its boundary, of genus "
            f"{surface.genus}, as the mid-surface."
        )
        return surface.noting(caveats=(SKELETAL,))
    thickness, uneven = _wall(surface, sides)
    repairs.append(
        f"The mesh is a thickened solid: {found}. Recovered its mid-surface, of genus "
        f"{surface.genus}, and a wall of {thickness:.4g}.{uneven}"
    )
    return surface.noting(found_thickness=thickness)
