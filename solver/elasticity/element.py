"""What the cell problem needs from an element."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable

import numpy as np

from ..arrays import Floats, Ints
from ..surface.periodic import PeriodicSurface
from .frames import Frames
from .material import Material

Load = tuple[float, Floats, Floats]
"""A weight, a macroscopic strain, and the unknowns that relax it."""


class Element(ABC):
    """A discrete energy per unit thickness: the sum over faces of |operator u + load strain|^2.

    Attributes:
        nodes: those of each face. The first n nodes are the vertices, with their displacements.
        widths: the number of unknowns at every node.
        unknowns: those of each face, shape (m, d).
        operator: shape (m, 6, d).
        load: shape (m, 6, 6). Its first three rows give the membrane energy without relaxation.
    """

    nodes: Ints
    widths: Ints
    unknowns: Ints
    operator: Floats
    load: Floats
    thickness = 0.0

    def __init__(self, surface: PeriodicSurface, material: Material) -> None:
        self.surface, self.material, self.frames = surface, material, Frames(surface)
        self.nodes, self.widths = surface.faces, np.full(len(surface.vertices), 3)
        self.unknowns = (3 * surface.faces[:, :, None] + np.arange(3)).reshape(-1, 9)

    def _store(self, operator: Floats, load: Floats) -> None:
        """Take face-last arrays per unit area."""
        root = np.sqrt(self.frames.areas)
        self.operator = np.ascontiguousarray((operator * root).transpose(2, 0, 1))
        self.load = np.ascontiguousarray((load * root).transpose(2, 0, 1))

    def displacements(self, solution: Floats) -> Floats:
        return solution[: 3 * len(self.surface.vertices)].reshape(-1, 3)

    @abstractmethod
    def energy_gradient(self, loads: Iterable[Load]) -> Floats:
        """The exact derivative of the weighted energies in the vertex positions, unknowns fixed."""
