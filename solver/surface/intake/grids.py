"""A level set from marching cubes whose grid stops one step short of the period.

That is what ``linspace(0, L, n, endpoint=False)`` gives. Every vertex lies on a line of the grid,
which tells the grid, and on which side of the surface each of its nodes is.
"""

from __future__ import annotations

import numpy as np
from scipy.ndimage import maximum_filter, minimum_filter
from scipy.spatial import cKDTree

from ...arrays import Floats, Ints, Mask, dot, grid_places, norm, sides_text
from ..periodic import PeriodicSurface
from .nearest import Triangles
from .patch import Patch
from .solids import meshed

MOST_STEPS = 256


def _steps(shares: Floats) -> int:
    """Into how many steps the grid divides an axis, given the vertices' places from 0 to 1."""
    sample = shares[:: len(shares) // 3000 + 1]
    for steps in range(7, MOST_STEPS):
        if np.mean(np.abs(sample * steps - np.rint(sample * steps)) < 2e-3) > 0.45:
            return steps
    return 0


def _signs(places: Floats, steps: Ints, heights: Floats) -> Floats:
    """The sign flips along each edge of the grid that has a vertex. A vertex on a node can mislead
    about that, and mixed winding misleads the ``heights``; the tidier of the two is right."""
    off = np.abs(places - np.rint(places))
    axes, flips = off.argmax(axis=1), np.zeros((3, *(steps + 1)), int)
    nodes = np.where(axes[:, None] == np.arange(3), np.ceil(places), np.rint(places)).astype(int)
    flips[(axes, *np.clip(nodes, 0, steps).T)] = 1
    parity = flips[0, :, :1, :1].cumsum(0) + flips[1, :, :, :1].cumsum(1) + flips[2].cumsum(2)
    by_edges = 1.0 - 2 * (parity % 2)
    return np.sign(heights) if _jumps(np.sign(heights)) <= _jumps(by_edges) else by_edges


def _jumps(signs: Floats) -> int:
    return int(sum(np.count_nonzero(np.diff(signs, axis=axis)) for axis in range(3)))


def _ends_match(shares: Floats, axis: int) -> bool:
    ends = (np.abs(shares[:, axis] - side) < 1e-5 for side in (0, 1))
    first, last = (np.delete(shares[end], axis, axis=1) for end in ends)
    return bool(np.quantile(cKDTree(first).query(last)[0], 0.7) < 2e-4)


def _could_go_on(signs: Mask) -> bool:
    """Whether the last layer differs from the first no more than other neighbours do."""
    usual = np.mean(signs[1:] != signs[:-1], axis=(1, 2))
    return bool(np.mean(signs[0] != signs[-1]) <= 1.5 * usual.max())


def completed(patch: Patch, given: Floats | None, repairs: list[str]) -> PeriodicSurface | None:
    """None unless the patch is such a mesh."""
    low, extent = patch.points.min(axis=0), patch.extent
    if extent.min() < 100 * patch.precision:
        return None
    shares = (patch.points - low) / extent
    steps = np.array([_steps(column) for column in shares.T])
    at_side = np.minimum(shares, 1 - shares)[patch.rim_vertices] < 1e-4
    if not (steps.all() and at_side.any(axis=1).all()):
        return None
    is_cut = at_side[at_side.sum(axis=1) == 1].any(axis=0)  # flat sheets merely lie in a side
    short = np.array([is_cut[axis] and not _ends_match(shares, axis) for axis in range(3)])
    step = extent / steps
    cell = extent + short * step
    if not short.any() or (given is not None and not np.allclose(given, cell, 2e-3, 0)):
        return None
    corners, longest = patch.points[patch.faces], 2 * float(norm(step))
    nodes = (low + grid_places(steps + 1) * step).reshape(*(steps + 1), 3)
    apart = Triangles(corners, 3 * extent, low - extent, longest)  # no side sees the opposite one
    heights = apart.heights(nodes.reshape(-1, 3), 2).reshape(steps + 1)
    signs = _signs(shares * steps, steps, heights)
    if not all(_could_go_on(np.moveaxis(signs > 0, axis, 0)) for axis in range(3)):
        return None

    kept, triangles = tuple(map(slice, steps + short)), Triangles(corners, cell, low, longest)
    values, nodes = signs[kept], nodes[kept]
    near = maximum_filter(values, 3, mode="wrap") > minimum_filter(values, 3, mode="wrap")
    values[near] *= np.abs(triangles.heights(nodes[near]))
    size = float(np.clip(step.mean(), 0.025 * cell.min(), 0.05 * cell.min()))

    def pull(points: Floats) -> Floats:
        ways, normals = triangles.ways(points)
        return dot(ways, normals)[:, None] * normals

    if surface := meshed(values, cell, low, pull, size):
        sides = sides_text(cell)
        repairs.append(
            f"The mesh lacks its grid's last plane; filled that in, for a cell of {sides}."
        )
    return surface
