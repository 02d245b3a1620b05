"""Settings of Build Lattice."""

from bpy.props import (
    BoolProperty,
    EnumProperty,
    FloatProperty,
    FloatVectorProperty,
    IntProperty,
    IntVectorProperty,
    PointerProperty,
    StringProperty,
)
from bpy.types import Object

from ..core import SIDES
from ..shapes import can_be_a_shape

LATTICE = {
    "repeat": IntVectorProperty(
        name="Cells",
        description="The number of cells along each axis",
        default=(2, 2, 2),
        soft_min=1,
        soft_max=10,
        subtype="XYZ",
    ),
    "skin": FloatProperty(
        name="Skin",
        description="Thickness of a solid outer layer. 0 leaves the lattice open",
        soft_min=0.0,
        precision=3,
        unit="LENGTH",
    ),
    "open_faces": EnumProperty(
        name="Open",
        description="Sides that get no skin",
        items=[
            (side, side.title(), "Leave the faces that look this way without a skin", 1 << number)
            for number, side in enumerate(SIDES)
        ],
        options={"ENUM_FLAG"},
    ),
    "drain": FloatProperty(
        name="Drain Holes",
        description="Diameter of the holes that let powder out of every sealed void. 0 drills none",
        soft_min=0.0,
        precision=3,
        unit="LENGTH",
    ),
    "grade": EnumProperty(
        name="Grade",
        description="Change the wall's thickness across the part",
        items=[
            ("none", "Even Wall", "The same thickness everywhere", 0),
            *(
                (a, f"Along {a.upper()}", f"Change along the cell's {a.upper()} axis", n)
                for n, a in enumerate("xyz", 1)
            ),
            ("radial", "Outward", "Change from the middle of the part outward", 4),
            ("surface", "From the Surface", "Change from the surface inward", 5),
            ("axis", "From the Axis", "Change from the axis outward", 6),
            ("object", "From an Object", "Change with the distance from a mesh or an empty", 7),
            ("weights", "Painted Weights", "The first wall at weight 0, and the last at 1", 8),
            ("loads", "From the Loads", "The densities that Grade found for the loads", 9),
        ],
    ),
    "grade_ratio": FloatProperty(
        name="Last / First",
        description="The wall at the far end, or outermost, over the wall at the start",
        default=2.0,
        soft_min=0.2,
        soft_max=5,
    ),
    "grade_group": StringProperty(
        name="Weights", description="A vertex group of the filled object. Empty, its active one"
    ),
    "turn": FloatVectorProperty(
        name="Turn",
        description="Turn the cells, by degrees about X, Y and Z",
        step=500,
        precision=1,
    ),
    "shift": FloatVectorProperty(name="Shift", description="Move the cells", unit="LENGTH"),
    "axis": EnumProperty(
        name="Axis",
        description="The filled object's own axis, through its middle",
        items=[
            (a, a.upper(), f"The object's own {a.upper()} axis", n) for n, a in enumerate("xyz")
        ],
        default="z",
    ),
}
KEYWORDS = {
    "shape": StringProperty(name="Fill", description="The name of an object to fill"),
    "grade_from": StringProperty(name="From", description="The name of an object to grade from"),
    "drain_at": StringProperty(
        name="Drain At",
        description="Empties whose names start with this mark places for drain holes",
        default="Drain",
    ),
    "wrap": IntProperty(
        name="Wrap", description="The number of cells round the axis; 1 or True chooses it"
    ),
}
CHOICE = {
    "shape": PointerProperty(
        type=Object,
        name="Fill",
        description="An object to fill with the lattice. Without one, a block is made",
        poll=lambda self, obj: can_be_a_shape(obj),
    ),
    "grade_from": PointerProperty(
        type=Object, name="From", description="The wall starts at this mesh or empty"
    ),
    "wraps": BoolProperty(
        name="Wrap Round the Axis",
        description="Bend the cells into rings, with their X outward and their Z along the axis",
    ),
    "cells_round": IntProperty(
        name="Cells Round",
        description="The number of cells in each ring. 0 takes as many as suit their size",
        min=0,
    ),
}
