import numpy as np
import pytest
from shapes import coarse, sheet_mesh, tube_mesh

from shellads import solver
from shellads.solver.views import pictures, report


def test_directional_plots_of_a_cubic_lattice_match_the_closed_forms():
    analysis = solver.homogenize(coarse("p", 0, edge_length=0.1), 0.05)
    c11, c12, c44 = analysis.tensor[[0, 0, 3], [0, 1, 3]]
    along_axis = (c11 - c12) * (c11 + 2 * c12) / (c11 + c12)
    along_diagonal = 3 * c44 * (c11 + 2 * c12) / (c11 + 2 * c12 + c44)
    assert pictures.directional_plot(analysis, "young").limits == pytest.approx(
        (along_axis, along_diagonal), rel=0.01
    )
    assert pictures.directional_plot(analysis, "shear").limits[0] == pytest.approx(
        (c11 - c12) / 2, rel=0.01
    )
    assert pictures.directional_plot(analysis, "shear", True).limits[1] == pytest.approx(
        c44, rel=0.01
    )


def test_a_plane_stores_even_energy_and_can_be_reported(tmp_path):
    plane = solver.from_mesh(*sheet_mesh())
    analysis = solver.homogenize(plane)
    energy = pictures.strain_energy(plane, analysis, np.eye(6)[0])
    assert energy.values == pytest.approx(0.5 / 0.91)
    report.write_report(tmp_path / "plane.html", "Plane", plane, analysis)
    assert "nan" not in (tmp_path / "plane.html").read_text()


def test_a_stretched_tube_narrows_by_poissons_ratio():
    tube = solver.from_mesh(*tube_mesh(lambda x: 0.5 + 0 * x, 32))
    picture = pictures.deformation(tube, solver.homogenize(tube), np.eye(6)[0])
    strains = (picture.motion * picture.points).sum(axis=0) / (picture.points**2).sum(axis=0)
    assert strains[1:] / strains[0] == pytest.approx(-0.3, rel=0.02)
    assert np.abs(pictures.mean_curvature(tube).values) == pytest.approx(1, rel=0.02)
