"""Arguments and messages that several commands share."""

from __future__ import annotations

import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterable
from typing import Any

from ..design.settings import METHODS
from ..files import require_writable
from ..surface.intake import load
from ..surface.periodic import PeriodicSurface


def add_cell(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--cell", type=float, nargs="+", metavar="L", help="one or three periods (default: detect)"
    )


def add_input(parser: ArgumentParser) -> None:
    parser.add_argument("file", help="one unit cell as OBJ, STL, PLY or OFF")
    add_cell(parser)


def add_wall(parser: ArgumentParser, required: bool = False) -> None:
    wall = parser.add_mutually_exclusive_group(required=required)
    wall.add_argument(
        "--thickness", type=float, default=0.0, help="of the wall, in the mesh's units"
    )
    wall.add_argument("--density", type=float, help="relative density, such as 0.1")


def add_material(parser: ArgumentParser) -> None:
    parser.add_argument("--young", type=float, default=1.0, help="Young's modulus (default: 1)")
    parser.add_argument("--poisson", type=float, default=0.3, help="Poisson's ratio (default: 0.3)")


def add_search(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--method", choices=METHODS, default=METHODS[0], help="default: %(default)s"
    )
    parser.add_argument("--max-iterations", type=int, help="default: until it converges")
    parser.add_argument("--edge-length", type=float, help="of the result's mesh")
    parser.add_argument("--min-gap", type=float, default=0.0, help="keep sheets this far apart")
    parser.add_argument("--keep-topology", action="store_true", help="do no surgery")
    parser.add_argument("--quiet", action="store_true", help="print no progress")


def add_report(parser: ArgumentParser) -> None:
    parser.add_argument("--report", metavar="FILE", help="write an HTML report")


def add_json(parser: ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def picked(options: Namespace, *names: str) -> dict[str, Any]:
    return {name: getattr(options, name) for name in names}


def tell(label: str, lines: Iterable[str]) -> None:
    """Notes go to standard error, so that standard output can be piped."""
    for line in lines:
        print(f"{label}: {line}", file=sys.stderr)


def read_input(options: Namespace) -> PeriodicSurface:
    if getattr(options, "report", None):
        require_writable(options.report, (".html",))
    surface = load(options.file, options.cell)
    tell("repaired", surface.repairs)
    return surface
