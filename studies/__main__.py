"""Repeat the paper's experiments, write a page, and exit with 1 if one of its claims fails."""

import argparse
import shutil
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from . import ablations, bulk_bound, convergence, designs, schemes
from .page import Page

INTRODUCTION = """\
# The paper, reproduced

Zhang and Liu, "Asymptotic analysis and design of linear elastic shell lattice metamaterials", ACM
Transactions on Graphics 44(4), 2025, doi:10.1145/3730888.

This page is the output of `{command}`, which writes it to `out/reproduce`.
`make reproduce` alone runs a short form. Both fail when a claim does not hold.

The cell has side 2, E = 1 and nu = 0.3. The paper's inputs are random and unpublished, so ours are
drawn by its recipe and only like is compared with like. Its figures for real walls come from Abaqus
shells, ours from our own [wall element](method.md#real-walls). Its plots are not copied here; the
numbers are those of its text, labels and table. Slips in its formulas are listed under
[the method](method.md#where-we-depart-from-the-paper)."""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--full", action="store_true", help="the whole study, with 1,000 surfaces")
    full, folder = parser.parse_args().full, Path("out/reproduce")
    shutil.rmtree(
        folder, ignore_errors=True
    )  # a sweep would resume from an older version's results
    page = Page(folder, full)
    page.verbatim(INTRODUCTION.format(command="make reproduce" + " ARGS=--full" * full))
    convergence.revolution(page)
    convergence.thin_limit(page)
    schemes.schemes(page)
    with ProcessPoolExecutor() as pool:
        bulk_bound.minimal_surfaces(page, pool)
        bulk_bound.perturbed_surfaces(page)
        designs.designs(page, pool)
        designs.auxetic(page)
        ablations.ablations(page, pool)
    print(f"\nWrote {page.save()}")
    sys.exit(f"{len(page.failed)} of the claims failed." if page.failed else 0)


if __name__ == "__main__":
    main()
