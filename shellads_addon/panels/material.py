"""Step 2: the solid and the wall."""

from bpy.types import Context, Panel

from .parts import Sidebar, fields


class SHELLADS_PT_material(Sidebar, Panel):
    bl_label = "2. Material"

    def draw(self, context: Context) -> None:
        layout, sidebar = self.layout, context.scene.shellads
        column = layout.column(align=True)
        column.prop(sidebar, "preset", text="")
        fields(column, sidebar, "young", "poisson")
        column = layout.column(align=True)
        column.prop(sidebar, "wall")
        if sidebar.wall != "THIN":
            column.prop(sidebar, sidebar.wall.lower())


PANELS = (SHELLADS_PT_material,)
