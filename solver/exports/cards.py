"""The lines that decks for Abaqus and CalculiX share. Nodes and elements count from 1 in them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints

_ABAQUS_ORDER = [0, 1, 2, 5, 4, 3]


class Loading(NamedTuple):
    """The nodes that are held, and each named case's forces (n, 3) on all of the nodes."""

    held: Ints
    cases: dict[str, Floats]


def node_lines(points: Floats, first: int = 1) -> Iterator[str]:
    yield "*NODE"
    for number, (x, y, z) in enumerate(points.tolist(), first):
        yield f"{number}, {x:.10e}, {y:.10e}, {z:.10e}"


def element_lines(kind: str, name: str, elements: Ints, first: int) -> Iterator[str]:
    yield f"*ELEMENT, TYPE={kind}, ELSET={name}"
    for number, nodes in enumerate((elements + 1).tolist(), first + 1):
        yield ", ".join(map(str, [number, *nodes]))


def material_lines(name: str, tensor: Floats) -> Iterator[str]:
    lower = tensor[np.ix_(_ABAQUS_ORDER, _ABAQUS_ORDER)][np.tril_indices(6)]
    entries = [f"{entry:.9e}" for entry in lower]
    yield f"*MATERIAL, NAME={name}\n*ELASTIC, TYPE=ANISOTROPIC"
    yield from (", ".join(entries[start : start + 8]) for start in (0, 8, 16))


def set_lines(name: str, nodes: Ints) -> Iterator[str]:
    yield f"*NSET, NSET={name}"
    yield from map(str, (nodes + 1).tolist())


def tie_lines(followers: Iterable[int], leaders: Ints, weights: Floats) -> Iterator[str]:
    """Each follower moves as the weighted sum of its leaders."""
    for node, others, shares in zip(followers, leaders.tolist(), weights.tolist(), strict=True):
        terms = [
            (node, -1.0),
            *((n, w) for n, w in zip(others, shares, strict=True) if abs(w) > 1e-12),
        ]
        yield "*EQUATION"
        for axis in (1, 2, 3):
            entries = [f"{n + 1}, {axis}, {weight:.12e}" for n, weight in terms]
            yield str(len(terms))
            yield from (", ".join(entries[start : start + 4]) for start in range(0, len(terms), 4))


def step_lines(loading: Loading, shown: Ints) -> Iterator[str]:
    """A static step for each case, which prints how the nodes that are ``shown`` move."""
    yield from set_lines("HELD", loading.held)
    yield from set_lines("PART", shown)
    yield "*BOUNDARY\nHELD, 1, 3"
    for name, forces in loading.cases.items():
        yield f"** {name!a}"[:100] + "\n*STEP\n*STATIC\n*CLOAD, OP=NEW"
        for node, axis in np.argwhere(forces).tolist():
            yield f"{node + 1}, {axis + 1}, {forces[node, axis]:.9e}"
        yield "*NODE PRINT, NSET=PART\nU\n*NODE FILE\nU\n*EL FILE\nS\n*END STEP"
