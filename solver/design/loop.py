"""``optimize``, and the generator of states under it."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

from ..arrays import Floats
from ..elasticity.analysis import Analysis
from ..errors import SolverError, TopologyError
from ..surface.intersections import crossing_faces
from ..surface.periodic import PeriodicSurface, require_surface
from .findings import findings
from .objectives import Objective
from .paper import descend
from .problem import Iterate, Problem
from .search import search
from .settings import Settings

MOST_ITERATIONS = 1000
STOPPED = "stopped by the user"
GAP_MISSED = "Sheets are closer than the gap that was asked for. Ask for a narrower one."
FRAGILE = (
    "C_A of this shape is far from its stiffness at a thin real wall, as is common where sheets "
    "are nearly flat. Trust an analysis at your own wall instead."
)


@dataclass(frozen=True)
class Step:
    """One line of the history. Iteration 0 is the input."""

    iteration: int
    value: float
    seconds: float
    vertices: int
    surgeries: int


@dataclass(frozen=True, eq=False)
class Optimization:
    """A run, finished or under way.

    Attributes:
        surface: the best shape so far, from the finest mesh reached; the input until one beats it.
        value: its objective, on C_A or at the wall that was asked for.
        analysis: its stiffness.
        latest: the shape after the last iteration.
        history: one ``Step`` for each iteration.
        stop_reason: why the run ended; empty until then.
        warnings: sentences on what to watch for in ``surface``.
    """

    surface: PeriodicSurface
    value: float
    analysis: Analysis
    latest: PeriodicSurface
    history: tuple[Step, ...]
    stop_reason: str = ""
    warnings: tuple[str, ...] = ()


class _Log:
    """Turns iterates into states, in the user's units, and remembers the best."""

    def __init__(
        self, surface: PeriodicSurface, problem: Problem, first: Iterate, started: float
    ) -> None:
        self.input, self.problem, self.started = surface, problem, started
        self.first, self.rank = (
            first.goal.value,
            (first.keeps_gap, True, first.level, first.goal.value),
        )
        self.state = self._state(first, surface, ())

    def _step(self, iterate: Iterate, number: int) -> Step:
        value, seconds = (
            iterate.goal.value * self.problem.objective.unit,
            time.perf_counter() - self.started,
        )
        return Step(number, value, seconds, len(iterate.goal.surface.vertices), iterate.surgeries)

    def _state(
        self, best: Iterate, surface: PeriodicSurface, history: tuple[Step, ...]
    ) -> Optimization:
        step, analysis = self._step(best, len(history)), self.problem.analysis(best.goal)
        warnings = self.problem.objective.warnings + findings(self.input, surface, analysis)
        warnings += () if best.keeps_gap else (GAP_MISSED,)
        warnings += (FRAGILE,) if best.level > 0 and best.contrast > 0.1 else ()
        return Optimization(surface, step.value, analysis, surface, (*history, step), "", warnings)

    def add(self, iterate: Iterate) -> Optimization:
        value, history = iterate.goal.value, self.state.history
        surface = iterate.goal.surface.scaled(self.problem.unit)
        rank = (iterate.keeps_gap, value > self.first, iterate.level, value)
        if rank > self.rank:
            self.rank, self.state = rank, self._state(iterate, surface, history)
        else:
            history = (*history, self._step(iterate, len(history)))
            self.state = replace(self.state, latest=surface, history=history)
        return self.state


def _states(surface: PeriodicSurface, problem: Problem) -> Iterator[Optimization | None]:
    started, settings = time.perf_counter(), problem.settings
    first = yield from problem.evaluate(problem.start, problem.wall(problem.start))
    log = _Log(surface, problem, Iterate(first, 0, -1, problem.keeps_gap(problem.start)), started)
    yield log.state
    limit = MOST_ITERATIONS if settings.max_iterations is None else settings.max_iterations
    method = descend(problem) if settings.method == "paper" else search(problem, first)
    reason = f"iteration limit: {limit} reached"
    try:
        while len(log.state.history) <= limit:
            iterate = next(method)
            yield None if iterate is None else log.add(iterate)
    except StopIteration as stop:
        unbeaten = log.state.surface is surface and len(log.state.history) > 1
        reason = "converged: no shape was found that beats the input" if unbeaten else stop.value
    except SolverError as error:
        reason = f"failed: {error}"
    yield replace(log.state, stop_reason=reason)


def optimize_steps(
    surface: PeriodicSurface, objective: str | Callable[[Floats], float] = "bulk", **settings: Any
) -> Iterator[Optimization | None]:
    """Check the input at once, and return the run as an iterator.

    It yields the state after each iteration, and None at the pauses within one. The last state
    has a ``stop_reason``.
    """
    require_surface(surface)
    chosen = Settings(**settings)
    problem = Problem(surface, Objective(objective, chosen.young), chosen)
    if len(crossing := crossing_faces(surface)):
        raise TopologyError(
            f"The surface passes through itself or its periodic copies at {len(crossing)} pairs of "
            "faces. Move the sheets apart, or give a larger cell.",
            surface.face_corners[crossing.ravel(), :2],
        )
    return _states(surface, problem)


def optimize(
    surface: PeriodicSurface,
    objective: str | Callable[[Floats], float] = "bulk",
    *,
    progress: Callable[[Optimization], object] | None = None,
    **settings: Any,
) -> Optimization:
    """Reshape ``surface`` to maximize ``objective``: text, or a function of the 6 x 6 tensor.

    Lengths are in the surface's own units.

    Args:
        progress: called with the state after each iteration.
        thickness, density: the wall to design for. With neither, the goal is the paper's C_A.
        young, poisson: the material.
        method: "lbfgs", the default, or "paper" for the paper's gradient descent.
        max_iterations: a limit; without one the run stops by itself.
        edge_length: of the result's mesh; by default it is chosen from the cell and the goal.
        min_gap: the least distance between facing parts of the mid-surface.
        keep_topology: do no surgery, and hold necks open instead.
    """
    for state in filter(None, optimize_steps(surface, objective, **settings)):
        if progress is not None:
            progress(state)
    return state
