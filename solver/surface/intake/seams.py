"""Pair the boundary edges that a period carries onto each other."""

from __future__ import annotations

from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from ...arrays import Floats, Ints, norm
from .patch import Patch

SHIFTS = np.array(list(product((-1, 0, 1), repeat=3)))
"""Shift ``26 - i`` is the opposite of shift ``i``; number 13 is none."""

TOLERANCE = 5e-5
"""Seams that agree to this share of the mesh's size are taken as matching."""


class Seams(NamedTuple):
    """Half-edge ``pairs[:, 0]``, moved by ``shifts`` periods, lies on ``pairs[:, 1]``."""

    pairs: Ints
    shifts: Ints
    unmatched: Ints


def no_seams(patch: Patch) -> Seams:
    """For a mesh in ordinary space, which is glued only to wind it consistently."""
    return Seams(np.zeros((0, 2), int), np.zeros((0, 3), int), patch.rim)


def possible_shifts(patch: Patch, periods: Floats) -> Ints:
    """The numbers of the shifts that run only along axes with a period."""
    return np.flatnonzero(~SHIFTS[:, periods <= 10 * patch.precision].any(axis=1))


def match_seams(patch: Patch, periods: Floats) -> Seams:
    """Edges are matched, not vertices, so that slivers at a seam and sheets that touch survive."""
    tolerance = max(TOLERANCE * patch.extent.max(), 2 * patch.precision)
    tail, head = patch.segments(patch.rim).transpose(1, 0, 2)
    middles, along = (tail + head) / 2, head - tail
    tree, partner = cKDTree(middles), np.full(len(middles), -1)
    best, shift = np.full(len(middles), tolerance), np.zeros(len(middles), int)
    for number in np.setdiff1d(possible_shifts(patch, periods), 13):
        apart, other = tree.query(
            middles + SHIFTS[number] * periods, distance_upper_bound=tolerance
        )
        own = np.flatnonzero(apart < best)
        other = other[own]
        skew = np.minimum(norm(along[own] - along[other]), norm(along[own] + along[other]))
        good = skew < 2 * tolerance
        own = own[good]
        partner[own], best[own], shift[own] = other[good], apart[own], number
    own = np.arange(len(middles))
    mutual = (partner >= 0) & (partner[partner] == own)
    first = np.flatnonzero(mutual & (own < partner))
    pairs = patch.rim[np.stack([first, partner[first]], axis=1)]
    return Seams(pairs, SHIFTS[shift[first]], patch.rim[~mutual])
