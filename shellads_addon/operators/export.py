"""Export."""

from pathlib import Path

import bpy
from bpy.props import BoolProperty, StringProperty
from bpy.types import Context, Event

from ...solver.files import require_writable
from ...solver.records import read_analysis
from ...solver.views.report import write_report
from .. import results
from ..objects import read_surface
from .analyze import current_analysis
from .base import ObjectOperator


class SHELLADS_OT_export(ObjectOperator):
    """Write the active surface's results to a file"""

    bl_idname = "shellads.export"
    bl_label = "Export"
    bl_options: set[str] = set()

    filepath: StringProperty(name="File", description="The file to write", subtype="FILE_PATH")
    check_existing: BoolProperty(
        description="Warn before replacing a file", default=True, options={"HIDDEN"}
    )

    def invoke(self, context: Context, event: Event) -> set[str]:
        self.filepath = f"{bpy.path.clean_name(context.active_object.name)}.html"
        context.window_manager.fileselect_add(self)
        return {"RUNNING_MODAL"}

    def work(self, context: Context) -> None:
        obj, path = context.active_object, Path(bpy.path.abspath(self.filepath))
        require_writable(path, (".html",))
        surface = read_surface(context, obj)
        analysis, run = current_analysis(context, surface), results.current_run(obj)
        before = results.comparable_before(obj)
        write_report(path, obj.name, surface, analysis, before and read_analysis(before), run)
        self.tell("INFO", (f"Wrote {path}",))
