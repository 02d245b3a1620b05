"""The work that is under way: its timer and its status text."""

from __future__ import annotations

import bpy
from bpy.types import Context, Operator

TIME_SLICE = 0.015
"""The seconds of listening to the worker process after which Blender gets its turn."""

current: Session | None = None


def redraw() -> None:
    for window in bpy.context.window_manager.windows:
        for area in window.screen.areas:
            if area.type == "VIEW_3D":
                area.tag_redraw()


def _set_status(text: str | None) -> None:
    for window in bpy.context.window_manager.windows:
        with bpy.context.temp_override(window=window):
            window.workspace.status_text_set(text)
    redraw()


class Session:
    """Has Blender call the ``modal`` method of an operator. There is at most one at a time."""

    def __init__(self, operator: Operator, context: Context, doing: str) -> None:
        global current
        current, self.stop_requested, self.doing = self, False, ""
        self._timer = context.window_manager.event_timer_add(0.01, window=context.window)
        context.window_manager.modal_handler_add(operator)
        self.say(doing)

    def say(self, doing: str) -> None:
        self.doing = doing
        _set_status(f"ShellADS: {doing}. Esc stops")

    def end(self) -> None:
        if current is self:
            end()


def end() -> None:
    global current
    if current is not None:
        timer, current = current._timer, None
        bpy.context.window_manager.event_timer_remove(timer)
        _set_status(None)
