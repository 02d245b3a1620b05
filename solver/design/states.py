"""``Optimization``: the state of a run, as its user sees it."""

from __future__ import annotations

from dataclasses import dataclass

from ..elasticity.analysis import Analysis
from ..failure.result import Strength
from ..surface.periodic import PeriodicSurface
from .costs import Costs
from .requirements import Requirement


@dataclass(frozen=True)
class Step:
    """One line of the history. Iteration 0 is the input. ``requirements`` are their values."""

    iteration: int
    value: float
    seconds: float
    vertices: int
    surgeries: int
    requirements: tuple[float, ...] = ()


@dataclass(frozen=True, eq=False)
class Optimization:
    """A run, finished or under way. Until it ends, its figures may be estimates.

    Attributes:
        surface: the best shape so far, from the finest mesh reached; the input until one beats it.
        value: its objective, on C_A or at the wall that was asked for.
        analysis: its stiffness; at the end, the one that ``homogenize`` gives.
        latest: the shape after the last iteration.
        history: one ``Step`` for each iteration.
        stop_reason: why the run ended; empty until then.
        warnings: sentences on what to watch for in ``surface``.
        requirements: each with its ``text``, ``value``, ``limit``, and whether it is ``met``.
        miss: how far the stiffness is from the target, as a share of it; None without a target.
        costs: at the end of a run with a real wall, the input against the result.
        strengths: at the end, the result's under each load that the run was asked about.
    """

    surface: PeriodicSurface
    value: float
    analysis: Analysis
    latest: PeriodicSurface
    history: tuple[Step, ...]
    stop_reason: str = ""
    warnings: tuple[str, ...] = ()
    requirements: tuple[Requirement, ...] = ()
    miss: float | None = None
    costs: Costs | None = None
    strengths: tuple[Strength, ...] = ()
