"""The stiffness tensor for other programs."""

from __future__ import annotations

import json

import numpy as np

from ..elasticity.analysis import Analysis
from ..errors import InputError
from ..files import PathLike, require_writable, write_text
from ..records import analysis_record

SUFFIXES = (".json", ".csv", ".txt", ".inp")
_ABAQUS_ORDER = [0, 1, 2, 5, 4, 3]


def _card(analysis: Analysis) -> str:
    if not analysis.thickness:
        raise InputError(
            "A material card needs the stiffness of a real wall. Give a thickness or a density."
        )
    tensor = analysis.stiffness[np.ix_(_ABAQUS_ORDER, _ABAQUS_ORDER)]
    entries = [f"{entry:.9e}" for entry in tensor[np.tril_indices(6)]]
    return (
        f"** ShellADS: a shell lattice of relative density {analysis.density:.6g}\n"
        "*MATERIAL, NAME=LATTICE\n*ELASTIC, TYPE=ANISOTROPIC\n"
        + "".join(", ".join(entries[start : start + 8]) + "\n" for start in (0, 8, 16))
    )


def tensor_text(analysis: Analysis, suffix: str) -> str:
    if suffix == ".json":
        return json.dumps(analysis_record(analysis), indent=1) + "\n"
    if suffix == ".inp":
        return _card(analysis)
    tensor = analysis.stiffness if analysis.thickness else analysis.tensor
    separator = "," if suffix == ".csv" else " "
    return "".join(separator.join(f"{entry:.9g}" for entry in row) + "\n" for row in tensor)


def save_tensor(analysis: Analysis, path: PathLike) -> None:
    """Write JSON, CSV, the six lines that ELATE reads (.txt), or an Abaqus material card (.inp).

    JSON holds the whole analysis. The others hold the lattice's own stiffness, or C_A if there is
    no wall.
    """
    write_text(path, tensor_text(analysis, require_writable(path, SUFFIXES).suffix.lower()))
