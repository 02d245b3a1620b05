"""What the default method does to the mesh between its climbs."""

from __future__ import annotations

import numpy as np

from ..arrays import Floats, Task, dot, unit
from ..surface.intersections import crossing_faces
from ..surface.periodic import PeriodicSurface
from ..surface.proximity import clearance
from ..surface.remesh import curvature_sizes, remesh_steps
from ..surface.sheets import unroll
from ..surface.surgery import operate
from .problem import SHARPEST, Evaluation, Problem

SHORTEST_EDGE = 0.03
FAIRED_RINGS = 2
"""On this method's coarse meshes two rings reach as far as the paper's four."""


def remesh_safely(
    surface: PeriodicSurface, size: float, fields: Floats | None
) -> Task[tuple[PeriodicSurface, Floats | None]]:
    """Remesh by curvature, unless that would make the surface cut itself.

    Without ``fields`` to carry, the mesh is taken to be new or far from ``size``.
    """
    sizes = curvature_sizes(surface, size, SHORTEST_EDGE, 5 * size)
    passes = 3 if fields is None else 1
    fresh, carried = yield from remesh_steps(surface, sizes, passes=passes, fields=fields)
    if len(crossing_faces(fresh)):
        return surface, fields
    return fresh, carried


def operate_if_it_pays(
    problem: Problem, now: Evaluation, scale: float
) -> Task[tuple[PeriodicSurface, int]]:
    """Cut necks, and smooth tips and creases unless they carry the load.

    Smoothing those that do would only have the search grow them again, over and over.
    """
    before = now.surface
    if problem.settings.keep_topology:
        return before, 0
    after, count = yield from operate(before, SHARPEST, problem.settings.fill, FAIRED_RINGS)
    if count and (after.genus, after.sheets) == (before.genus, before.sheets):
        trial = yield from problem.evaluate(after, now.thickness)
        if trial.value < now.value - 0.05 * scale:
            return before, 0
    return after, count


def _flattened(surface: PeriodicSurface) -> PeriodicSurface:
    """Replace each sheet that is a gently rippled plane by its mean plane."""
    labels, normals = surface.topology.sheet_labels, np.zeros((surface.sheets, 3))
    of_faces = labels[surface.faces[:, 0]]
    np.add.at(normals, of_faces, surface.area_vectors)
    normals = unit(normals)
    planar = np.bincount(of_faces, dot(surface.face_normals, normals[of_faces]) < 0.9) == 0
    if not planar.any():
        return surface
    laid = unroll(len(labels), surface.topology.edges, surface.edge_vectors, labels)
    heights = dot(laid, normals[labels])
    heights = planar[labels] * (
        heights - (np.bincount(labels, heights) / np.bincount(labels))[labels]
    )
    if np.abs(heights).max() < 1e-10:
        return surface
    return surface.moved(surface.vertices - heights[:, None] * normals[labels])


def flatten_if_it_pays(problem: Problem, now: Evaluation, gap: float) -> Task[Evaluation]:
    """The climb only nears a plane, and in the thin limit the faintest ripple costs dearly."""
    flat = _flattened(now.surface)
    if flat is now.surface or clearance(flat, gap) < gap or len(crossing_faces(flat)):
        return now
    trial = yield from problem.evaluate(flat, now.thickness, now)
    return trial if trial.value >= now.value else now
