"""Render the pictures from which the sidebar lets one choose a family."""

import bpy
from mathutils import Vector

from shellads import solver
from shellads.examples import studio
from shellads.shellads_addon.families import FOLDER
from shellads.solver.surface.library import FAMILIES

PIXELS = 128


def _subject(key: str) -> bpy.types.ID:
    if key == "formula":
        text = bpy.data.curves.new(key, "FONT")
        text.body, text.size, text.align_x, text.align_y = "f(x,y,z)", 0.9, "CENTER", "CENTER"
        return text
    part = solver.build_lattice(solver.generate(key, edge_length=0.07), 0.05)
    mesh = bpy.data.meshes.new(key)
    mesh.from_pydata((part.vertices - 1).tolist(), [], part.faces.tolist())
    return mesh


def main() -> None:
    bpy.ops.wm.read_factory_settings(use_empty=True)
    studio.set_stage(3.3, Vector((0, 0, 12)))
    scene = bpy.context.scene
    scene.render.resolution_x = scene.render.resolution_y = PIXELS
    scene.render.film_transparent, scene.render.image_settings.color_mode = True, "RGBA"
    scene.render.image_settings.compression = 100
    for key in (*FAMILIES, "formula"):
        obj = bpy.data.objects.new(key, _subject(key))
        obj.data.materials.append(studio.material((0.9, 0.45, 0.15, 1)))
        obj.rotation_euler = studio.VIEW if key == "formula" else (0, 0, 0)
        scene.collection.objects.link(obj)
        studio.shoot(FOLDER / f"{key}.png")
        bpy.data.objects.remove(obj)


if __name__ == "__main__":
    main()
