"""``homogenize``: the stiffness of the lattice round a periodic surface."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats, dot, finish
from ..errors import InputError
from ..surface.periodic import PeriodicSurface, require_surface, wall_thickness
from ..surface.remesh import refine
from . import voigt
from .cell import Relaxed, relax
from .element import Element
from .material import Material
from .membrane import Membrane
from .validity import wall_warnings
from .wall import Wall


def _perpendicular_pair(along: ArrayLike, across: ArrayLike) -> tuple[Floats, Floats]:
    first, second = voigt.as_direction(along), voigt.as_direction(across)
    if (np.abs(dot(first, second)) > 1e-6).any():
        raise InputError(f"{along!r} and {across!r} are not perpendicular. Give two that are.")
    return first, second


@dataclass(frozen=True, eq=False)
class Analysis:
    """The homogenized stiffness. Tensors and moduli are divided by the density, but ``stiffness``.

    Attributes:
        tensor: 6 x 6, in Voigt order 11, 22, 33, 23, 13, 12 with engineering shear strains.
            At thickness 0 it is C_A, the thin limit on this mesh.
        bound: the paper's E_M, the tensor of a thin sheet of this shape that could not relax.
        thickness: of the whole wall.
        density: thickness x area / cell volume.
        area: of the surface in one cell.
        genus: of the surface on the torus.
        refinement_change: how far ``tensor`` moves when every triangle is split in four, over its
            norm. None unless the check was asked for.
        warnings: sentences that say why the numbers may be off.
    """

    tensor: Floats
    bound: Floats
    young: float
    poisson: float
    thickness: float
    density: float
    area: float
    genus: int
    refinement_change: float | None = None
    warnings: tuple[str, ...] = ()

    @property
    def stiffness(self) -> Floats:
        """The lattice's own tensor, in the unit of ``young``. It is zero in the thin limit."""
        return self.tensor * self.density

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


def element_for(surface: PeriodicSurface, material: Material, thickness: float) -> Element:
    return Wall(surface, material, thickness) if thickness else Membrane(surface, material)


def describe(relaxed: Relaxed, length: float = 1.0, modulus: float = 1.0) -> Analysis:
    """Sum up a cell problem that was solved in units of ``length`` and ``modulus``."""
    element = relaxed.element
    surface, thickness = element.surface, element.thickness
    return Analysis(
        tensor=relaxed.tensor * modulus,
        bound=relaxed.bound * modulus,
        young=float(element.material.young * modulus),
        poisson=float(element.material.poisson),
        thickness=thickness * length,
        density=thickness * surface.area / float(np.prod(surface.cell)),
        area=surface.area * length**2,
        genus=surface.genus,
        warnings=wall_warnings(surface, thickness, length) if thickness else (),
    )


def homogenize(
    surface: PeriodicSurface,
    thickness: float = 0.0,
    young: float = 1.0,
    poisson: float = 0.3,
    *,
    density: float | None = None,
    check_accuracy: bool = False,
) -> Analysis:
    """Compute the stiffness tensor of the lattice round ``surface``.

    Give the wall by ``thickness``, in the mesh's units, or by relative ``density``. With neither
    the result is the paper's C_A, which on a lattice keeps changing as the mesh is refined.
    ``check_accuracy`` measures that change, at about six times the cost.
    """
    require_surface(surface)
    material, thickness = Material(young, poisson), wall_thickness(surface, thickness, density)
    analysis = describe(finish(relax(element_for(surface, material, thickness))))
    if not check_accuracy:
        return analysis
    finer = finish(relax(element_for(refine(surface), material, thickness))).tensor
    change = voigt.magnitude(finer - analysis.tensor) / voigt.magnitude(analysis.tensor)
    return replace(analysis, refinement_change=change)
