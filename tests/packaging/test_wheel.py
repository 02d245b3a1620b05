import json
import os
import subprocess
import sys
from pathlib import Path

from shapes import DATA

ROOT = Path(__file__).resolve().parents[2]
PROBE = """
import sys, shellads
from shellads import solver
assert solver.__file__.startswith(sys.argv[1]) and "bpy" not in sys.modules
import bpy
shellads.register()
assert bpy.ops.shellads.add_surface(edge_length=0.2) == {"FINISHED"}
"""


def test_pip_install_gives_the_package_and_the_command(tmp_path):
    pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps"]
    subprocess.run([*pip, "--target", tmp_path, ROOT], check=True)
    options = {"env": os.environ | {"PYTHONPATH": str(tmp_path)}, "cwd": tmp_path, "check": True}
    subprocess.run([sys.executable, "-c", PROBE, tmp_path], timeout=120, **options)
    command = [tmp_path / "bin/shellads", "analyze", DATA / "p_a.obj", "--json"]
    assert (
        len(json.loads(subprocess.run(command, capture_output=True, **options).stdout)["tensor"])
        == 6
    )
    assert not (tmp_path / "shellads/tests").exists()
