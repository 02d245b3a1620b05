"""Step 5: the printable part, and the files."""

from bpy.types import Context, Menu, Panel

from ...solver.views.summary import part_figures
from .. import results
from ..operators.export import ITEMS
from ..units import length_text
from .parts import Folded, Sidebar, fields, main_button, paragraphs, table


class SHELLADS_MT_export(Menu):
    """Write the part, the surface or its stiffness to a file"""

    bl_label = "Export"

    def draw(self, context: Context) -> None:
        self.layout.operator_context = "INVOKE_DEFAULT"
        for key, label, *_ in ITEMS:
            self.layout.operator("shellads.export", text=label).format = key


class SHELLADS_PT_lattice(Sidebar, Panel):
    bl_label = "5. Lattice"

    def draw(self, context: Context) -> None:
        layout, sidebar = self.layout, context.scene.shellads
        layout.prop(sidebar, "thickness" if sidebar.wall == "THICKNESS" else "density")
        layout.prop(sidebar, "shape")
        if sidebar.shape is None:
            layout.row(align=True).prop(sidebar, "repeat")
        main_button(layout, "shellads.build_lattice", "MESH_CUBE")
        if record := results.peek(context.active_object).get("lattice"):
            table(layout, part_figures(record, length_text))
            paragraphs(layout, context, record["warnings"], "ERROR")
        layout.menu("SHELLADS_MT_export", icon="EXPORT")


class SHELLADS_PT_finish(Folded, Panel):
    bl_label = "Skin, Grading and Mass"
    bl_parent_id = "SHELLADS_PT_lattice"

    def draw(self, context: Context) -> None:
        sidebar = context.scene.shellads
        fields(self.layout, sidebar, "skin")
        column = self.layout.column(align=True)
        column.prop(sidebar, "grade", text="")
        if sidebar.grade != "none":
            column.prop(sidebar, "grade_ratio")
        fields(self.layout, sidebar, "solid_density")


PANELS = (SHELLADS_PT_lattice, SHELLADS_PT_finish)
