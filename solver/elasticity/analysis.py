"""``homogenize``: the stiffness of the lattice round a periodic surface."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats, Task, dot, finish
from ..errors import InputError
from ..surface.periodic import PeriodicSurface, require_surface
from . import voigt
from .cell import Relaxed, relax
from .material import Material
from .membrane import Membrane


def _perpendicular_pair(along: ArrayLike, across: ArrayLike) -> tuple[Floats, Floats]:
    first, second = voigt.as_direction(along), voigt.as_direction(across)
    if (np.abs(dot(first, second)) > 1e-6).any():
        raise InputError(f"{along!r} and {across!r} are not perpendicular. Give two that are.")
    return first, second


@dataclass(frozen=True, eq=False)
class Analysis:
    """The homogenized stiffness. Tensors and moduli are divided by the volume fraction.

    Attributes:
        tensor: 6 x 6, in Voigt order 11, 22, 33, 23, 13, 12 with engineering shear strains.
        bound: the paper's E_M, the tensor of the same sheet if it could not relax.
        area: of the surface in one cell.
        genus: of the surface on the torus.
    """

    tensor: Floats
    bound: Floats
    young: float
    poisson: float
    area: float
    genus: int

    @property
    def bulk_modulus(self) -> float:
        return voigt.bulk_modulus(self.tensor)

    @property
    def bulk_share(self) -> float:
        """The bulk modulus over the most that a thin shell of this material can have."""
        return self.bulk_modulus / Material(self.young, self.poisson).bulk_bound

    @property
    def anisotropy(self) -> float:
        """The distance to the nearest isotropic tensor over the tensor's norm, from 0 to 1."""
        return voigt.anisotropy(self.tensor)

    def young_modulus(self, along: ArrayLike) -> Any:
        """For one direction, or an array of them."""
        return voigt.young_modulus(self.tensor, voigt.as_direction(along))

    def shear_modulus(self, along: ArrayLike, across: ArrayLike) -> Any:
        return voigt.shear_modulus(self.tensor, *_perpendicular_pair(along, across))

    def poisson_ratio(self, along: ArrayLike, across: ArrayLike) -> Any:
        """The contraction ``across`` under a pull ``along``; NaN if the pull meets no stiffness."""
        return voigt.poisson_ratio(self.tensor, *_perpendicular_pair(along, across))[()]


def describe(relaxed: Relaxed, length: float = 1.0, modulus: float = 1.0) -> Analysis:
    """Sum up a cell problem that was solved in units of ``length`` and ``modulus``."""
    surface, material = relaxed.element.surface, relaxed.element.material
    return Analysis(
        tensor=relaxed.tensor * modulus,
        bound=relaxed.bound * modulus,
        young=material.young * modulus,
        poisson=material.poisson,
        area=surface.area * length**2,
        genus=surface.genus,
    )


def homogenize_steps(surface: PeriodicSurface, material: Material) -> Task[Analysis]:
    require_surface(surface)
    return describe((yield from relax(Membrane(surface, material))))


def homogenize(surface: PeriodicSurface, young: float = 1.0, poisson: float = 0.3) -> Analysis:
    """Compute the stiffness tensor of the lattice round ``surface``."""
    return finish(homogenize_steps(surface, Material(young, poisson)))
