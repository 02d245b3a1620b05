import bpy
import numpy as np
import pytest
from scenes import add_mesh, analyzed, geometry, record
from shapes import DATA, REFERENCE, coarse, distance, sheet_mesh

from shellads import solver


def test_imported_cell_gives_the_reference_tensor():
    bpy.ops.wm.obj_import(filepath=str(DATA / "g_a.obj"))
    bpy.ops.shellads.make_periodic()
    assert distance(analyzed(), REFERENCE["asymptotic"][2]["tensor"]) < 1e-4


def test_added_surface_is_the_solvers():
    bpy.ops.shellads.add_surface(family="d", cell=(2, 3, 2), perturbation=0.2, seed=4)
    surface = solver.generate("d", cell=(2, 3, 2), perturbation=np.float32(0.2), seed=4)
    expected = solver.homogenize(surface, young=70, poisson=0.25).tensor
    assert distance(analyzed(young=70, poisson=0.25), expected) < 1e-4


def test_keywords_left_out_come_from_the_sidebar():
    add_mesh(*sheet_mesh())
    bpy.context.scene.shellads.young = 26
    assert analyzed(young=2.6)[5, 5] == pytest.approx(1)
    assert analyzed()[5, 5] == pytest.approx(10)


def test_optimize_blocks_and_stores_what_the_mesh_has():
    obj = add_mesh(*coarse().to_mesh())
    before = analyzed()
    assert bpy.ops.shellads.optimize(objective="c33", max_iterations=4) == {"FINISHED"}
    stored = np.array(obj.shellads.tensor)
    assert stored[3, 3] == pytest.approx(record(obj)["run"]["value"])
    assert stored[3, 3] > 1.05 * before[3, 3]
    assert distance(analyzed(), stored) < 1e-4


def test_one_undo_restores_the_input():
    before = geometry(add_mesh(*coarse().to_mesh()))
    bpy.ops.ed.undo_push()
    bpy.ops.shellads.optimize("EXEC_DEFAULT", True, max_iterations=2)
    assert geometry(bpy.data.objects["Cell"]) != before
    bpy.ops.ed.undo()
    assert geometry(bpy.data.objects["Cell"]) == before


def test_results_survive_save_and_reopen(tmp_path):
    obj = add_mesh(*coarse().to_mesh())
    bpy.ops.shellads.optimize(max_iterations=1)
    before = record(obj)
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "cell.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "cell.blend"))
    assert record(bpy.data.objects["Cell"]) == before
    assert before["format"] == 1


@pytest.mark.parametrize("operator", ["make_periodic", "analyze", "optimize"])
@pytest.mark.parametrize(
    ("height", "reason"),
    [(lambda x, y: x + x * y, "not periodic"), (lambda x, y: np.where(x + y, 0, np.nan), "NaN")],
)
def test_bad_mesh_is_refused_and_untouched(operator, height, reason):
    obj = add_mesh(*sheet_mesh(height))
    before = repr(geometry(obj))
    with pytest.raises(RuntimeError, match=reason):
        getattr(bpy.ops.shellads, operator)()
    assert repr(geometry(obj)) == before


@pytest.mark.parametrize(
    ("settings", "reason"),
    [
        ({"objective": "stiff"}, "Unknown objective"),
        ({"poisson": 0.7}, "Poisson"),
        ({"young": -1}, "Young"),
    ],
)
def test_bad_settings_are_refused(settings, reason):
    obj = add_mesh(*coarse().to_mesh())
    before = geometry(obj)
    with pytest.raises(RuntimeError, match=reason):
        bpy.ops.shellads.optimize(**settings)
    assert geometry(obj) == before


def test_says_why_it_cannot_run():
    with pytest.raises(RuntimeError, match="Select a mesh"):
        bpy.ops.shellads.analyze()
