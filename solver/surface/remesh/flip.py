"""Flip edges toward a Delaunay mesh."""

from __future__ import annotations

import numpy as np

from ...arrays import cross, dot, unit
from ..geometry import edge_cotangents
from ..topology import edge_keys, previous_half
from .draft import Draft, least_at, ranks


def flip_to_delaunay(draft: Draft) -> Draft:
    """One round of flips, no two on the same face."""
    surface, topology = draft.surface, draft.surface.topology
    weights = edge_cotangents(surface)
    edges = np.flatnonzero(weights < -1e-6)
    (a, b), (c, d) = topology.edges[edges].T, topology.apexes[edges].T
    ca, db = surface.sides.reshape(-1, 3)[previous_half(topology.halves[edges]).T]
    cd = ca + surface.edge_vectors[edges] - db
    normal = unit(draft.normals[a] + draft.normals[b] + draft.normals[c] + draft.normals[d])
    upright = np.minimum(dot(unit(cross(ca, cd)), normal), dot(unit(cross(cd, db)), normal))
    before = dot(surface.face_normals[topology.halves[edges] // 3], normal[:, None]).min(axis=1)
    safe = (upright > np.minimum(0.6, before)) & (c != d) & ~topology.has_edges(c, d)
    edges = edges[safe & (np.abs(cd) < 0.45 * surface.cell).all(axis=1)]
    if not len(edges):
        return draft

    pairs, rank = topology.halves[edges] // 3, ranks(np.maximum(weights[edges], -100))
    edges = edges[least_at(len(surface.faces), pairs, rank)[pairs].min(axis=1) == rank]
    c, d = topology.apexes[edges].T
    edges = edges[np.unique(edge_keys(c, d, len(surface.vertices)), return_index=True)[1]]

    (a, b), (c, d) = topology.edges[edges].T, topology.apexes[edges].T
    left, right = topology.halves[edges].T // 3
    faces = surface.faces.copy()
    faces[left], faces[right] = np.stack([c, a, d], 1), np.stack([d, b, c], 1)
    return Draft(surface.rebuilt(surface.vertices, faces), draft.data)
