"""Close a patch along its seams and wind it consistently."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Ints, Mask, dot, label_groups
from ..topology import next_half
from .patch import Patch
from .seams import Seams


class Closed(NamedTuple):
    """``turned`` marks the faces that were rewound; it is None for a one-sided surface."""

    vertices: Floats
    faces: Ints
    turned: Mask | None


def _orientation(face_count: int, pairs: Ints, alike: Mask) -> Mask | None:
    """Choose one of the two sides of every face, such that neighbours agree."""
    first, second = pairs.T // 3
    sides = label_groups(
        2 * face_count,
        np.concatenate([2 * first, 2 * first + 1]),
        np.concatenate([2 * second + alike, 2 * second + ~alike]),
    )
    front, back = sides[::2], sides[1::2]
    if (front == back).any():
        return None
    votes = np.bincount(front, minlength=sides.max() + 1)
    return (votes[back] > votes[front]) | ((votes[back] == votes[front]) & (back < front))


def join(patch: Patch, seams: Seams) -> tuple[Ints, Ints, Mask]:
    """The fan of each corner, all pairs of half-edges, and which pairs run the same way."""
    inner = patch.inner_pairs
    along = np.diff(patch.points[patch.ends(seams.pairs.ravel())], axis=1).reshape(-1, 2, 3)
    tails = patch.faces.ravel()
    pairs = np.concatenate([inner, seams.pairs])
    alike = np.concatenate(
        [tails[inner[:, 0]] == tails[inner[:, 1]], dot(*along.swapaxes(0, 1)) > 0]
    )

    first, second = pairs.T
    at_tail = np.where(alike, second, next_half(second))
    at_head = np.where(alike, next_half(second), second)
    fans = label_groups(
        len(tails), np.concatenate([first, next_half(first)]), np.concatenate([at_tail, at_head])
    )
    return fans, pairs, alike


def glue(patch: Patch, seams: Seams) -> Closed:
    """A vertex of the result is one fan of corners, so sheets that touch at a point stay apart."""
    fans, pairs, alike = join(patch, seams)
    sources = np.full(fans.max() + 1, len(patch.points))
    np.minimum.at(sources, fans, patch.faces.ravel())
    order = np.argsort(sources, kind="stable")
    faces = np.argsort(order)[fans].reshape(-1, 3)
    turned = _orientation(len(faces), pairs, alike)
    if turned is not None:
        faces[turned] = faces[turned, ::-1]
    return Closed(patch.points[sources[order]], faces, turned)
