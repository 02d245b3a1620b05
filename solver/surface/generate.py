"""Periodic surfaces from level sets."""

from __future__ import annotations

from collections.abc import Callable
from itertools import combinations_with_replacement

import numpy as np
from numpy import cos, sin
from numpy.typing import ArrayLike

from ..arrays import Floats, dot, norm
from ..errors import InputError, require_count, require_positive
from .contour import contour
from .periodic import MAX_FACES, PeriodicSurface, as_cell
from .remesh import remesh
from .sheets import keep_sheets, periodic_ranks

Field = Callable[[Floats, Floats, Floats], Floats]

FAMILIES: dict[str, Field] = {
    "p": lambda x, y, z: cos(x) + cos(y) + cos(z),
    "gyroid": lambda x, y, z: sin(x) * cos(y) + sin(y) * cos(z) + sin(z) * cos(x),
    "d": lambda x, y, z: sin(x) * cos(y - z) + cos(x) * sin(y + z),
    "iwp": lambda x, y, z: (
        2 * (cos(x) * cos(y) + cos(y) * cos(z) + cos(z) * cos(x))
        - (cos(2 * x) + cos(2 * y) + cos(2 * z))
    ),
}


def _perturbed(field: Field, strength: float, seed: int) -> Field:
    """Add the paper's noise: first harmonics and their products, with uniform random weights."""
    pairs = list(combinations_with_replacement(range(6), 2))
    weights = np.random.default_rng(seed).uniform(-strength, strength, 6 + len(pairs))

    def noisy(x: Floats, y: Floats, z: Floats) -> Floats:
        waves = [wave(angle) for angle in (x, y, z) for wave in (sin, cos)]
        terms = waves + [waves[i] * waves[j] for i, j in pairs]
        return field(x, y, z) + sum(w * term for w, term in zip(weights, terms, strict=True))

    return noisy if strength else field


def _projector(field: Field, cell: Floats, reach: float) -> Callable[[Floats], Floats]:
    """Newton's method onto the zero set, in steps no longer than ``reach``."""
    nudges = np.concatenate([np.zeros((1, 3)), np.eye(3)])[:, None] * 1e-6 * reach

    def project(points: Floats) -> Floats:
        for _ in range(3):
            values = field(*np.moveaxis((points + nudges) * 2 * np.pi / cell, 2, 0))
            slope = (values[1:] - values[0]).T / (1e-6 * reach)
            step = slope * (values[0] / np.maximum(dot(slope, slope), 1e-300))[:, None]
            points = points - step / np.maximum(1, norm(step) / reach)[:, None]
        return points

    return project


def generate(
    family: str = "gyroid",
    *,
    cell: ArrayLike = 2.0,
    edge_length: float | None = None,
    perturbation: float = 0.0,
    seed: int = 0,
) -> PeriodicSurface:
    """Mesh a level set."""
    lengths = as_cell(cell)
    size = 0.03 * float(np.prod(lengths)) ** (1 / 3) if edge_length is None else edge_length
    size = min(require_positive("edge length", size), lengths.min() / 5)
    strength = require_positive("perturbation", perturbation, or_zero=True)
    if family not in FAMILIES:
        raise InputError(f"Unknown family {family!r}. Use one of {', '.join(FAMILIES)}.")
    field = _perturbed(FAMILIES[family], strength, require_count("seed", seed, 0))
    if 10 * np.prod(lengths) ** (2 / 3) / size**2 > MAX_FACES:
        raise InputError("The edge length is too small. Give a longer one.")
    counts = np.maximum(np.ceil(lengths / size * 0.8).astype(int), 20)
    start = lengths * (np.array([0.31, 0.43, 0.57]) / counts - 0.5)
    axes = [2 * np.pi * (start[i] / lengths[i] + np.arange(n) / n) for i, n in enumerate(counts)]
    values = field(*np.meshgrid(*axes, indexing="ij", sparse=True))
    surface = contour(values, lengths, start, -lengths / 2)
    surface = keep_sheets(surface, periodic_ranks(surface) > 0)
    return remesh(surface, size, passes=6, project=_projector(field, lengths, size / 4))
