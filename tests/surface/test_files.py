from pathlib import Path

import pytest
from shapes import coarse, distance

from shellads import solver

OUTSIDE = Path(__file__).resolve().parents[3] / "shared" / "outside"
outside = pytest.mark.skipif(not OUTSIDE.is_dir(), reason="other people's meshes are not here")


def assert_same(path):
    assert (
        distance(solver.homogenize(solver.load(path)).tensor, solver.homogenize(coarse()).tensor)
        < 1e-5
    )


def saved(path):
    solver.save(coarse(), path)
    return path.read_bytes()


@pytest.mark.parametrize("suffix", ["OBJ", "Off"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("newline", ["\r\n", "\r"])
def test_text_as_windows_saves_it(tmp_path, suffix, encoding, newline):
    path = tmp_path / f"Gitter für 格子.{suffix}"
    text = saved(path).decode().replace(" ", " \t") + "\n# größe\n"
    path.write_bytes(text.replace("\n", newline).encode(encoding))
    assert_same(path)


def test_obj_with_normals_textures_groups_and_negative_indices(tmp_path):
    points, faces = coarse().to_mesh()
    lines = ["mtllib missing.mtl", "vt 0 0", "vn 0 0 1"]
    for number, face in enumerate(faces):
        lines += [f"g part{number % 3}", f"usemtl m{number % 2}"]
        lines += ["v {} {} {} 1 0 0".format(*points[corner]) for corner in face]
        lines.append("f -3/1/1 -2/1/1 -1/1/1" if number % 2 else "f -3//1 -2//1 -1//1")
    (tmp_path / "cell.obj").write_text("\n".join(lines))
    assert_same(tmp_path / "cell.obj")


def test_binary_stl_whose_header_says_solid(tmp_path):
    path = tmp_path / "cell.STL"
    path.write_bytes(b"solid" + saved(path)[5:])
    assert_same(path)


def test_ascii_stl_and_ply(tmp_path):
    import trimesh

    mesh = trimesh.Trimesh(*coarse().to_mesh(), process=False)
    texts = {
        "stl": mesh.export(file_type="stl_ascii"),
        "ply": mesh.export(file_type="ply", encoding="ascii").decode(),
    }
    for suffix, text in texts.items():
        (tmp_path / f"cell.{suffix}").write_bytes(text.replace("\n", "\r\n").encode("utf-8-sig"))
        assert_same(tmp_path / f"cell.{suffix}")


@pytest.mark.parametrize("suffix", ["obj", "stl", "ply", "off"])
@pytest.mark.parametrize("share", [0, 0.001, 0.3, 0.9])
def test_empty_and_truncated_files(tmp_path, suffix, share):
    path = tmp_path / f"cell.{suffix}"
    data = saved(path)
    path.write_bytes(data[: int(share * len(data))])
    with pytest.raises(solver.InputError, match=r"empty|truncated"):
        solver.load(path)


def test_oversized_file_is_refused_unread(tmp_path):
    with (tmp_path / "huge.obj").open("wb") as file:
        file.truncate(10**9)
    with pytest.raises(solver.InputError, match="limit"):
        solver.load(tmp_path / "huge.obj")


@outside
@pytest.mark.parametrize(
    ("name", "euler"),
    [
        ("purequad_G.obj", -8),
        ("purequad_G_default.obj", -8),
        ("purequad_P.obj", -4),
        ("evolver_P.obj", -4),
        ("evolver_D_halfcell.obj", -16),
        ("nipinl_gyroid_midsurface.stl", -8),
    ],
)
def test_other_peoples_minimal_surfaces(name, euler):
    surface = solver.load(OUTSIDE / name)
    assert surface.euler_characteristic == euler
    assert solver.homogenize(surface, 0.01 * surface.cell[0]).bulk_modulus == pytest.approx(
        0.316, rel=0.03
    )


@outside
def test_other_peoples_solid():
    with pytest.raises(solver.TopologyError, match="mid-surface"):
        solver.load(OUTSIDE / "nipinl_gyroid.stl")
