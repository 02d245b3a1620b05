"""Analyze."""

from bpy.types import Context

from ...solver.elasticity.analysis import homogenize
from ...solver.summary import number, tensor_title
from .. import results
from ..objects import read_surface
from ..settings import CELL, chosen, given_cell, keywords
from .base import ObjectOperator

SETTINGS = ("thickness", "density", "young", "poisson", "check_accuracy")


@keywords(*SETTINGS)
class SHELLADS_OT_analyze(ObjectOperator):
    """Compute the stiffness tensor of the lattice round the active surface"""

    bl_idname = "shellads.analyze"
    bl_label = "Analyze"
    bl_options = {"UNDO"}

    cell: CELL

    def work(self, context: Context) -> None:
        obj = context.active_object
        surface = read_surface(context, obj, given_cell(self))
        analysis = homogenize(surface, **chosen(self, context, *SETTINGS))
        results.store_analysis(obj, analysis)
        results.update(obj, repairs=surface.repairs or None)
        headline = f"Bulk modulus {number(analysis.bulk_modulus)} ({tensor_title(analysis)})"
        self.tell("INFO", (*surface.repairs, headline))
        self.tell("WARNING", analysis.warnings)
