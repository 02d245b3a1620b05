"""``obj.shellads``: the results that are saved with an object."""

import json

from bpy.props import FloatVectorProperty, PointerProperty, StringProperty
from bpy.types import Mesh, Object, PropertyGroup

from ..solver.elasticity.analysis import Analysis
from ..solver.records import FORMAT, Record, analysis_record, require_format


class ShellADSResults(PropertyGroup):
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


def update(obj: Object, **parts: object) -> None:
    """Replace parts of the record. None removes one."""
    record = {name: part for name, part in (read(obj) | parts).items() if part is not None}
    obj.shellads.record = json.dumps(record)


def store_analysis(obj: Object, analysis: Analysis) -> None:
    update(obj, analysis=analysis_record(analysis))
    obj.shellads.tensor = analysis.tensor.tolist()
