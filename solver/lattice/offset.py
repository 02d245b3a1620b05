"""The two faces of a wall, by offsetting the mid-surface along its normals."""

from __future__ import annotations

import numpy as np
from scipy.optimize import brentq

from ..arrays import Floats, dot
from ..errors import InputError
from ..surface.geometry import corner_angles, vertex_normals
from ..surface.intersections import crossing_faces
from ..surface.periodic import PeriodicSurface
from ..surface.proximity import clearance
from ..surface.remesh import curvature_sizes, remesh


def without_slivers(surface: PeriodicSurface) -> PeriodicSurface:
    """Slivers turn over at the slightest offset, and make bad solid elements."""
    if corner_angles(surface).min() > np.radians(10):
        return surface
    size = np.average(surface.edge_lengths, weights=surface.edge_lengths)
    even = remesh(surface, curvature_sizes(surface, size, size / 3, 0.5), passes=3)
    return surface if len(crossing_faces(even)) else even


def offset_walls(surface: PeriodicSurface, thickness: float | Floats) -> PeriodicSurface:
    """Both faces as one surface, with normals out of the solid. ``thickness`` may vary."""
    half = vertex_normals(surface) * np.reshape(thickness, (-1, 1)) / 2
    vertices = np.concatenate([surface.vertices + half, surface.vertices - half])
    return surface.rebuilt(
        vertices, np.concatenate([surface.faces, surface.faces[:, ::-1] + len(half)])
    )


def fits(surface: PeriodicSurface, thickness: float) -> bool:
    """Whether a wall is thinner than both the curvature and the gaps allow."""
    walls = offset_walls(surface, thickness)
    outward = np.concatenate([surface.face_normals, -surface.face_normals])
    return bool(
        dot(walls.face_normals, outward).min() > 0.3
        and thickness < surface.cell.min() / 2
        and not len(crossing_faces(walls))
        and clearance(surface, thickness) >= thickness
    )


def too_thick(surface: PeriodicSurface, thickness: float, context: str) -> InputError:
    """The refusal, with the largest thickness that does fit."""
    low, high = 0.0, thickness
    for _ in range(8):
        middle = (low + high) / 2
        low, high = (middle, high) if fits(surface, middle) else (low, middle)
    if not low:
        return InputError("The surface touches or passes through itself. Move its sheets apart.")
    return InputError(
        f"A wall of {thickness:.3g} runs into itself, which {context}. The largest thickness that "
        f"works is {0.99 * low:.3g}, a density of {offset_density(surface, 0.99 * low):.3g}."
    )


def offset_density(surface: PeriodicSurface, thickness: float) -> float:
    """The exact volume fraction. The area is quadratic in the offset, so Gauss's rule is exact."""
    normals = vertex_normals(surface)
    layers = (
        surface.moved(surface.vertices + side * thickness / 12**0.5 * normals) for side in (-1, 1)
    )
    swept = sum(
        dot(layer.area_vectors, normals[surface.faces].mean(axis=1)).sum() for layer in layers
    )
    return float(swept * thickness / 2 / np.prod(surface.cell))


def offset_thickness(surface: PeriodicSurface, density: float) -> float:
    """The wall that gives ``density``, if it fits; otherwise a first guess."""
    guess = density * np.prod(surface.cell) / surface.area
    if offset_density(surface, 1.5 * guess) < density:
        return 1.5 * guess
    return brentq(lambda t: offset_density(surface, t) - density, 0, 1.5 * guess, xtol=1e-9 * guess)


def thinning(surface: PeriodicSurface) -> float:
    """The least share of the thickness that is left square to a face, where normals lean."""
    return float(
        dot(vertex_normals(surface)[surface.faces], surface.face_normals[:, None])
        .mean(axis=1)
        .min()
    )
