"""Add Surface."""

from bpy.props import StringProperty
from bpy.types import Context

from ...solver.surface.library import FAMILIES, generate
from ...solver.surface.library.families import find_family
from ..objects import new_object, write_surface
from ..settings.keywords import chosen, is_given, keywords
from ..settings.surface import SURFACE
from .base import AddingOperator


@keywords(SURFACE)
class SHELLADS_OT_add_surface(AddingOperator):
    """Add one cell of a periodic surface"""

    bl_idname = "shellads.add_surface"
    bl_label = "Add Surface"

    family: StringProperty(
        name="Family",
        description="The name of a family, or a formula in x, y and z",
        search=lambda self, context, text: [family.label for family in FAMILIES.values()],
        options={"SKIP_SAVE"},
    )

    def work(self, context: Context) -> None:
        sidebar = context.scene.shellads.surface
        # Filled in, so that the Adjust Last Operation panel starts from what was used.
        if not is_given(self, "family"):
            typed = sidebar.family == "FORMULA"
            self.family = sidebar.formula if typed else FAMILIES[sidebar.family].label
        settings = chosen(self, sidebar, *SURFACE)
        for name, value in settings.items():
            setattr(self, name, value or 0)
        surface = generate(self.family, **settings | {"cell": self.cell[:]})
        key = find_family(self.family)
        obj = new_object(context, FAMILIES[key].label if key else "Formula")
        obj.location = context.scene.cursor.location
        write_surface(obj, surface)
        self.tell("WARNING", surface.repairs)
