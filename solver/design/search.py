"""The default method: quasi-Newton ascent with exact gradients, first coarse and then fine.

It always searches with a wall of some thickness. On C_A alone a mesh can gain by creasing at the
scale of its own triangles, which neither a real wall nor a finer mesh would confirm.
All lengths are for a cell of side 2.
"""

from __future__ import annotations

from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from ..arrays import Task
from ..surface.periodic import PeriodicSurface
from .ascent import Ascent
from .lbfgs import Memory
from .problem import Evaluation, Iterate, Problem, Search
from .spacing import Spacing
from .upkeep import flatten_if_it_pays, operate_if_it_pays, remesh_safely

COARSE_EDGE, FINE_EDGE, FINEST_EDGE = 0.15, 0.09, 0.05
COARSE_WALL, FINE_WALL = 0.04, 0.02
LEAST_GAP = 0.04
"""Narrow enough that a neck reaches surgery before its walls are held apart."""
STEPS = 8
"""Quasi-Newton steps between two remeshes."""
TOLERANCE = 3e-3


class Level(NamedTuple):
    """A stage of the search. It ends when ``patience`` iterations together gain next to nothing."""

    number: int
    edge_length: float
    patience: int
    most_iterations: int


class Stages:
    """Runs the levels, and holds what carries from one to the next."""

    def __init__(self, problem: Problem, first: Evaluation) -> None:
        self.problem, self.first, self.memory = problem, first.value, Memory()
        least = LEAST_GAP * (2 if problem.settings.keep_topology else 1)
        self.gap = max(problem.min_gap, min(first.thickness, 0.15), least)
        self.firmness = 1.0

    def _scale(self, now: Evaluation) -> float:
        """What counts as a large change of the objective, whatever its unit and its zero."""
        tensor = now.relaxed.tensor
        floor = 0.01 * np.linalg.norm(now.slope) * np.linalg.norm(tensor)
        return float(max(abs(np.sum(now.slope * tensor)), abs(now.value - self.first), floor))

    def _is_stuck(self, now: Evaluation) -> bool:
        level = np.abs(now.relaxed.gradient(now.slope)).sum() <= 1e-7 * self._scale(now)
        return level and self.problem.keeps_gap(now.surface)

    def _walls(self, surface: PeriodicSurface, level: Level) -> list[float]:
        """The thicknesses over which the objective is averaged. C_A is never searched alone."""
        wall = self.problem.wall(surface)
        if wall:
            return [wall if level.number else max(wall, COARSE_WALL)]
        if level.number:
            return [FINE_WALL, 0]
        # Wrinkles that soften a wall need not soften C_A, so it must take part from the start.
        return [COARSE_WALL, 0] if self.problem.objective.warnings else [COARSE_WALL]

    def _prepare(self, surface: PeriodicSurface, level: Level, fresh: bool) -> Task[Ascent]:
        """Remesh, and evaluate at the level's walls."""
        fields = None if fresh else self.memory.fields
        surface, fields = yield from remesh_safely(surface, level.edge_length, fields)
        self.memory.settle_on(surface, fields)
        yield
        start = []
        for thickness in self._walls(surface, level):
            start.append((yield from self.problem.evaluate(surface, thickness)))
        yield
        scale = self._scale(start[0])
        spacing = Spacing(surface, self.gap, level.edge_length, self.firmness * scale)
        yield
        return Ascent(self.problem, spacing, start, scale)

    def _goal(self, evaluations: list[Evaluation]) -> Task[Evaluation]:
        last = evaluations[-1]
        wall = self.problem.wall(last.surface)
        if last.thickness == wall:
            return last
        return (yield from self.problem.evaluate(last.surface, wall))

    def run(
        self, surface: PeriodicSurface, level: Level
    ) -> Generator[Iterate | None, None, tuple[Iterate | None, float]]:
        """Return the level's best iterate, and its last gain relative to the objective's scale.

        There is none if the search has no slope to start on.
        """
        problem, best, merits = self.problem, None, list[float]()
        best_rank = (False, -np.inf)
        fresh, surgeries, left, gain = True, 0, level.most_iterations, np.inf
        while True:
            ascent = yield from self._prepare(surface, level, fresh)
            scale = self._scale(ascent.start.evaluations[0])
            if best is None and not level.number and self._is_stuck(ascent.start.evaluations[0]):
                return None, 0.0
            end = yield from ascent.climb(
                self.memory, STEPS, TOLERANCE * scale / (2 * STEPS if level.number else 40)
            )
            now = yield from flatten_if_it_pays(problem, end.evaluations[0], self.gap)
            flattened = now is not end.evaluations[0]
            goal = yield from self._goal([now] if flattened else end.evaluations)
            keeps_gap = problem.keeps_gap(goal.surface)
            contrast = abs(goal.value - now.value) / scale
            iterate = Iterate(goal, surgeries, level.number, keeps_gap, contrast)
            yield iterate

            merit = end.merit + now.value - end.evaluations[0].value
            if (keeps_gap, merit) > best_rank:
                best, best_rank = iterate, (keeps_gap, merit)
            merits = [*(merits or [ascent.start.merit]), merit]
            if len(merits) > level.patience:
                gain = (max(merits[-level.patience :]) - max(merits[: -level.patience])) / scale
            if level.number:  # an iteration is too dear here to spend one on making sure
                gain = min(gain, STEPS * ascent.pace / scale)
            left -= 1
            if not iterate.keeps_gap and self.firmness < 1e3:
                self.firmness, merits, gain = 4 * self.firmness, [], np.inf
            elif left <= 0 or gain < TOLERANCE:
                return best, gain
            surface, surgeries = yield from operate_if_it_pays(problem, now, scale)
            fresh = bool(surgeries) or flattened
            if surface.euler_characteristic != now.surface.euler_characteristic:
                merits, gain = [], np.inf


def _finishing_edge(problem: Problem, coarse: Iterate) -> float:
    """Fine enough for the wall, and finer where the objective depends on the mesh.

    The mesh acts as a hidden wall. That matters to an objective which balances stiffnesses against
    each other, such as isotropy, and it shows as a difference between C_A and a real wall.
    """
    goal = coarse.goal
    weights = np.linalg.eigvalsh(goal.slope)
    balances = weights[0] < -0.01 * weights[-1] and not problem.objective.warnings
    if balances and coarse.contrast > 0.03:
        return FINEST_EDGE
    return float(np.clip(np.sqrt(0.3 * goal.thickness or 1), FINEST_EDGE, FINE_EDGE))


def search(problem: Problem, first: Evaluation) -> Search:
    state = Stages(problem, first)
    coarse = Level(0, max(problem.edge_length or 0, COARSE_EDGE), patience=2, most_iterations=40)
    best, _ = yield from state.run(problem.start, coarse)
    if best is None:
        return (
            "stalled: the objective does not respond to small changes of shape. Either the surface "
            "is optimal, or it is not connected in the direction of the load"
        )

    # An input that was optimized before has detail that the coarse mesh cannot hold.
    goal = best.goal
    surface = problem.start if goal.value < first.value and not problem.min_gap else goal.surface
    size = problem.edge_length or _finishing_edge(problem, best)
    _, gain = yield from state.run(surface, Level(1, size, patience=1, most_iterations=3))
    if gain < TOLERANCE:
        return f"converged: a further iteration would gain less than {100 * TOLERANCE:g} %"
    return "slow progress: the shape is still gaining a little, so optimize again to go on"
