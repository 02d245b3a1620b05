"""Show Picture and Hide Picture."""

from typing import Any

import numpy as np
from bpy.props import BoolProperty
from bpy.types import Context, Operator

from ...solver.design.objectives import Objective
from ...solver.views import pictures
from .. import freshness, overlay
from ..meshes import paint, triangles, write_polygons
from ..objects import read_surface, twin_object
from ..overlay import gallery
from ..settings.keywords import chosen, keywords
from ..settings.objective import TEXT, chosen_objective
from ..settings.pictures import PICTURE
from ..transforms import scale_of
from .analyze import current_analysis
from .base import ObjectOperator


@keywords(PICTURE | TEXT)
class SHELLADS_OT_show(ObjectOperator):
    """Draw the chosen picture on or beside the active surface, with a legend"""

    bl_idname = "shellads.show"
    bl_label = "Show Picture"
    bl_options = {"UNDO"}

    as_object: BoolProperty(
        name="As Object",
        description="Make a mesh with a colour attribute, which can be rendered and saved",
        options={"SKIP_SAVE"},
    )

    def _exhibit(self, context: Context, settings: dict[str, Any]) -> gallery.Exhibit:
        surface, kind = read_surface(context, context.active_object), settings["picture"]
        analysis, strain = (
            current_analysis(context.active_object, surface),
            np.array(settings["strain"]),
        )
        if kind in pictures.DIRECTIONAL:
            picture = pictures.directional_plot(analysis, kind, settings["greatest"])
            centre = surface.origin + surface.cell / 2
            picture = picture._replace(points=centre + picture.points * surface.cell.min() * 0.55)
        elif kind == "curvature":
            picture = pictures.mean_curvature(surface)
        elif kind == "gradient":
            objective = Objective(chosen_objective(self, context.scene.shellads))
            picture = pictures.shape_gradient(
                surface, analysis, objective(analysis.tensor / analysis.young)[1]
            )
        elif kind == "mode":
            picture = pictures.soft_mode(surface, analysis, settings["mode"])
        else:
            make = pictures.strain_energy if kind == "energy" else pictures.deformation
            picture = make(surface, analysis, strain)
        if kind in pictures.DIRECTIONAL or picture.motion is not None:
            picture = picture._replace(
                points=picture.points + np.array([0, -1.5 * surface.cell[1], 0])
            )
        return gallery.Exhibit(
            picture,
            freshness.source_of(context.active_object),
            not analysis.thickness and kind != "curvature",
        )

    def work(self, context: Context) -> None:
        obj, settings = (
            context.active_object,
            chosen(self, context.scene.shellads.pictures, *PICTURE),
        )
        exhibit = self._exhibit(context, settings)
        if not self.as_object:
            gallery.hang(obj, exhibit)
            overlay.redraw()
            return
        copy, picture = twin_object(context, obj, exhibit.picture.title), exhibit.picture
        points = exhibit.points(settings["amplitude"]) / scale_of(copy)
        write_polygons(copy.data, triangles(points, picture.faces))
        paint(copy.data, picture.title, picture.values, picture.colours())


class SHELLADS_OT_hide(Operator):
    """Take the picture out of the viewport"""

    bl_idname = "shellads.hide"
    bl_label = "Hide Picture"

    @classmethod
    def poll(cls, context: Context) -> bool:
        cls.poll_message_set("No picture is shown")
        return gallery.exhibit_of(context.active_object) is not None

    def execute(self, context: Context) -> set[str]:
        gallery.clear()
        overlay.redraw()
        return {"FINISHED"}
