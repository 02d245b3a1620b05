"""Find the periods from the boundary."""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

from ...arrays import Floats, dot, norm, unit
from .patch import Patch


def find_periods(patch: Patch, slack: float) -> Floats:
    """For each axis, the shift that lays the most boundary onto boundary that faces the other way.

    Edges may miss each other by ``slack``. An axis with no such shift gets 0.
    """
    tail, head = patch.segments(patch.rim).transpose(1, 0, 2)
    middles, lengths, tangents = (tail + head) / 2, norm(head - tail), unit(head - tail)
    outward, periods = patch.outward(patch.rim), np.zeros(3)
    for axis in range(3):
        across = np.delete(middles, axis, axis=1)
        first, second = cKDTree(across).query_pairs(slack, output_type="ndarray").T
        shifts = np.abs(middles[first, axis] - middles[second, axis])
        facing = dot(outward[first], outward[second]) < -0.3
        facing &= np.abs(dot(tangents[first], tangents[second])) > 0.9
        facing &= shifts > 0.3 * patch.extent[axis] + 2 * patch.precision
        if not facing.any():
            continue
        order = np.flatnonzero(facing)[np.argsort(shifts[facing])]
        shifts = shifts[order]
        votes = np.cumsum([0, *np.minimum(lengths[first], lengths[second])[order]])
        stops = np.searchsorted(shifts, shifts + 2 * slack, "right")
        start = int((votes[stops] - votes[:-1]).argmax())
        if votes[stops[start]] - votes[start] > 0.02 * lengths.sum():
            periods[axis] = np.median(shifts[start : stops[start]])
    return periods
