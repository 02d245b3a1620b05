"""Minimal surfaces reach the bound on the bulk modulus, and other surfaces do not."""

from concurrent.futures import Executor

import numpy as np

from shellads import solver
from shellads.solver.surface.library import FAMILIES

from .page import Page

WALLS = (0.02, 0.04, 0.06)
PERTURBED, STRENGTHS = ("p", "d", "iwp", "gyroid"), (0.1, 0.2, 0.3, 0.4, 0.5)


def _minimal(family: str) -> list[solver.Analysis]:
    surface = solver.generate(family, minimal=True)
    return [solver.homogenize(surface, wall, model="shell") for wall in WALLS]


def minimal_surfaces(page: Page, pool: Executor) -> None:
    page.text("## Minimal surfaces")
    page.text(
        "A minimal surface has zero mean curvature, like a soap film. The table gives its bulk "
        "modulus as a share of the bound, which is 0.3175. The paper takes 15 such surfaces from "
        "Surface Evolver."
    )
    families = [family for family in FAMILIES if family not in ("plane", "tube")]
    results = dict(zip(families, pool.map(_minimal, families), strict=True))
    shares = np.array([[analysis.bulk_share for analysis in row] for row in results.values()])
    page.table(
        ["family", "genus", "area / period^2", "share at wall 0.02"],
        [
            (FAMILIES[key].label, a.genus, f"{a.area / 4:.3f}", f"{a.bulk_share:.4f}")
            for key, (a, *_) in results.items()
        ],
    )
    page.claim(
        f"all {len(families)} are within 1 % of the bound at walls up to {WALLS[-1]}.",
        np.abs(shares - 1).max() < 0.01,
    )
    page.text(
        "**Differs:** C(Y) and C(+-Y) relax to the same surface, so 15 of these are distinct. "
        "They are not all the paper's 15, which its text does not list."
    )


def perturbed_surfaces(page: Page) -> None:
    seeds = 50 if page.full else 3
    page.text("## Perturbed surfaces")
    page.text(
        "We use the paper's four families, five strengths of perturbation and wall of 0.004, with "
        f"{seeds} seeds each. The table gives the mean bulk modulus as a share of the bound."
    )
    records = solver.sweep(
        page.folder / "perturbed",
        PERTURBED,
        perturbations=STRENGTHS,
        seeds=range(seeds),
        thickness=0.004,
    )
    shares = np.full((len(PERTURBED), len(STRENGTHS), seeds), np.nan)
    bubbles = [record for record in records if "closed bubbles" in (record["error"] or "")]
    if bubbles:
        page.text(
            f"Draws that are only closed bubbles have no stiffness, and count as 0: {len(bubbles)}."
        )
    for record in records:
        place = PERTURBED.index(record["source"]), STRENGTHS.index(record["making"]["perturbation"])
        share = 0 if record in bubbles else (record.get("analysis") or {}).get("bulk_share", np.nan)
        shares[*place, record["making"]["seed"]] = share
    means = shares.mean(axis=2)
    page.table(
        ["family", *map(str, STRENGTHS)],
        [
            (FAMILIES[key].label, *(f"{m:.2f}" for m in row))
            for key, row in zip(PERTURBED, means, strict=True)
        ],
    )
    with page.plot("perturbed", "Every perturbed surface lies below the bound", 4) as panels:
        for axes, key, values in zip(panels, PERTURBED, shares, strict=True):
            axes.plot(STRENGTHS, values, ".", color="C0", alpha=0.4)
            axes.axhline(1, color="C3")
            axes.set(title=FAMILIES[key].label, xlabel="perturbation", ylim=(0, 1.05))
        panels[0].set_ylabel("bulk modulus / bound")
    page.claim(
        f"all {shares.size:,} lie below the bound; the highest share is {shares.max():.3f}.",
        shares.max() < 1,
    )
    page.claim("the share falls as the perturbation grows.", (means[:, -1] < means[:, 0]).all())
    page.claim("I-WP is exceptionally low.", means[:, 0].argmin() == PERTURBED.index("iwp"))
    page.text(
        "The default mesh is coarse for so thin a wall, which lowers these shares. "
        "The paper does not give its mesh size."
    )
