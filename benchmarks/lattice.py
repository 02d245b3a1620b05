"""Building a gyroid block at 15 % and writing it as STL."""

import tempfile
from pathlib import Path

import numpy as np

from shellads import solver

from .measure import check, in_fresh_process, seconds


def _build(surface: solver.PeriodicSurface, side: int) -> None:
    with tempfile.TemporaryDirectory() as folder:
        solver.save_part(
            solver.build_lattice(surface, density=0.15, repeat=side), Path(folder, "a.stl")
        )


def _refused(surface: solver.PeriodicSurface) -> None:
    try:
        _build(surface, 30)
    except solver.InputError:
        return
    raise AssertionError("a block beyond the limit was built")


def run() -> None:
    surface, sides = solver.generate(), np.array([5, 7, 10])
    times, peaks, _ = np.array([in_fresh_process(_build, surface, side) for side in sides]).T
    for side, taken, peak in zip(sides, times, peaks, strict=True):
        print(f"{side**3:>5} cells: {taken:.1f} s, {peak:.2f} GB")
    check("5 x 5 x 5 (s)", times[0], most=10)
    check("5 x 5 x 5 (GB)", peaks[0], most=2)
    check(
        "power of the cell count for time",
        np.polyfit(np.log(sides**3), np.log(times), 1)[0],
        most=1.1,
    )
    check("refusal of 30 x 30 x 30 (s)", seconds(lambda: _refused(surface), 1), most=1)
