"""Convergence on surfaces of revolution, and of the wall's tensor to C_A."""

import numpy as np

from shellads import solver
from shellads.solver.elasticity.voigt import magnitude
from tests.shapes import wavy_tube, wavy_tube_stiffness

from .page import Page

TUBES = ((0.5, 0.1), (0.4, 0.15), (0.6, 0.25))
TEST_SURFACE = "1.2*cos(x) + 0.9*cos(y) + 1.5*cos(z)"


def revolution(page: Page) -> None:
    page.text("## Surfaces of revolution")
    page.text(
        "The stiffness along a tube of radius a + b cos(pi x) is compared with its closed form. "
        "The paper's three profiles are not in its text, so these are ours."
    )
    counts, rows = np.array([24, 48, 96, 192] if page.full else [24, 48, 96]), []
    with page.plot("revolution", "The error falls with the square of the edge length") as (axes,):
        for mean, wave in TUBES:
            exact = wavy_tube_stiffness(mean, wave)
            errors = [
                abs(solver.homogenize(wavy_tube(n, mean, wave)).tensor[0, 0] / exact - 1)
                for n in counts
            ]
            rows.append(
                (f"{mean}, {wave}", errors[-1], -np.polyfit(np.log(counts), np.log(errors), 1)[0])
            )
            axes.loglog(2 / counts, errors, "o-", label=f"a = {mean}, b = {wave}")
        axes.set(xlabel="edge length along the axis", ylabel="relative error")
        axes.set_xticks(2 / counts, [f"{size:.3f}" for size in 2 / counts])
        axes.minorticks_off()
    page.table(["a, b", "error on the finest mesh", "order"], rows)
    page.claim("the paper's rate, linear or better.", min(row[2] for row in rows) >= 1)


def thin_limit(page: Page) -> None:
    page.text("## C_A against a real wall")
    page.text(
        f"We use the paper's test surface `{TEST_SURFACE}`, with edge lengths and walls "
        "from its series 0.1 x 0.8^k. The error is |C_A - C / density| / |C_A| on one mesh."
    )
    sizes = 0.1 * 0.8 ** np.arange(0, 7 if page.full else 5, 2)
    walls = 0.1 * 0.8 ** np.arange(0, 19, 3)
    errors = np.empty((len(sizes), len(walls)))
    for row, size in enumerate(sizes):
        surface = solver.generate(TEST_SURFACE, edge_length=size)
        thin = solver.homogenize(surface).tensor
        errors[row] = [
            magnitude(solver.homogenize(surface, t, model="shell").tensor - thin) / magnitude(thin)
            for t in walls
        ]
    page.table(
        ["edge length, by wall", *(f"{wall:.2g}" for wall in walls)],
        [
            (f"{size:.3f}", *(f"{error:.1%}" for error in row))
            for size, row in zip(sizes, errors, strict=True)
        ],
    )
    least, nearest = errors.min(axis=1), walls[errors.argmin(axis=1)]
    page.claim(
        "the two agree when mesh and wall shrink together: on a finer mesh the least "
        "error is smaller, and lies at a thinner wall.",
        least[-1] < least[0] and nearest[-1] < nearest[0],
    )
    page.text(
        "**Differs:** the paper says that the error tends to zero. Here the least error "
        "only goes from "
        f"{least[0]:.1%} to {least[-1]:.1%}, and it needs a wall of about a quarter of "
        "the edge length. At a fixed "
        "wall a finer mesh takes C_A further away, because the mesh acts as a hidden wall."
    )
