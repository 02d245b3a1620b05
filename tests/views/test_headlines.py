from dataclasses import replace

import pytest
from shapes import sheet_mesh

from shellads import solver
from shellads.solver.views.headlines import headline_rows
from shellads.solver.views.summary import as_text


@pytest.fixture(scope="module")
def plane():
    return solver.homogenize(solver.from_mesh(*sheet_mesh()), 0.1, 1700, 0.4, model="shell")


def test_they_are_the_lattices_own_figures_in_its_units(plane):
    rows = dict(headline_rows(plane, length=lambda length: f"{length:g} mm"))
    assert rows == {
        "Modulus X, MPa": "85",
        "Modulus Y, MPa": "85",
        "Modulus Z, MPa": "0",
        "Density, %": "5",
        "Wall, mm": "0.1",
    }
    assert as_text(plane).startswith("Density")


def test_an_estimated_failure_load_is_marked(plane):
    costs = {"softest": [1, 1], "stress": [0, 0, -1, 0, 0, 0], "yield_strength": 45}
    costs |= {"first_yield": [2, 6], "buckling": [None, 5], "is_estimate": True}
    rows = headline_rows(plane, None, replace(plane, density=0.1), {"costs": costs})
    assert rows[0] == ("Modulus X, MPa", "170", "85") and rows[3] == ("Fails at, MPa", "~2", "~5")
