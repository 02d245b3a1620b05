"""Select Problem Edges."""

import bmesh
import bpy
from bpy.types import Context

from .. import results
from ..meshes import read_polygons
from .base import ObjectOperator


class SHELLADS_OT_select_fault(ObjectOperator):
    """Enter Edit Mode with the edges selected for which the mesh was refused"""

    bl_idname = "shellads.select_fault"
    bl_label = "Select Problem Edges"

    @classmethod
    def missing(cls, context: Context) -> str:
        marked = results.peek(context.active_object).get("fault", {}).get("edges")
        return "" if marked else "No problem edges are known. Press Make Periodic to check"

    def execute(self, context: Context) -> set[str]:
        obj = context.active_object
        fault = results.read(obj)["fault"]
        obj.update_from_editmode()
        if fault["digest"] != read_polygons(obj.data).digest():
            return self.refuse("The mesh has changed. Press Make Periodic to check it again.")
        bpy.ops.object.mode_set(mode="EDIT")
        context.tool_settings.mesh_select_mode = (False, True, False)
        bpy.ops.mesh.select_all(action="DESELECT")
        mesh = bmesh.from_edit_mesh(obj.data)
        mesh.edges.ensure_lookup_table()
        for index in fault["edges"]:
            mesh.edges[index].select_set(True)
        bmesh.update_edit_mesh(obj.data)
        return {"FINISHED"}
