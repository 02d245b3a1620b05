"""Read any object as the mesh that Blender makes of it, with what the user has marked on it."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

import bpy
import numpy as np
from bpy.types import Context, Mesh, Object
from mathutils import Matrix

from .core import Floats, InputError, Ints, Mask, Solid, require_size, transformed
from .meshes import column

MESHABLE = ("MESH", "CURVE", "SURFACE", "META", "FONT")
OPEN = "ShellADS Open"
"""The attribute of the faces that get no skin. Attributes pass through modifiers."""


class Evaluated(NamedTuple):
    """In world space. ``marks`` are for the triangles, and ``weights`` for the vertices."""

    mesh: Solid
    marks: dict[str, Ints]
    weights: Floats

    def seen_from(self, frame: Matrix) -> Solid:
        faces = self.mesh.faces[:, ::-1] if frame.is_negative else self.mesh.faces
        return Solid(transformed(self.mesh.points, np.linalg.inv(np.array(frame))), faces)


def can_be_a_shape(obj: Object) -> bool:
    return obj.type in MESHABLE or obj.instance_type == "COLLECTION"


def named(name: str) -> Object:
    if name not in bpy.data.objects:
        raise InputError(f"There is no object called '{name}'. Check the name.")
    return bpy.data.objects[name]


@contextmanager
def evaluating(context: Context, obj: Object) -> Iterator[Object]:
    """The object with its modifiers and its true place. Blender skips those for one that is
    disabled, or in a collection that is, so it is enabled meanwhile."""
    top, was_disabled = context.scene.collection.objects, obj.hide_viewport
    is_linked_now = not obj.visible_get() and obj not in top.values()
    if is_linked_now:
        top.link(obj)
    if was_disabled:
        obj.hide_viewport = False
    try:
        yield obj.evaluated_get(context.evaluated_depsgraph_get())
    finally:
        if was_disabled:
            obj.hide_viewport = True
        if is_linked_now:
            top.unlink(obj)


def world_matrix(context: Context, obj: Object) -> Matrix:
    with evaluating(context, obj) as shown:
        return shown.matrix_world.copy()


def _piece(mesh: Mesh, matrix: Matrix, marks: tuple[str, ...], group: int) -> Evaluated:
    faces = column(mesh.loop_triangles, "vertices", np.int32, 3)
    points = transformed(column(mesh.vertices, "co", np.float32, 3), np.array(matrix, float))
    owners, found = column(mesh.loop_triangle_polygons, "value", np.int32), {}
    for name in marks:
        layer = mesh.attributes.get(name)
        is_there = layer is not None and (layer.domain, layer.data_type) == ("FACE", "INT")
        found[name] = column(layer.data, "value", np.int32)[owners] if is_there else 0 * owners
    weights = np.zeros(len(points))
    if group >= 0:  # Blender has no faster way to weights
        weights[:] = [sum(g.weight for g in v.groups if g.group == group) for v in mesh.vertices]
    return Evaluated(Solid(points, faces[:, ::-1] if matrix.is_negative else faces), found, weights)


def evaluate(
    context: Context, obj: Object, marks: tuple[str, ...] = (), group: str = ""
) -> Evaluated:
    """With all that it instances. ``group`` names the vertex group whose weights are wanted."""
    number, pieces = obj.vertex_groups.find(group) if group else -1, []
    obj.update_from_editmode()
    with evaluating(context, obj) as shown:
        for instance in context.evaluated_depsgraph_get().object_instances:
            if instance.is_instance and instance.parent == shown and instance.object.type == "MESH":
                pieces.append(_piece(instance.object.data, instance.matrix_world, marks, -1))
        # What a curve or a text makes is among its instances, if it has any.
        if obj.type == "MESH":
            pieces.append(_piece(shown.data, shown.matrix_world, marks, number))
        elif obj.type in MESHABLE and not pieces and (mesh := shown.to_mesh()) is not None:
            pieces.append(_piece(mesh, shown.matrix_world, marks, -1))
            shown.to_mesh_clear()
    if not (count := sum(len(piece.mesh.faces) for piece in pieces)):
        raise InputError(
            f"'{obj.name}' has no faces. Give it a thickness, or choose another object."
        )
    require_size(count)
    starts = np.cumsum([0, *(len(piece.mesh.points) for piece in pieces)])
    mesh = Solid(
        np.concatenate([piece.mesh.points for piece in pieces]),
        np.concatenate([p.mesh.faces + start for p, start in zip(pieces, starts, strict=False)]),
    )
    marked = {name: np.concatenate([piece.marks[name] for piece in pieces]) for name in marks}
    return Evaluated(mesh, marked, np.concatenate([piece.weights for piece in pieces]))


def selected_faces(obj: Object) -> Mask:
    """It needs Object Mode, as does ``mark``."""
    if not (selected := column(obj.data.polygons, "select", bool)).any():
        raise InputError("No face is selected. Select some in Edit Mode, on the object to fill.")
    return selected


def mark(obj: Object, name: str, selected: Mask, value: int) -> None:
    mesh = obj.data
    layer = mesh.attributes.get(name) or mesh.attributes.new(name, "INT", "FACE")
    others = column(layer.data, "value", np.int32)
    layer.data.foreach_set("value", np.where(selected, value, others).astype(np.int32))
    mesh.update()
