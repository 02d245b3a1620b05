"""``shellads lattice``."""

from __future__ import annotations

import json
from argparse import ArgumentParser, Namespace
from typing import Any

from ..errors import require_positive
from ..exports.parts import SUFFIXES, save_part
from ..files import require_writable
from ..lattice.build import build_lattice
from ..lattice.grading import GRADES
from ..lattice.part import Lattice
from ..lattice.placing import AXES
from ..lattice.skin import SIDES
from ..records import Record, lattice_record
from ..surface.intake.files import read_mesh
from ..surface.periodic import PeriodicSurface
from ..views.summary import part_figures
from .common import add_input, add_json, add_preset, add_wall, picked, read_input, tell


def _add_point(parser: ArgumentParser, flag: str, about: str, **options: Any) -> None:
    parser.add_argument(flag, type=float, nargs=3, metavar=("X", "Y", "Z"), help=about, **options)


def add_plan(parser: ArgumentParser) -> None:
    add_input(parser)
    add_wall(parser, required=True)
    extent = parser.add_mutually_exclusive_group()
    extent.add_argument(
        "--repeat", type=int, nargs=3, default=1, metavar=("X", "Y", "Z"), help="cells"
    )
    extent.add_argument(
        "--fill", "--shape", metavar="SHAPE", help="a mesh to fill, in the cell's units"
    )
    parser.add_argument("--skin", type=float, default=0.0, help="thickness of a solid outer layer")
    parser.add_argument(
        "--open-faces", nargs="+", choices=(*SIDES, "sides"), default=(), help="that get no skin"
    )
    parser.add_argument(
        "--drain", type=float, default=0.0, help="diameter of holes that open every sealed void"
    )
    _add_point(
        parser, "--drain-at", "drill a hole here too; may be repeated", action="append", default=[]
    )
    grade = parser.add_mutually_exclusive_group()
    grade.add_argument("--grade", choices=GRADES, help="change the wall along or away from this")
    grade.add_argument("--grade-from", metavar="MESH", help="change the wall away from this mesh")
    parser.add_argument(
        "--grade-ratio", type=float, default=2.0, help="last wall over first (default: 2)"
    )
    _add_point(parser, "--turn", "the cells, by degrees about each axis", default=(0, 0, 0))
    _add_point(parser, "--shift", "the cells", default=(0, 0, 0))
    parser.add_argument(
        "--wrap",
        type=int,
        nargs="?",
        const=True,
        default=False,
        metavar="CELLS",
        help="the cells round the axis: so many, or as many as suit their size",
    )
    parser.add_argument(
        "--axis", choices=AXES, default="z", help="through the shape's middle (default: z)"
    )
    parser.add_argument(
        "--cell-size", type=float, metavar="MM", help="scale the cell first, to this period in X"
    )
    parser.add_argument("--solid-density", type=float, help="g/cm3, for the mass (default: 1)")
    add_json(parser)


def add_arguments(parser: ArgumentParser) -> None:
    add_plan(parser)
    add_preset(parser)
    parser.add_argument("--out", "-o", required=True, help="an STL or 3MF file")


def read_plan(options: Namespace) -> tuple[PeriodicSurface, dict[str, Any]]:
    """The cell, and the keywords of ``build_lattice``."""
    require_positive("solid density", options.solid_density)
    surface = read_input(options)
    if options.cell_size is not None:
        surface = surface.scaled(require_positive("cell size", options.cell_size) / surface.cell[0])
    settings = picked(options, "thickness", "density", "repeat", "skin", "grade", "grade_ratio")
    settings |= picked(options, "open_faces", "drain", "drain_at", "turn", "shift", "wrap", "axis")
    if options.grade_from:
        settings["grade"] = read_mesh(options.grade_from)
    return surface, settings | {"shape": read_mesh(options.fill) if options.fill else None}


def in_millimetres(length: float) -> str:
    return f"{length:.4g} mm"


def saved(lattice: Lattice, options: Namespace) -> Record:
    save_part(lattice, options.out)
    record = lattice_record(lattice, options.solid_density, 1.0)
    tell("warning", record["warnings"])
    return record


def run(options: Namespace) -> int:
    require_writable(options.out, SUFFIXES)
    surface, settings = read_plan(options)
    record = saved(build_lattice(surface, **settings), options)
    rows = (f"{label:<16}{value}" for label, value in part_figures(record, in_millimetres))
    print(json.dumps(record) if options.json else "\n".join(rows))
    return 0
