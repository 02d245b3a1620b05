"""The gyroid's Y111 at 10 % in a real Blender: blocking, against modal from the interface."""

import json
import subprocess
import sys
import time
from pathlib import Path

from shellads import solver

from .measure import check

SCRIPT = "source tests/gui/install.sh; in_window tests/gui/timing.py"


def run() -> None:
    build = [sys.executable, "tools/build_extension.py", "--platform", "linux-x64"]
    subprocess.run([*build, "--out", "out/gui"], check=True, capture_output=True)
    subprocess.run(["tools/real_blender.sh", "bash", "-c", SCRIPT], check=True, capture_output=True)
    found, surface = json.loads(Path("out/gui/timing.json").read_text()), solver.generate()
    started = time.perf_counter()
    solver.optimize(surface, "Y111", density=0.1)
    print(f"outside Blender: {time.perf_counter() - started:.1f} s")
    for name, (taken, pause) in found.items():
        print(f"{name}: {taken:.1f} s, longest pause {pause:.2f} s")
    check("modal over blocking", found["modal"][0] / found["blocking"][0], most=1.3)
    pauses = (pause for name, (_, pause) in found.items() if name not in ("blocking", "drawn"))
    check("longest pause, apart from drawing (s)", max(pauses), most=0.25)
