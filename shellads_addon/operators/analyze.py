"""Analyze."""

from typing import Any

import bpy
from bpy.types import Context, Object

from ...solver.elasticity.analysis import Analysis, homogenize
from ...solver.records import read_analysis
from ...solver.surface.periodic import PeriodicSurface
from ...solver.views.summary import number, tensor_title
from .. import freshness, results
from ..objects import read_surface
from ..settings.keywords import CELL, chosen, given_cell, keywords
from ..settings.material import MATERIAL, chosen_material
from ..settings.options import ANALYSIS
from .base import ObjectOperator


def analyze(obj: Object, surface: PeriodicSurface, settings: dict[str, Any]) -> Analysis:
    analysis = homogenize(surface, **settings)
    results.store_analysis(obj, analysis, freshness.source_of(obj), surface)
    results.update(obj, repairs=surface.repairs or None)
    return analysis


def current_analysis(obj: Object, surface: PeriodicSurface) -> Analysis:
    """The object's stored analysis, made anew if it is missing or stale."""
    record = results.read(obj).get("analysis")
    if record and not obj.shellads.is_stale:
        return read_analysis(record)
    return analyze(obj, surface, chosen_material(None, bpy.context.scene.shellads))


@keywords(MATERIAL | ANALYSIS)
class SHELLADS_OT_analyze(ObjectOperator):
    """Compute the stiffness tensor of the lattice round the active surface"""

    bl_idname = "shellads.analyze"
    bl_label = "Analyze"
    bl_options = {"UNDO"}

    cell: CELL

    def work(self, context: Context) -> None:
        obj, sidebar = context.active_object, context.scene.shellads
        surface = read_surface(context, obj, given_cell(self))
        analysis = analyze(
            obj, surface, chosen_material(self, sidebar) | chosen(self, sidebar, *ANALYSIS)
        )
        headline = f"Bulk modulus {number(analysis.bulk_modulus)} ({tensor_title(analysis)})"
        self.tell("INFO", (*surface.repairs, headline))
        self.tell("WARNING", analysis.warnings)
