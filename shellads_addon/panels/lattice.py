"""Step 5: the printable part, and the files."""

from bpy.types import Context, Menu, Panel

from ..operators.export import ITEMS
from .widgets import Folded, fields, main_button


class SHELLADS_MT_export(Menu):
    """Write the part, the surface or its stiffness to a file"""

    bl_label = "Export"

    def draw(self, context: Context) -> None:
        self.layout.operator_context = "INVOKE_DEFAULT"
        for key, label, *_ in ITEMS:
            self.layout.operator("shellads.export", text=label).format = key


class SHELLADS_PT_lattice(Folded, Panel):
    bl_label = "5. Lattice and Export"

    def draw(self, context: Context) -> None:
        layout, sidebar = self.layout, context.scene.shellads
        layout.prop(sidebar, "thickness" if sidebar.wall == "THICKNESS" else "density")
        layout.prop(sidebar, "shape")
        if sidebar.shape is None:
            layout.row(align=True).prop(sidebar, "repeat")
        main_button(layout, "shellads.build_lattice", "MESH_CUBE")
        layout.menu("SHELLADS_MT_export", icon="EXPORT")


class SHELLADS_PT_finish(Folded, Panel):
    bl_label = "Skin, Drains and Mass"
    bl_parent_id = "SHELLADS_PT_lattice"

    def draw(self, context: Context) -> None:
        layout, sidebar = self.layout, context.scene.shellads
        fields(layout, sidebar, "skin", "drain")
        if sidebar.drain:
            layout.operator("shellads.add_drain", icon="EMPTY_AXIS")
        if sidebar.skin:
            layout.label(text="No skin on:")
            layout.grid_flow(columns=3, align=True).prop(sidebar, "open_faces")
            row = layout.row(align=True)
            row.operator("shellads.keep_open", text="Selected Faces", icon="FACESEL")
            row.operator("shellads.keep_open", text="", icon="X").is_open = False
        fields(layout, sidebar, "solid_density")


class SHELLADS_PT_layout(Folded, Panel):
    bl_label = "Grade, Turn and Wrap"
    bl_parent_id = "SHELLADS_PT_lattice"

    def draw(self, context: Context) -> None:
        layout, sidebar = self.layout, context.scene.shellads
        column = layout.column(align=True)
        column.prop(sidebar, "grade", text="")
        if sidebar.grade == "object":
            column.prop(sidebar, "grade_from", text="")
        if sidebar.grade == "weights" and sidebar.shape:
            column.prop_search(sidebar, "grade_group", sidebar.shape, "vertex_groups", text="")
        if sidebar.grade != "none":
            column.prop(sidebar, "grade_ratio")
        for name, label in (("turn", "Turn, in degrees"), ("shift", "Shift")):
            column = layout.column(align=True)
            column.label(text=label)
            column.row(align=True).prop(sidebar, name, text="")
        layout.prop(sidebar, "wraps")
        if sidebar.wraps:
            layout.prop(sidebar, "cells_round")
        if sidebar.wraps or sidebar.grade == "axis":
            layout.row().prop(sidebar, "axis", expand=True)


PANELS = (SHELLADS_PT_lattice, SHELLADS_PT_finish, SHELLADS_PT_layout)
