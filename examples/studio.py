"""Render objects side by side with Cycles, which needs no window."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from math import radians
from pathlib import Path

import bpy
from mathutils import Euler, Matrix, Vector

COLOURS = [(0.55, 0.57, 0.6, 1), (0.9, 0.33, 0.06, 1), (0.1, 0.38, 0.75, 1)]
VIEW = Euler((radians(64), 0, radians(28)))
SPACING, PIXELS = 3.4, 480


@contextmanager
def silenced() -> Iterator[None]:
    """Cycles and the operators log straight to standard output."""
    sys.stdout.flush()
    saved = os.dup(1)
    with open(os.devnull, "w") as nowhere:
        os.dup2(nowhere.fileno(), 1)
    try:
        yield
    finally:
        sys.stdout.flush()
        os.dup2(saved, 1)
        os.close(saved)


def material(colour: tuple[float, ...]) -> bpy.types.Material:
    plain = bpy.data.materials.new("Studio")
    plain.use_nodes, plain.diffuse_color = True, colour
    plain.node_tree.nodes["Principled BSDF"].inputs["Base Color"].default_value = colour
    return plain


def _painted() -> bpy.types.Material:
    painted = material(COLOURS[0])
    nodes, links = painted.node_tree.nodes, painted.node_tree.links
    paint = nodes.new("ShaderNodeVertexColor")
    links.new(paint.outputs["Color"], nodes["Principled BSDF"].inputs["Base Color"])
    return painted


def fit(subjects: dict[str, bpy.types.Object]) -> None:
    """Centre and scale their meshes for ``render``, and hide all else."""
    for obj in bpy.context.scene.objects:
        obj.hide_render = obj not in subjects.values()
    for obj in subjects.values():
        low, high = Vector(obj.bound_box[0]), Vector(obj.bound_box[6])
        scale = Matrix.Scale(3.6 / (high - low).length, 4)
        obj.data.transform(scale @ Matrix.Translation((low + high) / -2))


def _add(name: str, data: bpy.types.ID, location: Vector) -> bpy.types.Object:
    obj = bpy.data.objects.new(name, data)
    obj.location, obj.rotation_euler = location, VIEW
    bpy.context.scene.collection.objects.link(obj)
    return obj


def set_stage(height: float, eye: Vector) -> None:
    """A camera that sees so high a picture from ``eye``, in its own axes; and the light."""
    scene, camera = bpy.context.scene, bpy.data.cameras.new("Camera")
    camera.type, camera.sensor_fit, camera.ortho_scale = "ORTHO", "VERTICAL", height
    scene.camera = _add("Camera", camera, VIEW.to_matrix() @ eye)
    sun = bpy.data.lights.new("Sun", "SUN")
    sun.energy, sun.angle = 1.5, radians(30)
    _add("Sun", sun, Vector((0, 0, 6))).rotation_euler = (radians(40), 0, 0)
    scene.world = bpy.data.worlds.new("Studio")
    scene.world.use_nodes = True
    scene.world.node_tree.nodes["Background"].inputs["Color"].default_value = (0.9, 0.9, 0.9, 1)
    scene.render.engine, scene.cycles.samples = "CYCLES", 12
    scene.view_settings.view_transform = "Standard"


def shoot(path: Path) -> None:
    bpy.context.scene.render.filepath = str(path.resolve())
    with silenced():
        bpy.ops.render.render(write_still=True)


def render(subjects: dict[str, bpy.types.Object], path: Path) -> None:
    """Line up objects about 2 wide, each over its caption, and write a picture."""
    scene, view = bpy.context.scene, VIEW.to_matrix()
    for place, (caption, obj) in enumerate(subjects.items()):
        across = (place - (len(subjects) - 1) / 2) * SPACING
        obj.location = view @ Vector((across, 0, 0))
        colour = COLOURS[place % len(COLOURS)]
        obj.data.materials.append(_painted() if obj.data.color_attributes else material(colour))
        text = bpy.data.curves.new("Caption", "FONT")
        text.body, text.size, text.align_x = caption, 0.2, "CENTER"
        text.materials.append(material((0, 0, 0, 1)))
        _add("Caption", text, view @ Vector((across, -1.8, 3))).visible_shadow = False

    set_stage(3.9, Vector((0, -0.25, 12)))
    scene.render.resolution_x, scene.render.resolution_y = PIXELS * len(subjects), PIXELS
    scene.render.image_settings.color_mode = "RGB"
    shoot(path)
