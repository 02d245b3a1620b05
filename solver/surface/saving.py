"""``save``: write one open cell."""

from __future__ import annotations

from typing import Any

from ..arrays import Floats, Ints
from ..files import PathLike, replacing, require_writable
from .intake.files import SUFFIXES
from .periodic import PeriodicSurface


def write_mesh(path: PathLike, points: Floats, faces: Ints) -> None:
    import trimesh  # slow to import, and needed only for files

    kind = require_writable(path, SUFFIXES).suffix.lower()[1:]
    # OBJ and OFF count digits after the point, so a small mesh needs more of them.
    digits = 15 + max(0, -int(f"{abs(points).max():e}".split("e")[1]))
    options: dict[str, Any] = {
        "obj": {"digits": digits, "header": "ShellADS"},
        "off": {"digits": digits},
    }
    with replacing(path) as scratch, scratch.open("wb") as stream:
        trimesh.Trimesh(points, faces, process=False).export(stream, kind, **options.get(kind, {}))


def save(surface: PeriodicSurface, path: PathLike) -> None:
    """Write an OBJ, OFF, STL or PLY file that ``load`` reads back; the last two are float32."""
    write_mesh(path, *surface.to_mesh())
