"""The cost of one analysis and of one remesh."""

from functools import partial

from shellads import solver
from shellads.solver.surface.remesh import curvature_sizes, remesh

from .measure import check, in_fresh_process, in_yardsticks


def edge_for(vertices: int) -> float:
    """The edge length that gives a gyroid of side 2 a little over this many vertices."""
    return (15.0 / vertices) ** 0.5


def _remesh(surface: solver.PeriodicSurface, size: float) -> None:
    fresh = surface.rebuilt(surface.vertices, surface.faces)
    remesh(fresh, curvature_sizes(fresh, size, size / 4, 3 * size))


def _homogenize(surface: solver.PeriodicSurface) -> None:
    solver.homogenize(surface.rebuilt(surface.vertices, surface.faces))


def run() -> None:
    for vertices, most in ((5_000, 0.4), (20_000, 2)):
        surface = solver.generate(edge_length=edge_for(vertices), perturbation=0.2)
        name = f"{len(surface.vertices):,} vertices"
        cost = in_yardsticks(partial(_homogenize, surface))
        check(f"homogenize, {name} (yardsticks)", cost, most=most)
        remeshing = in_yardsticks(partial(_remesh, surface, edge_for(vertices)))
        check(f"remesh / homogenize, {name}", remeshing / cost, most=1)
    surface = solver.generate(edge_length=edge_for(200_000))
    taken, peak, _ = in_fresh_process(solver.homogenize, surface)
    check(f"homogenize, {len(surface.vertices):,} vertices, {taken:.0f} s (GB)", peak, most=4)
