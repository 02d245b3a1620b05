"""``optimize``, and the generator of states under it."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

from ..arrays import Floats
from ..elasticity.analysis import Analysis
from ..errors import SolverError
from ..surface.periodic import PeriodicSurface, require_surface
from . import paper
from .objectives import Objective
from .problem import Iterate, Problem
from .settings import Settings

MOST_ITERATIONS = 1000
STOPPED = "stopped by the user"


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
    """A run, finished or under way."""

    surface: PeriodicSurface
    value: float
    analysis: Analysis
    latest: PeriodicSurface
    history: tuple[Step, ...]
    stop_reason: str = ""
    warnings: tuple[str, ...] = ()


def _advance(
    state: Optimization, iterate: Iterate, problem: Problem, seconds: float
) -> Optimization:
    goal = iterate.goal
    surface, value = goal.surface.scaled(problem.unit), goal.value * problem.objective.unit
    step = Step(len(state.history), value, seconds, len(surface.vertices), iterate.surgeries)
    state = replace(state, latest=surface, history=(*state.history, step))
    if value > state.value:
        state = replace(state, surface=surface, value=value, analysis=problem.analysis(goal))
    return state


def _states(surface: PeriodicSurface, problem: Problem) -> Iterator[Optimization | None]:
    started, settings = time.perf_counter(), problem.settings
    first = yield from problem.evaluate(problem.start)
    value, analysis = first.value * problem.objective.unit, problem.analysis(first)
    step = Step(0, value, time.perf_counter() - started, len(surface.vertices), 0)
    state = Optimization(surface, value, analysis, surface, (step,), "", problem.objective.warnings)
    yield state
    limit = MOST_ITERATIONS if settings.max_iterations is None else settings.max_iterations
    search, reason = paper.descend(problem), f"iteration limit: {limit} reached"
    try:
        while len(state.history) <= limit:
            iterate = next(search)
            if iterate is not None:
                state = _advance(state, iterate, problem, time.perf_counter() - started)
            yield iterate and state
    except StopIteration as stop:
        reason = stop.value
    except SolverError as error:
        reason = f"failed: {error}"
    yield replace(state, stop_reason=reason)


def optimize_steps(
    surface: PeriodicSurface, objective: str | Callable[[Floats], float] = "bulk", **settings: Any
) -> Iterator[Optimization | None]:
    """Check the input at once, and return the run as an iterator.

    It yields the state after each iteration, and None at the pauses within one. The last state
    has a ``stop_reason``.
    """
    require_surface(surface)
    chosen = Settings(**settings)
    return _states(surface, Problem(surface, Objective(objective, chosen.young), chosen))


def optimize(
    surface: PeriodicSurface,
    objective: str | Callable[[Floats], float] = "bulk",
    *,
    progress: Callable[[Optimization], object] | None = None,
    **settings: Any,
) -> Optimization:
    """Reshape ``surface`` to maximize ``objective``; ``progress`` sees each state."""
    for state in filter(None, optimize_steps(surface, objective, **settings)):
        if progress is not None:
            progress(state)
    return state
