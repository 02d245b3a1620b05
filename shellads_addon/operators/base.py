"""What the operators share: who may run, and how a refusal is reported."""

import bpy
from bpy.types import Context, Operator

from ...solver.errors import ShellADSError, TopologyError
from .. import results, running
from ..objects import mark_fault, object_mode

BUSY = "An optimization is running. Stop it with Esc first"


def obstacle(context: Context) -> str:
    """Why the active object cannot be worked on now, or nothing."""
    if running.current is not None:
        return BUSY
    if context.active_object is None or context.active_object.type != "MESH":
        return "Select a mesh object, or add a surface"
    return ""


class ObjectOperator(Operator):
    """Works on the active mesh. A script that calls it gets a refusal as a RuntimeError."""

    bl_options = {"REGISTER", "UNDO"}
    takes_parts = False

    @classmethod
    def poll(cls, context: Context) -> bool:
        if reason := obstacle(context) or cls.missing(context):
            cls.poll_message_set(reason)
        return not reason

    @classmethod
    def missing(cls, context: Context) -> str:
        """What else must be done first, or nothing."""
        is_part = "lattice" in results.peek(context.active_object)
        return "This is a built part. Select its surface" if is_part and not cls.takes_parts else ""

    def work(self, context: Context) -> None:
        raise NotImplementedError

    def refuse(self, error: Exception | str) -> set[str]:
        if isinstance(error, TopologyError) and not isinstance(self, AddingOperator):
            bpy.context.active_object.update_from_editmode()
            mark_fault(bpy.context.active_object, error)
        self.report({"ERROR"}, str(error))
        return {"CANCELLED"}

    def tell(self, level: str, lines: tuple[str, ...]) -> None:
        for line in lines:
            self.report({level}, line)

    def execute(self, context: Context) -> set[str]:
        try:
            with object_mode(context.active_object):
                self.work(context)
        except ShellADSError as error:
            return self.refuse(error)
        return {"FINISHED"}


class AddingOperator(ObjectOperator):
    """Makes objects, so it needs none."""

    @classmethod
    def poll(cls, context: Context) -> bool:
        cls.poll_message_set(BUSY)
        return running.current is None
