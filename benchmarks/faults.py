"""What the benchmarks of random inputs share."""

from collections import Counter
from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor

from shellads import solver
from shellads.solver.surface.intersections import crossing_faces

from .measure import check

OF_ANY_RUN = ("crashed", "broken", "self-intersecting")


def mesh_fault(surface: solver.PeriodicSurface) -> str:
    try:
        solver.from_mesh(*surface.to_mesh(), surface.cell).check()
    except solver.InputError:
        return "broken"
    return "self-intersecting" if len(crossing_faces(surface)) else ""


def count_faults(verdict: Callable[[int], str], seeds: int, faults: Iterable[str]) -> None:
    """``verdict`` names the fault of a seed, or else says how its run ended."""
    with ProcessPoolExecutor() as pool:  # nothing is timed here, so every core may work
        counts = Counter(pool.map(verdict, range(seeds)))
    print(dict(counts))
    for fault in (*OF_ANY_RUN, *faults):
        check(fault, counts[fault], most=0)
