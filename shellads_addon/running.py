"""The optimization that is under way. There is at most one."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import bpy
from bpy.types import Context, Object

from ..solver.arrays import Floats
from ..solver.design.loop import Optimization, optimize_steps
from ..solver.records import run_record
from . import results
from .filling import bmesh_cap
from .objects import read_surface, writable, write_surface

current: Run | None = None


class Run:
    """Drives the solver's generator and mirrors its states into an object.

    It holds no reference to Blender's data, which undo and deletion would leave dangling.
    """

    def __init__(
        self, context: Context, cell: Floats | None, objective: str, settings: dict[str, Any]
    ) -> None:
        obj = context.active_object
        self.objective, self.surface = objective, read_surface(context, obj, cell)
        self._steps = optimize_steps(self.surface, objective, fill=bmesh_cap, **settings)
        self._object_id, self._written = obj.session_uid, False
        self.state: Optimization | None = None

    @property
    def target(self) -> Object | None:
        found = (obj for obj in bpy.data.objects if obj.session_uid == self._object_id)
        return next((obj for obj in found if obj.users_scene), None)

    @property
    def finished(self) -> bool:
        return bool(self.state and self.state.stop_reason)

    def advance(self, context: Context) -> bool:
        """Do one short piece of work. Return whether it ended an iteration."""
        state = next(self._steps)
        if state is not None:
            self._show(context, state)
        return state is not None

    def stop(self, context: Context, reason: str) -> None:
        """End now, with the best shape so far."""
        if self.state and not self.finished:
            self._show(context, replace(self.state, stop_reason=reason))

    def _show(self, context: Context, state: Optimization) -> None:
        self.state, obj = state, self.target
        if obj is None or obj.mode != "OBJECT":
            return
        if len(state.history) > 1:
            if not self._written:
                obj, self._written = writable(context, obj), True
                self._object_id = obj.session_uid
            write_surface(obj, state.surface if state.stop_reason else state.latest)
        results.store_analysis(obj, state.analysis)
        results.update(obj, run=run_record(state, self.objective))


@bpy.app.handlers.persistent
def _abandon(*_: object) -> None:
    """Blender is about to replace the data that the run writes to."""
    global current
    current = None


def _handler_lists() -> tuple[list[Any], ...]:
    return bpy.app.handlers.undo_pre, bpy.app.handlers.redo_pre, bpy.app.handlers.load_pre


def register() -> None:
    for handlers in _handler_lists():
        handlers.append(_abandon)


def unregister() -> None:
    _abandon()
    for handlers in _handler_lists():
        handlers.remove(_abandon)
