"""Whether an object's stored analysis still describes it."""

from typing import Any

import bpy
import numpy as np
from bpy.types import Object

from .core import Floats, Record
from .meshes import read_polygons
from .settings.material import chosen_material
from .transforms import scale_of

_digests: dict[int, str] = {}
"""By object, until Blender reports a change: the sidebar asks at every redraw."""


def mesh_digest(obj: Object) -> str:
    graph = bpy.context.evaluated_depsgraph_get()  # first, since it may report a change
    if obj.session_uid not in _digests:
        _digests[obj.session_uid] = read_polygons(obj.evaluated_get(graph).data).digest()
    return _digests[obj.session_uid]


def source_of(obj: Object, scale: Floats | None = None) -> Record:
    """What an analysis made now depends on."""
    return {
        "digest": mesh_digest(obj),
        "scale": (scale_of(obj) if scale is None else scale).tolist(),
        "cell": list(obj.shellads.mesh_cell),
        "material": chosen_material(None, bpy.context.scene.shellads),
    }


def change_since(obj: Object, source: Record) -> str:
    """What has changed, as a word, or nothing."""
    if obj.mode == "EDIT":
        return "mesh"
    now = source_of(obj)
    if now["digest"] != source["digest"]:
        return "mesh"
    if not np.allclose(now["scale"] + now["cell"], source["scale"] + source["cell"], 1e-5, 0):
        return "size"
    return "material" if now["material"] != source["material"] else ""


@bpy.app.handlers.persistent
def _forget(*arguments: Any) -> None:
    updates = getattr(arguments[-1], "updates", None)
    if updates is None or any(update.is_updated_geometry for update in updates):
        _digests.clear()


HANDLERS = dict.fromkeys(
    ("depsgraph_update_post", "frame_change_post", "load_post", "undo_post", "redo_post"), _forget
)


def reset() -> None:
    _digests.clear()
