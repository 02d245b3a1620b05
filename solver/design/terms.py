"""The terms of an objective. Each maps a tensor to a value and its 6 x 6 derivative."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..arrays import Floats
from ..elasticity import voigt

Term = Callable[[Floats], tuple[float, Floats]]


def linear(weights: Floats) -> Term:
    symmetric = (weights + weights.T) / 2
    return lambda tensor: (float(np.sum(symmetric * tensor)), symmetric)


def component(row: int, column: int) -> Term:
    return linear(np.outer(np.eye(6)[row], np.eye(6)[column]))


def energy(strain: Floats) -> Term:
    return linear(np.outer(strain, strain))


def deviatoric() -> Term:
    """The paper's average over all orientations of diag(1, -2, 1): 15 x the Voigt shear modulus."""
    weights = np.diag([1.5, 1.5, 1.5, 3, 3, 3])
    weights[:3, :3] -= 0.5
    return linear(weights)


def young(direction: Floats) -> Term:
    load = voigt.dyad(direction, direction)

    def term(tensor: Floats) -> tuple[float, Floats]:
        strain = voigt.compliance(tensor) @ load
        modulus = 1 / float(load @ strain)
        return modulus, modulus**2 * np.outer(strain, strain)

    return term


def isotropy(tensor: Floats) -> tuple[float, Floats]:
    """Minus the squared Frobenius distance to the nearest isotropic tensor."""
    excess = voigt.anisotropic_part(tensor)
    return -float(np.sum(excess**2)), -2 * excess * voigt.MANDEL


def auxetic(direction: Floats) -> Term:
    """The sum of the two lateral strains under a unit stretch (the paper's Appendix F, negated)."""
    stretch = voigt.strain_dyad(direction, direction)
    lateral = np.array([voigt.strain_dyad(side, side) for side in voigt.perpendiculars(direction)])

    def term(tensor: Floats) -> tuple[float, Floats]:
        held = lateral @ tensor @ lateral.T + voigt.SLACK * np.trace(tensor) * np.eye(2)
        amounts = -np.linalg.solve(held, lateral @ tensor @ stretch)
        adjoint = np.linalg.solve(held, np.ones(2)) @ lateral
        slope = -np.outer(adjoint, stretch + amounts @ lateral)
        return float(amounts.sum()), (slope + slope.T) / 2

    return term
