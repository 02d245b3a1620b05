"""From a Blender object to a periodic surface and back.

A surface lives in the object's own axes, with the object's scale applied.
"""

import bpy
import numpy as np
from bpy.types import Context, Object

from ..solver.arrays import Floats
from ..solver.errors import InputError
from ..solver.surface.intake import from_mesh
from ..solver.surface.periodic import PeriodicSurface
from . import results
from .meshes import Polygons, read_polygons, triangles, write_polygons


def scale_of(obj: Object) -> Floats:
    return np.linalg.norm(np.array(obj.matrix_world)[:3, :3], axis=0) * np.sign(obj.scale)


def evaluated_polygons(context: Context, obj: Object) -> Polygons:
    return read_polygons(obj.evaluated_get(context.evaluated_depsgraph_get()).data)


def read_surface(context: Context, obj: Object) -> PeriodicSurface:
    points, corners, sizes = evaluated_polygons(context, obj)
    faces = np.split(corners, np.cumsum(sizes))[:-1]
    return from_mesh(points * scale_of(obj), faces)


def write_surface(obj: Object, surface: PeriodicSurface) -> None:
    """Overwrite the object's mesh, which must be one that ``fresh_mesh`` or ``new_object`` made."""
    points, faces = surface.to_mesh()
    write_polygons(obj.data, triangles(points / scale_of(obj), faces))


def new_object(context: Context, name: str) -> Object:
    """An empty mesh object, selected and active."""
    obj = bpy.data.objects.new(name, bpy.data.meshes.new(name))
    context.collection.objects.link(obj)
    for other in context.selected_objects:
        other.select_set(False)
    obj.select_set(True)
    context.view_layer.objects.active = obj
    return obj


def fresh_mesh(context: Context, obj: Object) -> Object:
    """Give the object a mesh of its own to overwrite, and keep the old one as its input."""
    if obj.library or obj.override_library:
        raise InputError(f"'{obj.name}' is linked from another file. Make it local first.")
    results.read(obj)
    old, mesh = obj.data, bpy.data.meshes.new(obj.data.name)
    for material in old.materials:
        mesh.materials.append(material)
    obj.shellads.input_mesh, obj.data = old, mesh
    return obj
