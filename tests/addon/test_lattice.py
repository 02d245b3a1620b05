import bpy
import numpy as np
import pytest
import trimesh
from scenes import add_mesh, geometry, record
from shapes import coarse, distance

from shellads import solver


@pytest.mark.parametrize(("unit_scale", "side"), [(0.001, 10), (1, 0.01), (0.01, 1)])
@pytest.mark.parametrize("suffix", ["stl", "3mf"])
def test_a_10_mm_cell_prints_at_10_mm(tmp_path, unit_scale, side, suffix):
    bpy.context.scene.unit_settings.scale_length = unit_scale
    bpy.context.scene.shellads.preset = "316L"
    add_mesh(*coarse().to_mesh()).scale = (-side / 2, side / 2, side / 2)
    bpy.ops.shellads.build_lattice(density=0.2, repeat=(2, 1, 1))
    bpy.ops.shellads.export(filepath=str(tmp_path / f"part.{suffix}"))
    mesh = trimesh.load_mesh(tmp_path / f"part.{suffix}")
    assert mesh.is_volume
    assert mesh.extents == pytest.approx([20, 10, 10], rel=1e-5)
    assert mesh.volume == pytest.approx(400, rel=4e-3)
    assert record(bpy.context.active_object)["lattice"]["grams"] == pytest.approx(
        0.4 * 7.99, rel=4e-3
    )


def test_an_object_is_filled_where_it_stands():
    bpy.ops.mesh.primitive_cube_add(location=(5, 0, 0), rotation=(0, 0, 0.5))
    shape = bpy.context.active_object
    shape.scale = (2, 1, -1)
    before = geometry(shape)
    add_mesh(*coarse().to_mesh()).rotation_euler = (1, 0, 0)
    bpy.ops.shellads.build_lattice(thickness=0.08, shape="Cube", skin=0.1)
    part = bpy.context.active_object
    inside = np.array(
        [shape.matrix_world.inverted() @ part.matrix_world @ v.co for v in part.data.vertices]
    )
    assert np.abs(inside).max(axis=0) == pytest.approx(1, abs=1e-5)
    assert record(part)["lattice"]["sealed_voids"] >= 2
    assert geometry(shape) == before


def test_the_surfaces_files_can_be_written_from_its_part(tmp_path):
    add_mesh(*coarse().to_mesh())
    with pytest.raises(RuntimeError, match="Build Lattice first"):
        bpy.ops.shellads.export(filepath=str(tmp_path / "part.stl"))
    bpy.ops.shellads.analyze(thickness=0.05, young=10)
    bpy.ops.shellads.build_lattice(thickness=0.05)
    for name, kind in (("a.obj", "AUTO"), ("a.csv", "AUTO"), ("a.inp", "AUTO"), ("b.inp", "CARD")):
        bpy.ops.shellads.export(filepath=str(tmp_path / name), format=kind)
    expected = solver.homogenize(solver.load(tmp_path / "a.obj"), 0.05, 10).stiffness
    assert distance(np.loadtxt(tmp_path / "a.csv", delimiter=","), expected) < 1e-5
    assert "** Cell 2000" in (tmp_path / "a.inp").read_text()
    assert "ANISOTROPIC" in (tmp_path / "b.inp").read_text()
    with pytest.raises(RuntimeError, match="End its name in"):
        bpy.ops.shellads.export(filepath=str(tmp_path / "a.step"))
