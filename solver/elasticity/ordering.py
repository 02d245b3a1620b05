"""The order in which to eliminate a mesh's vertices, which decides what a factorization costs.

A small mesh is ordered by minimum degree alone. A large one is first cut apart by nested
dissection, and its cuts are eliminated last, which halves the work.
"""

from __future__ import annotations

from functools import lru_cache

import cvxopt
import cvxopt.amd
import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order, dijkstra, maximum_flow

from ..arrays import Floats, Ints, Mask, label_groups

PIECES = 10
"""Cutting ends when no piece has more than one part in so many of the vertices."""
END = 0.3
"""The share of a piece, at each of its ends, that its cut must keep clear of."""


def minimum_degree(edges: Ints, count: int) -> Ints:
    """The place of each vertex."""
    high, low = cvxopt.matrix(edges.max(axis=1)), cvxopt.matrix(edges.min(axis=1))
    graph = cvxopt.spmatrix(1.0, high, low, (count, count))
    return np.argsort(np.array(cvxopt.amd.order(graph)).ravel())


def _shares(pieces: Ints, values: Floats) -> Floats:
    """For each vertex, the share of its piece that has no greater value."""
    sizes, places = np.bincount(pieces), np.empty(len(values))
    places[np.lexsort((values, pieces))] = np.arange(1, len(values) + 1)
    return (places - (np.cumsum(sizes) - sizes)[pieces]) / sizes[pieces]


def _lengthwise(edges: Ints, pieces: Ints) -> Floats:
    """A smooth coordinate from 0 to 1 that runs between two far ends of every piece."""
    links = np.ones(edges.size), (edges.ravel(), edges[:, ::-1].ravel())
    graph = sparse.csr_matrix(links, shape=(len(pieces),) * 2)
    distances = [np.zeros(len(pieces))]
    for _ in range(3):
        farthest = np.flatnonzero(_shares(pieces, distances[-1]) == 1)
        distances.append(dijkstra(graph, indices=farthest, min_only=True))
    along, valences = distances[-1] - distances[-2], np.maximum(np.diff(graph.indptr), 1)
    for _ in range(60):
        along = graph @ along / valences
    return _shares(pieces, along)


def _fewest_between(edges: Ints, low: Mask, middle: Mask, high: Mask) -> Ints:
    """The fewest ``middle`` vertices that part ``low`` from ``high``, by a maximum flow.

    Each is split into an inlet and an outlet, between which one unit can pass.
    """
    count, numbers = int(middle.sum()), np.cumsum(middle) - 1
    source, sink, own = 2 * count, 2 * count + 1, np.arange(count)
    tails = np.where(middle, count + numbers, np.where(low, source, -1))[edges.ravel()]
    heads = np.where(middle, numbers, np.where(high, sink, -1))[edges[:, ::-1].ravel()]
    kept = (np.minimum(tails, heads) >= 0) & (np.minimum(tails, heads) < source)
    capacities = np.repeat(np.array([1, 2], np.int32), [count, kept.sum()])
    places = np.append(own, tails[kept]), np.append(count + own, heads[kept])
    network = sparse.csr_matrix((capacities, places), shape=(sink + 1,) * 2)
    spare = network - maximum_flow(network, source, sink).flow
    spare.eliminate_zeros()
    reached = np.zeros(sink + 1, bool)
    reached[breadth_first_order(spare, source, return_predecessors=False)] = True
    return np.flatnonzero(middle)[reached[:count] & ~reached[count:source]]


def nested_dissection(edges: Ints, count: int) -> Ints:
    """A number for each vertex that rises with its place. All pieces of a round are cut at once."""
    left, rounds = edges, np.zeros(count, np.int64)
    for countdown in range(8, 0, -1):
        pieces = label_groups(count, *left.T)
        if not (large := np.bincount(pieces)[pieces] > count / PIECES).any():
            break
        along = _lengthwise(left, pieces)
        low, high = large & (along <= END), large & (along > 1 - END)
        rounds[_fewest_between(left, low, large & ~low & ~high, high)] = countdown
        left = left[~rounds[left].any(axis=1)]
    # Extra edges among the cuts make minimum degree leave them, and their neighbours, for last.
    cuts = np.flatnonzero(rounds)
    extra = [np.column_stack([cuts, np.roll(cuts, 7 * step)]) for step in range(1, 12)]
    return rounds * count + minimum_degree(np.concatenate([edges, *extra]), count)


@lru_cache(maxsize=2)
def _remembered(edge_bytes: bytes, is_large: bool) -> Ints:
    edges = np.frombuffer(edge_bytes, np.int64).reshape(-1, 2)
    return (nested_dissection if is_large else minimum_degree)(edges, int(edges.max()) + 1)


def vertex_places(edges: Ints, is_large: bool) -> Ints:
    """The last mesh is remembered, since it is often solved with several kinds of element."""
    return _remembered(edges.astype(np.int64).tobytes(), is_large)
