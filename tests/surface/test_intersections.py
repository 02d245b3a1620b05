import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from shapes import coarse, joined, sheet_mesh, tube_mesh

from shellads import solver
from shellads.solver.surface.intersections import crossing_faces


@given(st.floats(0.02, 0.5).filter(lambda lift: abs(lift - 0.2) > 0.02))
def test_a_wave_cuts_a_plane_only_where_it_reaches_it(lift):
    wave = sheet_mesh(lambda x, y: lift + 0.2 * np.cos(np.pi * x) * np.cos(np.pi * y), 20)
    surface = solver.from_mesh(*joined(sheet_mesh(n=7), wave), cell=2)
    assert (len(crossing_faces(surface)) > 0) == (lift < 0.2)


def test_a_tube_wider_than_its_cell_cuts_its_copies():
    mesh = tube_mesh(lambda x: 0.5 + 0 * x, 30)
    assert len(crossing_faces(solver.from_mesh(*mesh, cell=(2, 0.9, 2)))) > 0
    assert len(crossing_faces(solver.from_mesh(*mesh, cell=(2, 1.1, 2)))) == 0


def test_level_sets_are_embedded():
    assert len(crossing_faces(coarse("iwp"))) == 0
