"""The figures of docs/accuracy.md."""

import json

import numpy as np

from shellads import solver
from shellads.solver.arrays import Floats

from .measure import check
from .optimization import DATA

LIMITS = {0.02: 0.5, 0.05: 1, 0.1: 2.5}


def _error(tensor: Floats, expected: Floats) -> float:
    return float(100 * np.linalg.norm(tensor - expected) / np.linalg.norm(expected))


def run() -> None:
    reference = json.loads((DATA / "reference.json").read_text())
    errors = [
        _error(solver.homogenize(solver.load(DATA / f"{e['case']}.obj")).tensor, e["tensor"])
        for e in reference["asymptotic"]
    ]
    check("C_A against the authors' program (%)", max(errors), most=0.02)
    for wall, limit in LIMITS.items():
        entries = [entry for entry in reference["solid"] if entry["thickness"] == wall]
        errors = [
            _error(solver.homogenize(solver.generate(e["level_set"]), wall).tensor, e["tensor"])
            for e in entries
        ]
        check(f"wall {wall} against solid elements (%)", max(errors), most=limit)
    for family, strength in (("gyroid", 0), ("p", 0.2)):
        meshes = [
            solver.generate(family, perturbation=strength, edge_length=size)
            for size in (0.12, 0.06, 0.03)
        ]
        for wall in (0, 0.02):
            results = [solver.homogenize(mesh, wall) for mesh in meshes]
            print(
                family,
                wall,
                *(f"bulk {r.bulk_modulus:.4f} C44 {r.tensor[3, 3]:.4f};" for r in results),
            )
        check(
            f"{family}, wall 0.02, edge 0.06 against 0.03 (%)",
            _error(results[1].tensor, results[2].tensor),
            most=1,
        )
