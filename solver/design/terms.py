"""The terms that depend on the tensor alone. Each maps it to a value and its 6 x 6 derivative."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..arrays import Floats, perpendiculars
from ..elasticity import voigt

Term = Callable[[Floats], tuple[float, Floats]]
BLUR = 1e-3
"""How far the smooth form of a term rounds its corners, at a Young's modulus of 1."""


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


def mean_modulus(squares: Floats) -> Term:
    """Under several stresses, of which ``squares`` is the mean of stress x stress."""

    def term(tensor: Floats) -> tuple[float, Floats]:
        compliance = voigt.compliance(tensor)
        value = 1 / float(np.sum(compliance * squares))
        return value, value**2 * compliance @ squares @ compliance

    return term


def modulus(load: Floats) -> Term:
    """Under a stress, with all other stresses zero."""
    return mean_modulus(np.outer(load, load))


def young(direction: Floats) -> Term:
    return modulus(voigt.dyad(direction, direction))


def poisson(along: int, across: int) -> Term:
    """The contraction across one axis under a pull along another."""

    def term(tensor: Floats) -> tuple[float, Floats]:
        compliance = voigt.compliance(tensor)
        pulled = compliance[along] / compliance[along, along]
        slope = np.outer(pulled, compliance[across] - pulled[across] * compliance[along])
        return float(-pulled[across]), (slope + slope.T) / 2

    return term


def least(values: Floats, blur: float) -> tuple[float, Floats]:
    """The least of ``values``, and their weights in it. With a ``blur``, near rivals count too."""
    lowest = float(values.min())
    if not blur:
        return lowest, np.eye(len(values))[values.argmin()]
    weights = np.exp((lowest - values) / blur)
    return lowest - blur * float(np.log(weights.sum())), weights / weights.sum()


def softest(smooth: bool) -> Term:
    """The smooth form has a derivative where eigenvalues repeat, as three do in a cubic lattice."""

    def term(tensor: Floats) -> tuple[float, Floats]:
        values, vectors = np.linalg.eigh(tensor * voigt.MANDEL)
        value, weights = least(values, BLUR * smooth)
        return value, vectors * weights @ vectors.T * voigt.MANDEL

    return term


def length(squared: float, smooth: bool) -> tuple[float, float]:
    """A square root and its derivative. The smooth form has one at zero too."""
    root = float(np.sqrt(squared + smooth * BLUR**2))
    return root, 0.5 / max(root, 1e-12)


def anisotropy(smooth: bool) -> Term:
    def term(tensor: Floats) -> tuple[float, Floats]:
        excess, mandel = voigt.anisotropic_part(tensor), tensor * voigt.MANDEL
        whole = np.sum(mandel**2)
        squared = np.sum(excess**2) / whole
        value, rate = length(squared, smooth)
        return value, 2 * rate / whole * (excess - squared * mandel) * voigt.MANDEL

    return term


def isotropy(tensor: Floats) -> tuple[float, Floats]:
    """Minus the squared Frobenius distance to the nearest isotropic tensor."""
    excess = voigt.anisotropic_part(tensor)
    return -float(np.sum(excess**2)), -2 * excess * voigt.MANDEL


def auxetic(direction: Floats) -> Term:
    """The sum of the two lateral strains under a unit stretch (the paper's Appendix F, negated)."""
    stretch = voigt.strain_dyad(direction, direction)
    lateral = np.array([voigt.strain_dyad(side, side) for side in perpendiculars(direction)])

    def term(tensor: Floats) -> tuple[float, Floats]:
        held = lateral @ tensor @ lateral.T + voigt.SLACK * np.trace(tensor) * np.eye(2)
        amounts = -np.linalg.solve(held, lateral @ tensor @ stretch)
        adjoint = np.linalg.solve(held, np.ones(2)) @ lateral
        slope = -np.outer(adjoint, stretch + amounts @ lateral)
        return float(amounts.sum()), (slope + slope.T) / 2

    return term
