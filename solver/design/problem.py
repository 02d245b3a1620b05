"""An optimization in the paper's units, and what a search method reports about it."""

from __future__ import annotations

from collections.abc import Generator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Task, dot
from ..elasticity.analysis import Analysis, describe
from ..elasticity.cell import Relaxed, relax
from ..elasticity.material import Material
from ..elasticity.membrane import Membrane
from ..surface.geometry import fold_cosines
from ..surface.periodic import PeriodicSurface
from .objectives import Objective
from .settings import Settings

SHARPEST = 25.0
"""The principal curvature above which surgery operates, for a cell of side 2."""


@dataclass(frozen=True, eq=False)
class Evaluation:
    """The objective on one shape, and its derivative in the tensor."""

    relaxed: Relaxed
    value: float
    slope: Floats

    @property
    def surface(self) -> PeriodicSurface:
        return self.relaxed.element.surface


class Iterate(NamedTuple):
    """The end of one iteration."""

    goal: Evaluation
    surgeries: int = 0


Search = Generator[Iterate | None, None, str]
"""Yields each iterate, None at the pauses between them, and returns why it stopped."""


class Problem:
    """The user's problem, scaled to a cell of side 2 and a Young's modulus of 1."""

    def __init__(self, surface: PeriodicSurface, objective: Objective, settings: Settings) -> None:
        self.objective, self.settings = objective, settings
        self.unit = surface.unit_length
        self.start = surface.scaled(1 / self.unit)
        self.material = Material(1.0, settings.poisson)
        self.edge_length = (settings.edge_length or 0.1 * self.unit) / self.unit

    def evaluate(
        self, surface: PeriodicSurface, like: Evaluation | None = None
    ) -> Task[Evaluation]:
        """``like`` is an evaluation with the same faces, whose symbolic analysis is reused."""
        element = Membrane(surface, self.material)
        relaxed = yield from relax(element, like.relaxed.pattern if like else None)
        return Evaluation(relaxed, *self.objective(relaxed.tensor))

    def analysis(self, goal: Evaluation) -> Analysis:
        """An evaluation in the user's units."""
        return describe(goal.relaxed, self.unit, self.settings.young)


def is_sound_move(before: PeriodicSurface, after: PeriodicSurface) -> bool:
    """Whether no face turned over, vanished, folded onto a neighbour or outgrew the cell."""
    return bool(
        (dot(before.face_normals, after.face_normals) > 0.5).all()
        and (after.face_areas > 0.05 * before.face_areas).all()
        and (fold_cosines(after) > np.minimum(fold_cosines(before) - 1e-3, 0)).all()
        and (np.abs(after.edge_vectors) < 0.45 * after.cell).all()
    )
