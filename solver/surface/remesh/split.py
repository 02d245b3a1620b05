"""Split edges."""

from __future__ import annotations

import numpy as np

from ...arrays import Ints
from .draft import Draft

LONG = 4 / 3


def split_faces(faces: Ints, middles: Ints) -> Ints:
    """Divide triangles at ``middles``, the new vertex on each half-edge or -1 for none."""
    full = (middles >= 0).all(axis=1)
    (a, b, c), (ab, bc, ca) = faces[full].T, middles[full].T
    quarters = np.array([[a, ab, ca], [ab, b, bc], [ca, bc, c], [ab, bc, ca]])
    faces, middles = faces[~full], middles[~full]
    for _ in range(2):
        cut = np.flatnonzero((middles >= 0).any(axis=1))
        turn = ((middles[cut] >= 0).argmax(axis=1)[:, None] + np.arange(3)) % 3
        (a, b, c), (ab, bc, ca) = faces[cut[:, None], turn].T, middles[cut[:, None], turn].T
        none = np.full(len(cut), -1)
        faces[cut], middles[cut] = np.stack([a, ab, c], 1), np.stack([none, none, ca], 1)
        faces = np.concatenate([faces, np.stack([ab, b, c], 1)])
        middles = np.concatenate([middles, np.stack([none, bc, none], 1)])
    return np.concatenate([faces, quarters.transpose(2, 0, 1).reshape(-1, 3)])


def split(draft: Draft, edges: Ints) -> Draft:
    if not len(edges):
        return draft
    surface = draft.surface
    middles = np.full(len(surface.topology.edges), -1)
    middles[edges] = len(surface.vertices) + np.arange(len(edges))
    faces = split_faces(surface.faces, middles[surface.topology.face_edges])
    return draft.with_midpoints(edges, faces)


def split_long(draft: Draft) -> Draft:
    return split(draft, np.flatnonzero(draft.stretch() > LONG))
