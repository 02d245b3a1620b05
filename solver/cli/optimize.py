"""``shellads optimize``."""

from __future__ import annotations

import json
import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from ..design.loop import optimize_steps
from ..design.target import NEAREST
from ..files import require_writable
from ..records import analysis_record, run_record
from ..surface.saving import SUFFIXES, save
from ..views import outcome
from ..views.report import write_report
from .common import (
    add_input,
    add_json,
    add_material,
    add_report,
    add_search,
    add_wall,
    read_input,
    search_settings,
    tell,
)


def add_arguments(parser: ArgumentParser) -> None:
    add_input(parser)
    parser.add_argument("--objective", help="such as Y001, or =-overhang (default: bulk)")
    parser.add_argument("--out", "-o", required=True, help="an OBJ, STL, PLY or OFF file")
    add_wall(parser)
    add_material(parser, with_yield=True)
    add_search(parser)
    add_report(parser)
    add_json(parser)


def run(options: Namespace) -> int:
    require_writable(options.out, SUFFIXES)
    surface = read_input(options)
    settings, objective = search_settings(options), options.objective
    if objective is None:
        objective = "bulk" if options.target is None else NEAREST
    steps = optimize_steps(surface, objective, **settings)
    states = filter(None, steps)
    first = state = next(states)
    try:
        for state in states:
            if not (options.quiet or state.stop_reason):
                print(outcome.progress_line(state), file=sys.stderr)
    except KeyboardInterrupt:
        save(state.surface, options.out)  # first, in case of a second Ctrl+C
        steps.stop()
        state = next(filter(None, steps))
    save(state.surface, options.out)
    tell("warning", state.warnings)
    record = run_record(state, objective) | {"analysis": analysis_record(state.analysis)}
    if options.report:
        name = Path(options.out).name
        write_report(options.report, name, state.surface, state.analysis, first.analysis, record)
    print(json.dumps(record) if options.json else outcome.as_text(record, options.young))
    return int(state.stop_reason.startswith("failed"))
