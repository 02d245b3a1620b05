"""The rate of a sweep of 48 analyses, start-up included."""

import tempfile
from functools import partial

from shellads import solver

from .measure import check, seconds


def _sweep(workers: int) -> None:
    with tempfile.TemporaryDirectory() as out:
        families = ("p", "gyroid", "d", "iwp")
        solver.sweep(out, families, perturbations=[0.2], seeds=range(12), workers=workers)


def run() -> None:
    one, two = (seconds(partial(_sweep, workers), 1) for workers in (1, 2))
    check(f"two workers against one, {two:.0f} s against {one:.0f} s", one / two, least=1.7)
