"""``generate``: a periodic surface from a family's name or a formula."""

from __future__ import annotations

import math
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from ...errors import InputError, require_count, require_positive
from ..periodic import PeriodicSurface, as_cell, require_resolution
from ..remesh import remesh
from ..sheets import keep_sheets, periodic_ranks
from .families import family_field, find_family, perturbed
from .formula import read_formula
from .level_set import LevelSet, is_untangled
from .minimal import relax_to_minimal

EDGE_LENGTH = 0.06
"""The default, in a simple cell of side 2."""
PINCHED = (
    "The level set touches or crosses itself, so its mesh only approximates it there. "
    "A slightly different level gives a smooth surface."
)


def _wanted_sheets(rough: PeriodicSurface, key: str | None, notes: list[str]) -> PeriodicSurface:
    wanted = periodic_ranks(rough) > 0
    if not wanted.any():
        raise InputError(
            "At this level the surface is only closed bubbles, which form no lattice. "
            "Choose a level nearer the middle of the formula's range."
        )
    if not wanted.all():
        notes.append(f"Left out {(~wanted).sum()} closed bubbles that touch nothing.")
    if key == "plane":  # a periodic function has its zeros in pairs; one plane is wanted
        labels = rough.topology.sheet_labels
        offsets = np.bincount(labels, np.abs(rough.vertices[:, 2])) / np.bincount(labels)
        wanted = np.arange(rough.sheets) == np.where(wanted, offsets, np.inf).argmin()
    return keep_sheets(rough, wanted)


def generate(
    family: str = "gyroid",
    minimal: bool = False,
    *,
    cell: ArrayLike = 2.0,
    level: float = 0.0,
    edge_length: float | None = None,
    perturbation: float = 0.0,
    seed: int = 0,
) -> PeriodicSurface:
    """Mesh one cell of a level set, centred on the origin.

    Args:
        family: a name such as "gyroid" or "Schwarz P", or a formula such as "cos(x)+cos(y)+cos(z)".
        minimal: relax the level set to the true minimal surface.
        cell: one or three period lengths.
        level: the value that the formula takes on the surface.
        edge_length: the mesh's resolution; by default 3 % of the cell, less for crowded surfaces.
        perturbation: the strength of the paper's random noise, usually 0.1 to 0.5.
        seed: chooses the noise.
    """
    if not isinstance(family, str):
        raise InputError(f"The family is {family!r}. Give a name or a formula, as text.")
    if not (isinstance(level, Real) and math.isfinite(level)):
        raise InputError(f"The level is {level!r}. Give a number, usually 0.")
    lengths, key, notes = as_cell(cell), find_family(family), list[str]()
    if minimal and key == "tube":
        raise InputError("No tube is a minimal surface. Turn minimal off.")
    if lengths.max() > 50 * lengths.min():
        raise InputError("The cell is over 50 times as long as it is thin. Give closer periods.")
    strength = require_positive("perturbation", perturbation, or_zero=True)
    field = family_field(key) if key else read_formula(family)
    zeros = LevelSet(perturbed(field, level, strength, require_count("seed", seed, 0)), lengths)

    usual = EDGE_LENGTH / 2 * float(np.prod(lengths)) ** (1 / 3)
    size = usual if edge_length is None else require_positive("edge length", edge_length)
    rough = _wanted_sheets(zeros.rough_mesh(1.25 * max(size, usual / 2)), key, notes)
    size = min(edge_length or EDGE_LENGTH * rough.unit_length, lengths.min() / 5)
    require_resolution(rough.area, size)
    surface = zeros.fine_mesh(rough, size)
    if surface is None:
        notes.append(PINCHED)
        surface = remesh(rough, min(size, float(rough.edge_lengths.mean())), passes=3)
        surface = surface if is_untangled(surface) else rough
    if minimal:
        surface = relax_to_minimal(surface, size)
    return PeriodicSurface(surface.vertices, surface.faces, lengths, -lengths / 2, tuple(notes))
