"""Blender objects for the tests."""

import json

import bpy
import numpy as np


def add_mesh(points, faces, name="Cell"):
    mesh = bpy.data.meshes.new(name)
    mesh.from_pydata(np.asarray(points).tolist(), [], [list(map(int, face)) for face in faces])
    obj = bpy.data.objects.new(name, mesh)
    bpy.context.scene.collection.objects.link(obj)
    bpy.context.view_layer.objects.active = obj
    obj.select_set(True)
    return obj


def geometry(obj):
    return [v.co[:] for v in obj.data.vertices], [face.vertices[:] for face in obj.data.polygons]


def record(obj):
    return json.loads(obj.shellads.record)


def analyzed(**settings):
    assert bpy.ops.shellads.analyze(**settings) == {"FINISHED"}
    return np.array(bpy.context.active_object.shellads.tensor)
