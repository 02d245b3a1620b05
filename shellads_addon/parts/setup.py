"""The supports and loads that are marked on an object, and whether a result still fits them."""

import hashlib
from typing import Any

import numpy as np
from bpy.types import Context, Object
from mathutils import Matrix

from .. import freshness, results, shapes, units
from ..core import InputError, Load, Record, spread_over
from ..meshes import column
from ..settings.keywords import chosen
from ..settings.lattice import LATTICE
from ..settings.material import chosen_material

HELD = "ShellADS Held"
ARROWS = 12
"""For each load, and twice as many signs for the supports."""


def read_marks(context: Context, shape: Object) -> shapes.Evaluated:
    """It also notes where their arrows stand, since Edit Mode hides the marks from drawing."""
    names = (HELD, *(load.mark for load in shape.shellads.loads))
    found, anchors = shapes.evaluate(context, shape, names), {}
    own = found.seen_from(shapes.world_matrix(context, shape))
    for name in names:
        if (marked := found.marks[name] != 0).any():
            patch = own.keeping(marked)
            faces, weights = spread_over(patch, ARROWS * (1 + (name == HELD)))
            anchors[name] = np.einsum(
                "pk,pki->pi", weights, patch.points[patch.faces[faces]]
            ).tolist()
    results.update(shape, anchors=anchors)
    return found


def read_loading(
    context: Context, shape: Object, frame: Matrix
) -> tuple[Any, dict[str, list[Load]]]:
    """The held triangles, and the load cases. Forces are scaled to give MPa on the scene's unit."""
    marks = read_marks(context, shape).marks
    if not marks[HELD].any():
        raise InputError(f"'{shape.name}' is not held. Select faces of it, and press Hold.")
    if not shape.shellads.loads:
        raise InputError(f"Nothing loads '{shape.name}'. Select faces of it, and press Load.")
    cases = dict[str, list[Load]]()
    for load in sorted(shape.shellads.loads, key=lambda load: load.case):
        if not marks[load.mark].any():
            raise InputError(
                f"The faces of '{load.name}' are gone. Remove it, and press Load again."
            )
        force = np.array(frame.to_3x3().inverted() @ load.force) / units.millimetres() ** 2
        cases.setdefault(f"Case {load.case}", []).append(
            Load(np.flatnonzero(marks[load.mark]), force)
        )
    return np.flatnonzero(marks[HELD]), cases


def fingerprint(context: Context, shape: Object) -> str:
    """Of all that an analysis made now would depend on."""
    sidebar, loads = context.scene.shellads, shape.shellads.loads
    settings = chosen(None, sidebar, *LATTICE, "yield_strength", "brick", "solid_density", "wraps")
    settings |= {"open_faces": sorted(settings["open_faces"]), "drain": None}
    facts = [settings, chosen_material(None, sidebar), units.millimetres()]
    facts += [(load.force[:], load.case) for load in loads]
    for obj in filter(None, (shape, sidebar.part_surface)):
        facts += [freshness.mesh_digest(obj), np.array(obj.matrix_world).tolist()]
    digest = hashlib.sha256(repr(facts).encode())
    for name in (HELD, shapes.OPEN, *(load.mark for load in loads)):
        if (layer := shape.data.attributes.get(name)) and layer.data_type == "INT":
            digest.update(column(layer.data, "value", np.int32).tobytes())
    return digest.hexdigest()[:24]


def loaded_shape(context: Context) -> Object | None:
    shape = context.scene.shellads.shape
    return shape if shape and shape.type == "MESH" else None


def is_current(context: Context, shape: Object, record: Record) -> bool:
    return shape.mode != "EDIT" and record["fingerprint"] == fingerprint(context, shape)
