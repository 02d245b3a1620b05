"""Quasi-Newton steps on one mesh, with the vertices moving along their normals."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Task, dot
from ..surface.geometry import vertex_normals
from ..surface.intersections import crossing_faces
from ..surface.periodic import PeriodicSurface
from .creasing import crease_penalty
from .lbfgs import Memory
from .problem import Evaluation, Problem, is_sound_move
from .spacing import Spacing

MOST_TRIALS = 5


class Point(NamedTuple):
    """One shape at each search thickness. ``merit`` is the mean objective less the penalties."""

    evaluations: list[Evaluation]
    merit: float
    push: Floats

    @property
    def surface(self) -> PeriodicSurface:
        return self.evaluations[0].surface


class Ascent:
    """One climb. Afterwards ``pace`` is what each of its last steps gained."""

    pace = np.inf

    def __init__(
        self, problem: Problem, spacing: Spacing, start: list[Evaluation], scale: float
    ) -> None:
        self.problem, self.spacing = problem, spacing
        self.crease_weight = 5 * scale / len(start[0].surface.topology.edges)
        self.start = self._point(start)
        self.normals = vertex_normals(self.start.surface)

    def _point(self, evaluations: list[Evaluation]) -> Point:
        penalty, push = self.spacing.penalty(evaluations[0].surface)
        creases, unfold = crease_penalty(evaluations[0].surface, self.crease_weight)
        merit = float(np.mean([e.value for e in evaluations])) - penalty - creases
        return Point(evaluations, merit, push + unfold)

    def _visit(self, surface: PeriodicSurface) -> Task[Point]:
        evaluations = []
        for like in self.start.evaluations:
            evaluations.append((yield from self.problem.evaluate(surface, like.thickness, like)))
        return self._point(evaluations)

    def _slope(self, point: Point) -> Floats:
        gradient = np.mean([e.relaxed.gradient(e.slope) for e in point.evaluations], axis=0)
        return dot(gradient - point.push, self.normals)

    def _line_search(
        self, here: Point, direction: Floats, rate: float
    ) -> Task[tuple[Point, float]]:
        """Take the whole step if it is safe and gains; otherwise back off along a parabola."""
        velocity = direction[:, None] * self.normals
        step, trials = self.spacing.longest_step(here.surface, velocity), 0
        while trials < MOST_TRIALS and step > 1e-6:
            moved = here.surface.moved(here.surface.vertices + step * velocity)
            if not is_sound_move(here.surface, moved):
                step /= 2
                continue
            there = yield from self._visit(moved)
            gain = there.merit - here.merit
            if gain > 1e-4 * step * rate:
                return there, step
            step *= np.clip(step * rate / (2 * (step * rate - gain)), 0.1, 0.1 if trials else 0.5)
            trials += 1
        return here, 0.0

    def climb(self, memory: Memory, steps: int, least: float) -> Task[Point]:
        """Return the last point of the climb at which the surface does not cut itself.

        The climb ends early when its pace falls below ``least``.
        """
        here, slope, travel = self.start, self._slope(self.start), self.spacing.travel
        path, merits, offsets = [here.surface], [here.merit], np.zeros(len(slope))
        for _ in range(steps):
            direction = memory.direction(slope)
            room = min(travel / 2, 1.2 * travel - np.abs(offsets).max())
            direction *= min(1, room / max(np.abs(direction).max(), 1e-300))
            rate = float(direction @ slope)
            if rate <= 1e-4 * least:
                break
            here, step = yield from self._line_search(here, direction, rate)
            if not step:
                memory.forget()
                break
            before, slope = slope, self._slope(here)
            memory.learn(step * direction, before - slope)
            offsets += step * direction
            path.append(here.surface)
            merits.append(here.merit)
            if len(merits) > 3:
                self.pace = (here.merit - merits[-3]) / 2
            if np.abs(offsets).max() > travel or self.pace < least:
                break
        yield
        while len(path) > 1 and len(crossing_faces(path[-1])):
            path.pop()
            yield
        if path[-1] is here.surface:
            return here
        memory.forget()
        return (yield from self._visit(path[-1]))
