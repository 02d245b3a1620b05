"""Make Periodic."""

from bpy.types import Context

from ..objects import fresh_mesh, read_surface, write_surface
from .base import ObjectOperator


class SHELLADS_OT_make_periodic(ObjectOperator):
    """Check that the active mesh is one cell of a periodic surface, and repair its seams"""

    bl_idname = "shellads.make_periodic"
    bl_label = "Make Periodic"

    def work(self, context: Context) -> None:
        surface = read_surface(context, context.active_object)
        if surface.repairs:
            write_surface(fresh_mesh(context, context.active_object), surface)
        sides = " x ".join(f"{side:.4g}" for side in surface.cell)
        self.tell("INFO", (*surface.repairs, f"Periodic: cell {sides}, genus {surface.genus}"))
