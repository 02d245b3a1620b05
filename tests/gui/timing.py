"""Time work in a real window, for benchmarks/window.py. It asserts nothing of the times."""

import json
import sys
import time
from itertools import pairwise
from pathlib import Path

import bpy

sys.path.insert(0, str(Path(__file__).parent))
import driver
from addon import empty_scene
from driver import call, status

found = {}


def timed(name, operator, how="INVOKE_DEFAULT", **keywords):
    """The seconds that it takes, and the longest time in which Blender did not get its turn."""
    yield from driver.pause(10)
    clock = [time.perf_counter()]
    call(operator, how, **keywords)
    while status():
        yield
        clock.append(time.perf_counter())
    clock.append(time.perf_counter())
    found[name] = clock[-1] - clock[0], max(b - a for a, b in pairwise(clock))


def timings():
    yield from empty_scene()
    ops, job = bpy.ops.shellads, {"objective": "Y111", "density": 0.1}
    bpy.context.scene.shellads.surface.perturbation = 0
    yield from timed("drawn", ops.add_surface)
    yield from timed("drawn", ops.optimize, **job)
    call(ops.revert)
    driver.area().type = "INFO"  # from here on, the viewport is not drawn
    yield from timed("blocking", ops.optimize, "EXEC_DEFAULT", **job)
    call(ops.revert)
    yield from timed("modal", ops.optimize, **job)
    yield from timed("Add Surface", ops.add_surface, family="d", perturbation=0.3)
    yield from timed("Check Accuracy", ops.analyze, check_accuracy=True)
    yield from timed("bulk+4iso", ops.optimize, objective="bulk+4iso")
    yield from timed("a picture", ops.show, picture="mode")
    yield from timed("a report", ops.export, filepath=str(driver.OUT / "timing.html"))
    yield from timed("Build Lattice", ops.build_lattice)
    yield from timed("an STL file", ops.export, filepath=str(driver.OUT / "timing.stl"))
    (driver.OUT / "timing.json").write_text(json.dumps(found))


driver.run([timings])
