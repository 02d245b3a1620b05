"""Step 4: the objective and the run."""

from bpy.types import Context, Panel, PropertyGroup, UILayout

from ...solver.records import Record
from ...solver.views.summary import number
from .. import results, running
from ..settings.objective import chosen_objective, terms
from .parts import Folded, Sidebar, fields, main_button, paragraph, paragraphs, strain_fields, table


def _terms(layout: UILayout, sidebar: PropertyGroup) -> None:
    several = len(sidebar.more_terms) > 0
    for index, term in enumerate(terms(sidebar)):
        column = layout.column(align=True)
        row = column.row(align=True)
        split = row.split(factor=0.3, align=True) if several or term.weight != 1 else row
        if split is not row:
            split.prop(term, "weight", text="")
        split.prop(term, "kind", text="")
        if several:
            row.operator("shellads.remove_term", text="", icon="X").index = index
        if term.kind in ("Y", "npr"):
            column.row(align=True).prop(term, "direction", text="")
        elif term.kind == "S":
            strain_fields(column, term)
        elif term.kind == "c":
            row = column.row(align=True)
            row.prop(term, "row", text="")
            row.prop(term, "column", text="")
    layout.operator("shellads.add_term", icon="ADD")


def _outcome(layout: UILayout, context: Context, run: Record) -> None:
    first, last = run["history"][0], run["history"][-1]
    rows = [("Before", number(first["value"])), ("After", number(run["value"]))]
    layout.label(text=f"Last run: {run['objective']}")
    table(layout, [*rows, ("Iterations", str(last["iteration"]))])
    if running.current is None:
        reason = run["stop_reason"] or "saved in the middle of a run"
        paragraph(layout, context, f"{reason[0].upper()}{reason[1:]}.")
        paragraphs(layout, context, run["warnings"], "ERROR")


class SHELLADS_PT_optimize(Sidebar, Panel):
    bl_label = "4. Optimize"

    def draw(self, context: Context) -> None:
        layout, sidebar, obj = self.layout, context.scene.shellads, context.active_object
        settings = layout.column()
        settings.enabled = running.current is None
        settings.row().prop(sidebar, "objective_form", expand=True)
        if sidebar.objective_form == "TEXT":
            settings.prop(sidebar, "objective", text="")
        else:
            _terms(settings, sidebar)
        if running.current:
            main_button(layout, "shellads.stop", "PAUSE", text="Stop")
        elif obj and running.can_continue(obj, chosen_objective(None, sidebar)):
            main_button(layout, "shellads.optimize", "PLAY", text="Continue")
        else:
            main_button(layout, "shellads.optimize", "PLAY")
        if run := running.current.record if running.current else obj and results.current_run(obj):
            _outcome(layout, context, run)
        if obj and obj.shellads.input_mesh:
            layout.operator("shellads.revert", icon="LOOP_BACK")


class SHELLADS_PT_search(Folded, Panel):
    bl_label = "Limits and Method"
    bl_parent_id = "SHELLADS_PT_optimize"

    def draw(self, context: Context) -> None:
        sidebar = context.scene.shellads
        fields(self.layout, sidebar, "keep_topology")
        fields(self.layout, sidebar, "min_gap", "edge_length", "max_iterations")
        self.layout.prop(sidebar, "method", text="")
        fields(self.layout, sidebar, "show_plot")


PANELS = (SHELLADS_PT_optimize, SHELLADS_PT_search)
