"""The sidebar tab."""

from bpy.types import Context, Panel

from ..solver.records import read_analysis
from ..solver.summary import figures, tensor_cells, tensor_title
from . import results


class SHELLADS_PT_main(Panel):
    bl_label = bl_category = "ShellADS"
    bl_space_type, bl_region_type = "VIEW_3D", "UI"

    def draw(self, context: Context) -> None:
        layout, obj = self.layout, context.active_object
        layout.operator("shellads.add_surface")
        layout.operator("shellads.make_periodic")
        layout.prop(context.scene.shellads, "young")
        layout.prop(context.scene.shellads, "poisson")
        layout.operator("shellads.analyze")
        layout.prop(context.scene.shellads, "objective")
        layout.operator("shellads.optimize")
        if obj and (record := results.read(obj).get("analysis")):
            analysis = read_analysis(record)
            layout.label(text=tensor_title(analysis))
            for cells in tensor_cells(analysis.tensor, 3):
                layout.label(text="  ".join(cells))
            for label, value in figures(analysis):
                layout.label(text=f"{label}: {value}")


PANELS = (SHELLADS_PT_main,)
