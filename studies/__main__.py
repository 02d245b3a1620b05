"""Repeat the paper's experiments, write a page, and exit with 1 if one of its claims fails."""

import argparse
import shutil
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from . import ablations, auxetic, bulk_bound, convergence, designs, schemes
from .page import Page

INTRODUCTION = """\
# The paper, reproduced

Zhang and Liu, "Asymptotic analysis and design of linear elastic shell lattice metamaterials", ACM
Transactions on Graphics 44(4), 2025, doi:10.1145/3730888.

This page repeats the paper's experiments and sets our figures beside its own. It is the output
of one run of `{command}`, which writes it to `out/reproduce`. `make reproduce` alone runs a
short form. Both fail when a claim does not hold.

The paper studies **C_A**, the lattice's stiffness divided by its density, in the limit where the
wall has no thickness. Its **bound** is the greatest bulk modulus that such a wall can have. A
**perturbation** is random noise that is added to a surface's formula. The cell has a side of 2,
and the solid has a Young's modulus of 1 and a Poisson's ratio of 0.3.

The paper's inputs are random and unpublished, so ours are drawn by its recipe. Its figures for
real walls come from Abaqus shells, and ours from our own [shell element](method.md#real-walls).
Its plots are not copied here; the numbers are those of its text, labels and table. Slips in its
formulas are listed under [the method](method.md#where-we-depart-from-the-paper)."""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--full", action="store_true", help="the whole study, with 1,000 surfaces")
    full, folder = parser.parse_args().full, Path("out/reproduce")
    # A sweep would otherwise resume from an older version's results.
    shutil.rmtree(folder, ignore_errors=True)
    page = Page(folder, full)
    page.verbatim(INTRODUCTION.format(command="make reproduce" + " ARGS=--full" * full))
    convergence.revolution(page)
    convergence.thin_limit(page)
    schemes.schemes(page)
    with ProcessPoolExecutor() as pool:
        bulk_bound.minimal_surfaces(page, pool)
        bulk_bound.perturbed_surfaces(page)
        designs.designs(page, pool)
        auxetic.auxetic(page, pool)
        ablations.ablations(page, pool)
    print(f"\nWrote {page.save()}")
    sys.exit(f"{len(page.failed)} of the claims failed." if page.failed else 0)


if __name__ == "__main__":
    main()
