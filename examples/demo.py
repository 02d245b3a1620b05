"""The main job through the operators: add a surface, analyze it, optimize it, save it.

Usage: python examples/demo.py [FOLDER]
"""

import json
import sys
from pathlib import Path

import bpy
import numpy as np
from studio import render

import shellads

out = Path(sys.argv[1] if len(sys.argv) > 1 else "out/demo").resolve()
out.mkdir(parents=True, exist_ok=True)
bpy.ops.wm.read_factory_settings(use_empty=True)
shellads.register()
np.set_printoptions(precision=4, suppress=True)

bpy.ops.shellads.add_surface(family="gyroid", perturbation=0.3, seed=1)
after = bpy.context.active_object
bpy.ops.shellads.analyze()
print("C_A of the input:", np.array(after.shellads.tensor), sep="\n")

bpy.ops.shellads.optimize(objective="bulk")
print("C_A of the result:", np.array(after.shellads.tensor), sep="\n")
bpy.ops.wm.obj_export(
    filepath=str(out / "optimized.obj"), forward_axis="Y", up_axis="Z", export_materials=False
)

before = bpy.data.objects.new("Input", after.shellads.input_mesh)
bpy.context.scene.collection.objects.link(before)
run = json.loads(after.shellads.record)["run"]
first, last = run["history"][0]["value"], run["value"]
subjects = {f"Input: bulk {first:.3f}": before, f"Optimized: bulk {last:.3f}": after}
print("Rendering the picture")
render(subjects, out / "before_after.png")
bpy.ops.wm.save_as_mainfile(filepath=str(out / "demo.blend"))
print(f"Wrote demo.blend, optimized.obj and before_after.png to {out}")
