"""From the sidebar and the scene to the plan for a part. All of it is in the surface's axes."""

from dataclasses import replace
from typing import Any

import numpy as np
from bpy.types import Context, Object, Operator
from mathutils import Matrix

from . import results, shapes
from .core import (
    Designed,
    Floats,
    Grade,
    InputError,
    Painted,
    PeriodicSurface,
    Plan,
    Solid,
    designed_record,
    read_designed,
)
from .freshness import mesh_digest
from .settings.keywords import chosen, is_given
from .settings.lattice import LATTICE
from .settings.material import chosen_wall


def chosen_shape(operator: Operator, context: Context) -> Object | None:
    if not is_given(operator, "shape", "repeat"):
        return context.scene.shellads.shape
    return shapes.named(operator.shape) if operator.shape else None


def chosen_surface(context: Context, shape: Object | None) -> Object:
    """The active surface. If the shape to fill is active instead, the one chosen for it."""
    active = results.surface_object(context.active_object)
    record = results.peek(active)
    if "box" in record or not (active == shape or "is_paint" in record):
        return active
    known = [obj for obj in context.scene.objects if "box" in results.peek(obj)]
    if (remembered := context.scene.shellads.part_surface) in context.scene.objects.values():
        return remembered
    return known[0] if len(known) == 1 else active


def remember_densities(shape: Object, field: Designed, own_to_frame: Matrix) -> None:
    """They are stored in the shape's own coordinates, so that they move with it."""
    own = replace(field, to_grid=field.to_grid @ np.array(own_to_frame))
    results.update(shape, densities=designed_record(own) | {"digest": mesh_digest(shape)})


def _remembered_densities(shape: Object | None, own_to_frame: Matrix | None) -> Designed:
    stored = shape and results.read(shape).get("densities")
    if not (stored and own_to_frame and stored["digest"] == mesh_digest(shape)):
        raise InputError(
            "The grade is from the loads, but the object to fill has not been graded as it is now. "
            "Press Grade under Loaded Part, or choose an even wall."
        )
    field = read_designed(stored)
    return replace(field, to_grid=field.to_grid @ np.linalg.inv(np.array(own_to_frame)))


def _place_of(context: Context, obj: Object, frame: Matrix) -> Floats:
    return np.array(frame.inverted() @ shapes.world_matrix(context, obj).translation)


def _away_from(operator: Operator, context: Context, frame: Matrix) -> Grade:
    given = is_given(operator, "grade_from")
    source = shapes.named(operator.grade_from) if given else context.scene.shellads.grade_from
    if source is None:
        raise InputError("The grade is from an object, but none is chosen. Choose one.")
    if shapes.can_be_a_shape(source):
        return shapes.evaluate(context, source).seen_from(frame)
    return [_place_of(context, source, frame)], None


def _painted_group(shape: Object | None, name: str) -> str:
    groups = shape.vertex_groups if shape else None
    if not groups or (name and name not in groups):
        raise InputError(
            "The grade is by weights, but the object to fill has no such vertex group. Paint it in "
            "Weight Paint mode."
        )
    return name or groups.active.name


def _own_axis(mesh: Solid, matrix: Matrix, name: str) -> Floats:
    """``matrix`` takes the object's own axes to those of the ``mesh``."""
    axes = np.array(matrix)[:3, :3]
    own = mesh.points @ np.linalg.pinv(axes).T
    return np.array([axes @ (own.min(axis=0) + own.max(axis=0)) / 2, axes[:, "xyz".index(name)]])


def _drain_places(
    prefix: str, context: Context, shape: Object | None, frame: Matrix
) -> list[Floats]:
    """An empty that has a parent serves only that parent."""
    empties = [
        obj for obj in context.scene.objects if obj.type == "EMPTY" and obj.parent in (None, shape)
    ]
    return [
        _place_of(context, obj, frame) for obj in empties if prefix and obj.name.startswith(prefix)
    ]


def read_plan(
    operator: Operator,
    context: Context,
    surface: PeriodicSurface,
    shape: Object | None,
    frame: Matrix,
    **fixed: Any,
) -> Plan:
    """``frame`` takes the part's coordinates to the world's. ``fixed`` settings override all."""
    sidebar = context.scene.shellads
    settings: dict[str, Any] = chosen(operator, sidebar, *LATTICE)
    settings |= chosen_wall(operator, sidebar) or chosen(None, sidebar, "density")
    if is_given(operator, "grade_from", "grade_group") and not is_given(operator, "grade"):
        settings["grade"] = "object" if is_given(operator, "grade_from") else "weights"
    settings |= fixed
    grade = settings["grade"]
    group = settings.pop("grade_group")
    sides = sorted(settings["open_faces"])
    group = _painted_group(shape, group) if grade == "weights" else ""
    settings.update(grade=None if grade == "none" else grade, open_faces=sides)
    wrap = sidebar.wraps and (sidebar.cells_round or True)
    settings["wrap"] = operator.wrap if is_given(operator, "wrap") else wrap
    if settings["drain"]:
        settings["drain_at"] = _drain_places(operator.drain_at, context, shape, frame)
    if grade == "object":
        settings["grade"] = _away_from(operator, context, frame)
    own_axes = shape and frame.inverted() @ shapes.world_matrix(context, shape)
    if grade == "loads":
        settings["grade"] = _remembered_densities(shape, own_axes)
    if shape:
        found = shapes.evaluate(context, shape, (shapes.OPEN,), group)
        settings["shape"] = mesh = found.seen_from(frame)
        settings["open_faces"] += np.flatnonzero(found.marks[shapes.OPEN]).tolist()
        settings["axis"] = _own_axis(mesh, own_axes, settings["axis"])
        if group:
            settings["grade"] = Painted(mesh, found.weights)
    return Plan(surface, **settings)
