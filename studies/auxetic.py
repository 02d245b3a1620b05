"""A negative Poisson's ratio, and how it fades with the wall."""

from concurrent.futures import Executor

import numpy as np

from shellads import solver

from .designs import FAMILIES, lattice_input
from .page import Page

PAPER, WALLS, ITERATIONS = -2.2, (0, 0.04, 0.1), 20


def _least_ratios(family: str) -> list[float]:
    surface = solver.optimize(lattice_input(family, 18), "npr", max_iterations=ITERATIONS).surface
    turns = np.linspace(0, np.pi, 36)
    across = np.stack([np.cos(turns), np.sin(turns), 0 * turns], axis=1)
    analyses = (solver.homogenize(surface, wall, model="shell") for wall in WALLS)
    return [float(analysis.poisson_ratio([0, 0, 1], across).min()) for analysis in analyses]


def auxetic(page: Page, pool: Executor) -> None:
    page.text("## Negative Poisson's ratio")
    page.text(
        "A lattice with a negative Poisson's ratio grows wider when it is pulled. The table gives "
        f"the least ratio under a pull along z, after at most {ITERATIONS} iterations of `npr`."
    )
    families = FAMILIES if page.full else FAMILIES[-1:]
    ratios = np.array(list(pool.map(_least_ratios, families)))
    page.table(
        ["start", "thin limit", *(f"wall {wall}" for wall in WALLS[1:])],
        [
            *((family, *row) for family, row in zip(families, ratios.tolist(), strict=True)),
            ("paper", PAPER, "plot only", "plot only"),
        ],
    )
    best = ratios[ratios[:, 0].argmin()]
    page.claim(f"the best start passes the paper's {PAPER} in the thin limit.", best[0] < PAPER)
    page.claim("on that design, the thickest wall loses over half of it.", best[-1] > best[0] / 2)
    page.text(
        "**Differs:** the paper's ratio fades at once with the wall. Ours is searched on C_A and a "
        "wall of 0.04 together, so much of it is left at that wall."
    )
