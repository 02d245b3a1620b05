"""Collapse short edges."""

from __future__ import annotations

import numpy as np

from ...arrays import Floats, Ints, Mask, cross, dot, norm, unit
from ..topology import Topology, drop_unused, next_half
from .draft import Draft, least_at, ranks
from .split import LONG

SHORT = 0.72


def _safe(draft: Draft, edges: Ints, points: Floats, data: Floats, stretch: Floats) -> Mask:
    """Whether each collapse keeps the topology, turns no face over and makes no long edge."""
    surface, topology = draft.surface, draft.surface.topology
    ends = topology.edges[edges]
    slot, half = topology.leaving(ends.ravel())
    owner, partner = slot // 2, ends[:, ::-1].ravel()[slot]
    near, far = topology.heads[half], topology.heads[next_half(half)]

    shared = np.bincount(owner, topology.has_edges(near, partner), len(edges))
    linked = (shared == 4) & (topology.valences[topology.apexes[edges]].min(axis=1) > 3)

    spoke = surface.nearest_image(surface.vertices.take(near, axis=0) - points.take(owner, axis=0))
    normal = unit(cross(spoke, surface.sides.reshape(-1, 3).take(next_half(half), axis=0)))
    upright = dot(normal, data[owner, :3])
    before = dot(surface.face_normals.take(half // 3, axis=0), data[owner, :3])
    reach = 2 * norm(spoke) / (data[owner, 3] + draft.sizes[near])
    tiny = stretch[owner] < 0.3  # worth a long edge, which the next pass splits
    spoiled = (upright < np.minimum(0.6, before - 0.01)) | (reach > np.where(tiny, 1.6, LONG))
    spoiled &= (near != partner) & (far != partner)
    return linked & (np.bincount(owner, spoiled, len(edges)) == 0)


def _independent(topology: Topology, ends: Ints, costs: Floats) -> Ints:
    """Choose cheap edges such that no two of them touch the same face."""
    rank, left = ranks(costs), np.arange(len(ends))
    chosen = [left[:0]]
    for _ in range(4):
        least = least_at(topology.vertex_count, ends[left], rank[left])
        least = np.minimum(least, topology.ring_minimum(least))
        chosen.append(left[least[ends[left]].min(axis=1) == rank[left]])
        taken = np.zeros(topology.vertex_count, bool)
        taken[ends[chosen[-1]]] = True
        left = left[~topology.grow(taken)[ends[left]].any(axis=1)]
        if not len(left):
            break
    return np.concatenate(chosen)


def collapse_short(draft: Draft) -> Draft:
    surface, topology = draft.surface, draft.surface.topology
    stretch = draft.stretch()
    edges = np.flatnonzero(stretch < SHORT)
    if many := len(edges) > 0.6 * len(surface.vertices):
        # Far too fine: nearly every collapse is safe, so test only those that were chosen.
        edges = edges[_independent(topology, topology.edges[edges], stretch[edges])]
    if not len(edges):
        return draft
    points, data = draft.midpoints(edges)
    chosen = np.flatnonzero(_safe(draft, edges, points, data, stretch[edges]))
    if not len(chosen):
        return draft
    if not many:
        safe = edges[chosen]
        chosen = chosen[_independent(topology, topology.edges[safe], stretch[safe])]

    kept, gone = topology.edges[edges[chosen]].T
    vertices, all_data = surface.vertices.copy(), draft.data.copy()
    vertices[kept], all_data[kept] = points[chosen], data[chosen]
    renamed = np.arange(len(vertices))
    renamed[gone] = kept
    faces = np.delete(renamed[surface.faces], topology.halves[edges[chosen]].ravel() // 3, axis=0)
    used, faces = drop_unused(faces, len(vertices))
    return Draft(surface.rebuilt(vertices[used], faces), all_data[used])
