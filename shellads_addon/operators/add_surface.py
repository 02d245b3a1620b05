"""Add Surface."""

from bpy.props import (
    BoolProperty,
    FloatProperty,
    FloatVectorProperty,
    IntProperty,
    StringProperty,
)
from bpy.types import Context

from ...solver.surface.library import FAMILIES, generate
from ...solver.surface.library.families import find_family
from ..objects import new_object, write_surface
from .base import ObjectOperator


class SHELLADS_OT_add_surface(ObjectOperator):
    """Add one cell of a periodic surface"""

    bl_idname = "shellads.add_surface"
    bl_label = "Add Surface"

    family: StringProperty(name="Family", default="gyroid")
    minimal: BoolProperty(name="Minimal")
    level: FloatProperty(name="Level")
    cell: FloatVectorProperty(
        name="Cell", description="The three periods", default=(2, 2, 2), subtype="XYZ_LENGTH"
    )
    edge_length: FloatProperty(name="Edge Length", soft_min=0, unit="LENGTH")
    perturbation: FloatProperty(name="Perturbation", soft_min=0, soft_max=0.5)
    seed: IntProperty(name="Seed", min=0)

    @classmethod
    def poll(cls, context: Context) -> bool:
        return True

    def work(self, context: Context) -> None:
        surface = generate(
            self.family,
            self.minimal,
            level=self.level,
            cell=self.cell[:],
            edge_length=self.edge_length or None,
            perturbation=self.perturbation,
            seed=self.seed,
        )
        key = find_family(self.family)
        obj = new_object(context, FAMILIES[key].label if key else "Formula")
        obj.location = context.scene.cursor.location
        write_surface(obj, surface)
        self.tell("WARNING", surface.repairs)
