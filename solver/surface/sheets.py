"""The separate sheets of a surface, and the directions in which each one repeats."""

from __future__ import annotations

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order

from ..arrays import Floats, Ints, Mask
from .periodic import PeriodicSurface
from .topology import drop_unused


def unroll(count: int, edges: Ints, jumps: Floats, labels: Ints) -> Floats:
    """Add up the ``jumps`` along the edges over a spanning tree of each group."""
    roots = np.unique(labels, return_index=True)[1]
    numbers = np.arange(1, len(edges) + 1)
    rows = np.concatenate([edges[:, 0], edges[:, 1], np.full(len(roots), count)])
    columns = np.concatenate([edges[:, 1], edges[:, 0], roots])
    values = np.concatenate([numbers, -numbers, np.full(len(roots), len(edges) + 1)])
    graph = sparse.csr_matrix((values, (rows, columns)), shape=(count + 1, count + 1))
    parents = breadth_first_order(abs(graph), count)[1].astype(np.int64)
    parents[count] = count
    through = np.asarray(graph[parents, np.arange(count + 1)]).ravel()
    padded = np.concatenate([np.zeros_like(jumps[:1]), jumps, np.zeros_like(jumps[:1])])
    totals = np.sign(through)[:, None] * padded[np.abs(through)]
    while (parents != count).any():  # pointer doubling: log(depth) rounds
        totals, parents = totals + totals[parents], parents[parents]
    return totals[:count]


def periodic_ranks(surface: PeriodicSurface) -> Ints:
    """For each sheet, in how many directions it repeats: 0 an island, 1 a tube, 3 a lattice."""
    topology = surface.topology
    first, second = topology.edges.T
    labels = topology.sheet_labels
    laid = unroll(len(labels), topology.edges, surface.edge_vectors, labels)
    laps = np.rint((laid[first] + surface.edge_vectors - laid[second]) / surface.cell)
    closing = np.flatnonzero(laps.any(axis=1))
    spans = np.zeros((surface.sheets, 3, 3))
    np.add.at(spans, labels[first[closing]], laps[closing, :, None] * laps[closing, None])
    return np.linalg.matrix_rank(spans, tol=1e-6)


def keep_sheets(surface: PeriodicSurface, wanted: Mask) -> PeriodicSurface:
    """The vertices that stay keep their order."""
    faces = surface.faces[wanted[surface.topology.sheet_labels[surface.faces[:, 0]]]]
    used, faces = drop_unused(faces, len(surface.vertices))
    return surface.rebuilt(surface.vertices[used], faces)
