"""The longest that the optimizer works without letting the interface run, at default settings."""

import time
from itertools import pairwise

from shellads import solver
from shellads.solver.design.loop import optimize_steps

from .measure import check
from .optimization import DATA

CASES = {"p_a": "bulk", "p_b": "c55", "g_a": "Y111", "d_a": "bulk+4iso"}


def run() -> None:
    for name, objective in CASES.items():
        surface = solver.load(DATA / f"{name}.obj")
        clock = [time.perf_counter()]
        clock += [time.perf_counter() for _ in optimize_steps(surface, objective)]
        check(f"{name} {objective} (s)", max(b - a for a, b in pairwise(clock)), most=0.25)
