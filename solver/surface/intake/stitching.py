"""Make the two sides of a seam agree, where their vertices differ or a small gap parts them."""

from __future__ import annotations

from collections import defaultdict

import numpy as np
from scipy import sparse
from scipy.spatial import cKDTree

from ...arrays import NEXT, Floats, Ints, cross, dot, group_leaders, label_groups, norm, unit
from ..topology import next_half
from .cleaning import merged, proper_faces
from .gluing import join
from .patch import Patch
from .polygons import flatten, triangulate
from .seams import SHIFTS, Seams, possible_shifts

WIDEST_GAP = 0.012
"""As a share of the longest period."""
CANDIDATES = 8


def _feet(points: Floats, segments: Floats) -> tuple[Floats, Floats]:
    """How far along each segment its nearest point to ``points`` lies, and the distance to it."""
    tail, along = segments[..., 0, :], segments[..., 1, :] - segments[..., 0, :]
    shares = np.clip(dot(points - tail, along) / np.maximum(dot(along, along), 1e-300), 0, 1)
    return shares, norm(tail + shares[..., None] * along - points)


def _whole_periods(offsets: Floats, periods: Floats) -> Floats:
    return periods * np.rint(offsets / np.where(periods > 0, periods, np.inf))


def _means(labels: Ints, points: Floats) -> Floats:
    sums = np.stack([np.bincount(labels, column) for column in points.T], axis=1)
    return sums / np.bincount(labels)[:, None]


def _nearby(segments: Floats, points: Floats) -> Ints:
    count = min(CANDIDATES, len(segments))
    return cKDTree(segments.mean(axis=1)).query(points, range(1, count + 1))[1]


def _facing_shifts(patch: Patch, halves: Ints, periods: Floats) -> tuple[Ints, Floats]:
    """For each open edge, the shift that lays it along another, or -1; and the gap that is left."""
    segments, outward = patch.segments(halves), patch.outward(halves)
    along = segments[:, 1] - segments[:, 0]
    # Within the cell only a crack counts as a seam. Anything wider is a hole.
    limits = np.full(
        (27, len(halves)), max(WIDEST_GAP * periods.max(), 0.1 * np.median(norm(along)))
    )
    limits[13] = 0.05 * norm(along)
    shifts, gaps = np.full(len(halves), -1), np.full(len(halves), np.inf)
    for number in possible_shifts(patch, periods):
        middles = segments.mean(axis=1) + SHIFTS[number] * periods
        others = _nearby(segments, middles)
        facing = dot(outward[:, None], outward[others]) < -0.5
        facing &= np.abs(dot(unit(along)[:, None], unit(along)[others])) > 0.7
        apart = np.where(facing, _feet(middles[:, None], segments[others])[1], np.inf).min(axis=1)
        better = apart < np.minimum(gaps, limits[number])
        shifts[better], gaps[better] = number, apart[better]
    return shifts, gaps


def seam_gaps(patch: Patch, halves: Ints, periods: Floats) -> tuple[float, float]:
    """The usual and the widest gap at the open ``halves``; NaN if none of them faces another."""
    shifts, gaps = _facing_shifts(patch, halves, periods)
    usual, widest = (
        np.percentile(gaps[shifts >= 0], [85, 100]) if shifts.max() >= 0 else [np.nan] * 2
    )
    return float(usual), float(widest)


def thin_out(patch: Patch, halves: Ints, spacing: float) -> Patch:
    """Collapse open edges shorter than ``spacing``, whose ends could be paired crosswise."""
    points, faces, edges = patch.points.copy(), patch.faces, patch.ends(halves)
    for _ in range(6):
        edges = edges[edges[:, 0] != edges[:, 1]]
        lengths = norm(points[edges[:, 0]] - points[edges[:, 1]])
        links = (np.ones(faces.size), (faces.ravel(), faces[:, NEXT].ravel()))
        graph = sparse.csr_matrix(links, shape=(len(points),) * 2)
        graph, renamed, busy = graph + graph.T, np.arange(len(points)), set[int]()
        for a, b in edges[np.argsort(lengths)[: (lengths < spacing).sum()]]:
            first, second = (
                set(graph.indices[graph.indptr[v] : graph.indptr[v + 1]]) for v in (a, b)
            )
            if len(first & second) == 1 and not busy & {a, b}:
                points[a], renamed[b] = (points[a] + points[b]) / 2, a
                busy |= first | second
        if not busy:
            break
        faces, edges = proper_faces(renamed[faces]), renamed[edges]
    return Patch(points, faces).with_faces(faces)


def _insert(patch: Patch, halves: Ints, shares: Floats) -> Patch:
    """Append one vertex on each half-edge, and triangulate the faces that gain some."""
    tail, head = patch.segments(halves).transpose(1, 0, 2)
    points = np.concatenate([patch.points, tail + shares[:, None] * (head - tail)])
    added = defaultdict(list)
    for index in np.argsort(shares):
        added[halves[index]].append(len(patch.points) + index)
    touched = np.unique(halves // 3)
    polygons = [
        [vertex for k in range(3) for vertex in (patch.faces[face, k], *added[3 * face + k])]
        for face in touched
    ]
    pieces = triangulate(points, *flatten(polygons, len(points)))
    return Patch(points, np.concatenate([np.delete(patch.faces, touched, axis=0), pieces]))


def _meet(patch: Patch, pairs: Ints, periods: Floats) -> Patch:
    """Move each group of paired vertices to images of its mean point."""
    labels = label_groups(len(patch.points), *pairs.T)
    offsets = patch.points - patch.points[group_leaders(labels)]
    offsets -= _whole_periods(offsets, periods)
    points = patch.points - offsets + _means(labels, offsets)[labels]
    doubles = cKDTree(points).query_pairs(patch.precision * 1e-3, output_type="ndarray")
    return merged(Patch(points, patch.faces), *doubles.T)


def stitch(patch: Patch, halves: Ints, periods: Floats, spacing: float) -> Patch:
    """One round on the open ``halves``.

    Close vertices that are each other's nearest across a seam meet halfway. Every other one
    gets a new partner on the edge that it faces.
    """
    shifts, gaps = _facing_shifts(patch, halves, periods)
    pairs, lone = [], []
    for number in np.intersect1d(shifts[shifts >= 0], 26 - shifts):
        ours, theirs = halves[shifts == number], halves[shifts == 26 - number]
        own = np.unique(patch.ends(ours))
        moved, segments = patch.points[own] + SHIFTS[number] * periods, patch.segments(theirs)
        candidates, rows = _nearby(segments, moved), np.arange(len(own))
        shares, apart = _feet(moved[:, None], segments[candidates])
        if number == 13:
            apart[(patch.ends(theirs)[candidates] == own[:, None, None]).any(axis=2)] = np.inf
        best = apart.argmin(axis=1)
        half, share = theirs[candidates[rows, best]], shares[rows, best]
        near = apart[rows, best] <= 3 * gaps[shifts == number].max() + patch.precision
        partner = patch.ends(half)[rows, np.rint(share).astype(int)]
        mutual = own[cKDTree(moved).query(patch.points[partner])[1]] == own
        aside = (0.5 - np.abs(share - 0.5)) * norm(np.diff(patch.segments(half), axis=1)[:, 0])
        mutual &= (aside < spacing) | (np.abs(share - 0.5) > 0.4)
        snap, inside = near & mutual, near & ~mutual & (np.abs(share - 0.5) < 0.499)
        pairs.append(np.stack([own[snap], partner[snap]], axis=1))
        lone.append((own[inside], half[inside], share[inside]))
    if not pairs:
        return patch
    vertices, hosts, shares = map(np.concatenate, zip(*lone, strict=True))
    if len(vertices):
        pairs.append(np.stack([vertices, len(patch.points) + np.arange(len(vertices))], axis=1))
        patch = _insert(patch, hosts, shares)
    return _meet(patch, np.concatenate(pairs), periods)


def fill_slits(patch: Patch, seams: Seams, periods: Floats, width: float) -> Patch:
    """Cap the holes on a seam that are no wider than ``width``: stitching leaves a few."""
    halves, fans = seams.unmatched, join(patch, seams)[0]
    if not len(halves):
        return patch
    groups = label_groups(fans.max() + 1, fans[halves], fans[next_half(halves)])[fans[halves]]
    _, firsts, loops = np.unique(groups, return_index=True, return_inverse=True)
    segments = patch.segments(halves)
    jumps = _whole_periods(segments[:, 0] - segments[firsts[loops], 0], periods)
    segments = segments - jumps[:, None]
    centres = _means(loops, segments.mean(axis=1))[loops]
    spokes = segments - centres[:, None]
    areas = np.bincount(loops, norm(cross(spokes[:, 0], spokes[:, 1])) / 2)
    lengths = np.bincount(loops, norm(spokes[:, 1] - spokes[:, 0]))
    on_seam = np.bincount(loops, np.isin(patch.ends(halves)[:, 0], patch.ends(seams.pairs.ravel())))
    slit = ((areas < width * lengths / 2) & (on_seam > 0) & (lengths < periods.max() / 2))[loops]
    if not slit.any():
        return patch
    points, apexes = np.unique((centres + jumps)[slit], axis=0, return_inverse=True)
    caps = np.column_stack([patch.ends(halves[slit])[:, ::-1], len(patch.points) + apexes.ravel()])
    return Patch(np.concatenate([patch.points, points]), np.concatenate([patch.faces, caps]))
