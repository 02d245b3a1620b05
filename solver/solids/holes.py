"""Cap the holes of a mesh, so that each edge is run along as often one way as the other."""

from __future__ import annotations

from collections import defaultdict

import numpy as np

from ..arrays import NEXT, Floats, Ints, cross, frame_round, norm, unit
from ..surface.topology import open_mesh_edges
from .libraries import manifold


def open_edges(faces: Ints) -> Ints:
    """What is left of the faces' sides when opposite ones cancel, as rows of tail and head."""
    ends, numbers, _ = open_mesh_edges(faces)
    net = np.bincount(numbers.ravel(), np.sign(faces[:, NEXT] - faces).ravel()).astype(int)
    ends = np.sort(ends, axis=1)
    return np.repeat(np.where(net[:, None] > 0, ends, ends[:, ::-1]), np.abs(net), axis=0)


def _loops(points: Floats, edges: Ints) -> list[Ints]:
    """Where loops touch, each turns back as sharply as it can, and so follows its own crack."""
    onward, loops = defaultdict[int, list[int]](list), []
    for tail, head in edges.tolist():
        onward[tail].append(head)
    for start in list(onward):
        path = {start: None}  # a list that is quick to search
        here = before = start
        while ways := onward[here]:
            back = points[before] - points[here]
            choice = int((unit(points[ways] - points[here]) @ back).argmax()) if ways[1:] else 0
            before, here = here, ways.pop(choice)
            if here in path:
                loop = [path.popitem()[0]]
                while loop[-1] != here:
                    loop.append(path.popitem()[0])
                loops.append(np.array(loop))
            path[here] = None
    return loops


def caps(points: Floats, faces: Ints) -> tuple[Ints, int]:
    """The triangles that close the holes, and the number of holes.

    Flat loops that lie in one another, as at the end of a pipe, get one cap between them.
    """
    loops = _loops(points, open_edges(faces))
    if not loops:
        return np.zeros((0, 3), np.int64), 0
    rims = [points[loop] - points[loop[0]] for loop in loops]
    areas = np.array([cross(rim, np.roll(rim, -1, axis=0)).sum(axis=0) for rim in rims])
    lows, highs = (np.array([f(points[loop], axis=0) for loop in loops]) for f in (np.min, np.max))
    starts, normals = points[[loop[0] for loop in loops]], unit(areas)
    left, triangles = np.ones(len(loops), bool), []
    for outer in np.argsort(-norm(areas)):
        if not left[outer]:
            continue
        slack, normal = 1e-3 * norm(highs[outer] - lows[outer]), normals[outer]
        inner = left & (normals @ normal < -0.999) & (norm(areas) < 0.999 * norm(areas[outer]))
        inner &= np.abs((starts - starts[outer]) @ normal) < slack
        inner &= ((lows > lows[outer] - slack) & (highs < highs[outer] + slack)).all(axis=1)
        group = [loops[number] for number in (outer, *np.flatnonzero(inner))]
        left[inner] = left[outer] = False
        plane = frame_round(normal if normal.any() else np.eye(3)[2])[:, :2]
        triangles.append(
            np.concatenate(group)[manifold().triangulate([points[g] @ plane for g in group])]
        )
    return np.concatenate(triangles), len(triangles)
