"""Optimize: modal from the interface, blocking from a script."""

import sys

import bpy
from bpy.types import Context, Event

from ...solver.design.loop import STOPPED
from ...solver.design.settings import OPTIONS
from ...solver.errors import ShellADSError
from ...solver.records import run_record
from ...solver.summary import outcome_line, progress_line
from .. import running
from ..settings import CELL, chosen, given_cell, keywords
from .base import ObjectOperator

SETTINGS = ("objective", *OPTIONS)


@keywords(*SETTINGS)
class SHELLADS_OT_optimize(ObjectOperator):
    """Reshape the active surface to be stiffer. Esc stops and keeps the best shape so far"""

    bl_idname = "shellads.optimize"
    bl_label = "Optimize"
    bl_options = {"UNDO"}

    cell: CELL

    def _start(self, context: Context) -> running.Run:
        settings = chosen(self, context, *SETTINGS)
        run = running.Run(context, given_cell(self), settings.pop("objective"), settings)
        self.tell("INFO", run.surface.repairs)
        return run

    def _conclude(self, run: running.Run) -> None:
        if run.state:
            self.tell("INFO", (outcome_line(run_record(run.state, run.objective)),))
            self.tell("WARNING", run.state.warnings)

    def work(self, context: Context) -> None:
        run = self._start(context)
        while not run.finished:
            if run.advance(context) and run.state and not run.finished:
                print(progress_line(run.state), file=sys.stderr)
        self._conclude(run)

    def invoke(self, context: Context, event: Event) -> set[str]:
        if bpy.app.background:
            return self.execute(context)
        bpy.ops.object.mode_set(mode="OBJECT")
        try:
            self._run = running.current = self._start(context)
        except ShellADSError as error:
            return self.refuse(error)
        self._timer = context.window_manager.event_timer_add(0.01, window=context.window)
        context.window_manager.modal_handler_add(self)
        return {"RUNNING_MODAL"}

    def modal(self, context: Context, event: Event) -> set[str]:
        run = self._run
        if running.current is not run or run.target is None:
            self.cancel(context)
            return {"CANCELLED", "PASS_THROUGH"}
        if event.type == "ESC" or run.target.mode != "OBJECT":
            run.stop(context, STOPPED)
        elif event.type != "TIMER" or not run.advance(context) or not run.finished:
            return {"PASS_THROUGH"}
        self.cancel(context)
        self._conclude(run)
        return {"FINISHED"}

    def cancel(self, context: Context) -> None:
        context.window_manager.event_timer_remove(self._timer)
        running.current = None
