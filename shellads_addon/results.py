"""``obj.shellads``: the results that are saved with an object."""

import json

import numpy as np
from bpy.props import FloatVectorProperty, PointerProperty, StringProperty
from bpy.types import Mesh, Object, PropertyGroup

from ..solver.elasticity.analysis import Analysis
from ..solver.records import FORMAT, Record, analysis_record, require_format
from .transforms import scale_of


def _get_cell(self: PropertyGroup) -> tuple[float, ...]:
    return tuple(np.array(self.mesh_cell) * abs(scale_of(self.id_data)))


def _set_cell(self: PropertyGroup, cell: tuple[float, ...]) -> None:
    self.mesh_cell = cell / np.maximum(abs(scale_of(self.id_data)), 1e-30)


class ShellADSResults(PropertyGroup):
    cell: FloatVectorProperty(
        name="Period",
        description="The mesh's three periods. Leave them at 0 to find them from its boundary",
        subtype="XYZ_LENGTH",
        soft_min=0.0,
        get=_get_cell,
        set=_set_cell,
    )
    mesh_cell: FloatVectorProperty(description="The periods before the object's scale")
    tensor: FloatVectorProperty(
        name="Tensor", description="Stiffness over density from the last analysis", size=(6, 6)
    )
    record: StringProperty(name="Record", description="All results, as JSON with a format version")
    input_mesh: PointerProperty(
        type=Mesh, name="Input", description="The mesh as it was before ShellADS changed it"
    )


def read(obj: Object) -> Record:
    text = obj.shellads.record
    if not text:
        return {"format": FORMAT}
    return require_format(json.loads(text), f"The result stored on '{obj.name}'")


def peek(obj: Object | None) -> Record:
    """The record for display. One that cannot be read shows as empty."""
    try:
        return read(obj) if obj else {}
    except ValueError:
        return {}


def update(obj: Object, **parts: object) -> None:
    """Replace parts of the record. None removes one."""
    record = {name: part for name, part in (read(obj) | parts).items() if part is not None}
    obj.shellads.record = json.dumps(record)


def store_analysis(obj: Object, analysis: Analysis) -> None:
    update(obj, analysis=analysis_record(analysis))
    obj.shellads.tensor = analysis.tensor.tolist()
