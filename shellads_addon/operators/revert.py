"""Back to Input."""

from bpy.types import Context

from .. import results
from .base import ObjectOperator


class SHELLADS_OT_revert(ObjectOperator):
    """Give the object back the mesh that it had before ShellADS changed it"""

    bl_idname = "shellads.revert"
    bl_label = "Back to Input"
    bl_options = {"UNDO"}

    @classmethod
    def missing(cls, context: Context) -> str:
        return "" if context.active_object.shellads.input_mesh else "The mesh has not been changed"

    def work(self, context: Context) -> None:
        obj = context.active_object
        box = results.read(obj).get("input_box")
        obj.data, obj.shellads.input_mesh, obj.shellads.record = obj.shellads.input_mesh, None, ""
        obj.shellads.property_unset("tensor")
        results.update(obj, box=box)
