"""A run in the worker process. The caller still fills the holes of surgery, with its own tools."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from .. import worker
from ..surface.filling import Fill
from ..surface.periodic import PeriodicSurface
from .loop import optimize_steps
from .states import Optimization

CONCLUDING = "analyzing the best shape in full"


def _served(surface: PeriodicSurface, objective: str, settings: dict[str, Any]) -> Any:
    """Yields the states, and ``CONCLUDING`` once."""
    assert worker.caller is not None
    steps = optimize_steps(surface, objective, fill=worker.caller.ask, **settings)
    for state in steps:
        yield state
        if steps.is_concluding or worker.caller.wants_a_stop():
            break
    if not steps.is_concluding:
        steps.stop()
    if not (state and state.stop_reason):
        yield CONCLUDING
        yield from steps


class RemoteSteps(Iterator[Optimization | None]):
    """It is used like the ``Steps`` of ``optimize_steps``, but checks its input only once begun."""

    def __init__(
        self, surface: PeriodicSurface, objective: str, *, fill: Fill, **settings: Any
    ) -> None:
        self._news = worker.apart(_served, surface, objective, settings, answer=fill)
        self.is_concluding = False

    def __next__(self) -> Optimization | None:
        news = next(self._news)
        if news == CONCLUDING:
            self.is_concluding = True
            return None
        if news and news.stop_reason:
            for _ in self._news:  # the job's end follows at once, and the worker is free again
                pass
        return news

    def stop(self) -> None:
        self.is_concluding = True
        worker.ask_to_stop()

    def close(self) -> None:
        self._news.close()
