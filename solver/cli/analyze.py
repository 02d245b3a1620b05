"""Compute the stiffness tensor of a unit cell."""

from __future__ import annotations

import json
from argparse import ArgumentParser, Namespace

from ..elasticity.analysis import homogenize
from ..records import analysis_record
from ..summary import as_text
from .common import add_input, add_json, add_material, picked, read_input


def add_arguments(parser: ArgumentParser) -> None:
    add_input(parser)
    add_material(parser)
    add_json(parser)


def run(options: Namespace) -> int:
    surface = read_input(options)
    analysis = homogenize(surface, **picked(options, "young", "poisson"))
    record = analysis_record(analysis) | {"repairs": surface.repairs}
    print(json.dumps(record) if options.json else as_text(analysis))
    return 0
