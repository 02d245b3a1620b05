import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from shapes import case, coarse, distance, wavy_tube

from shellads import solver
from shellads.solver.surface.intake.tile import cut_tile

SURFACES = [
    coarse,
    lambda: coarse("p", 0),
    lambda: case("iwp_a"),
    lambda: coarse("plane", 0.3),
    lambda: wavy_tube(24),
]


@given(st.sampled_from(SURFACES), st.tuples(*[st.sampled_from([0, 0.3, -0.123, 1])] * 3))
def test_a_tile_is_flush_and_glues_back_without_loss(make, shift):
    base = make()
    surface = solver.PeriodicSurface(base.vertices, base.faces, base.cell, base.origin + shift)
    points, faces, _ = cut_tile(surface)
    assert np.abs(points - surface.origin - 1).max() < 1.001
    back = solver.from_mesh(points.astype(np.float32), np.roll(faces[::-1], 1, axis=1), cell=2)
    assert (len(back.faces), back.repairs) == (len(surface.faces), ())
    assert distance(solver.homogenize(back).tensor, solver.homogenize(surface).tensor) < 1e-4


def test_the_cell_is_found_from_the_tile():
    surface = coarse().scaled(np.array([1, 2, 3]))
    back = solver.from_mesh(*cut_tile(surface)[:2])
    assert back.cell == pytest.approx([2, 4, 6])
    assert len(back.faces) == len(surface.faces)


def test_a_renumbered_tile_is_still_a_periodic_mesh():
    points, faces, _ = cut_tile(coarse(edge_length=0.08))
    back = solver.from_mesh(points[::-1], len(points) - 1 - faces)
    expected = solver.homogenize(coarse(edge_length=0.08), 0.05).tensor
    assert distance(solver.homogenize(back, 0.05).tensor, expected) < 0.005


def test_fields_are_interpolated():
    points, _, fields = cut_tile(coarse(), np.cos(np.pi * coarse().vertices))
    assert np.abs(fields - np.cos(np.pi * points)).max() < 0.06
