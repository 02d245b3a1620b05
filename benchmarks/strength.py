"""The cost of an analysis at a real wall, and of a strength, on the default gyroid."""

from functools import partial

from shellads import solver

from .measure import check, in_yardsticks


def run() -> None:
    surface = solver.generate()
    for density in (0.05, 0.1, 0.2, 0.4):
        analysis = in_yardsticks(partial(solver.homogenize, surface, density=density), 3)
        check(f"homogenize at {density:.0%} (yardsticks)", analysis, most=8)
        strength = in_yardsticks(partial(solver.strength, surface, "push", density=density), 3)
        check(f"strength at {density:.0%} (yardsticks)", strength, most=15)
