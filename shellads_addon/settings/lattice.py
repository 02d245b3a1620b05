"""Settings of Build Lattice."""

from bpy.props import EnumProperty, FloatProperty, IntVectorProperty, PointerProperty
from bpy.types import Object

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
        ],
    ),
    "grade_ratio": FloatProperty(
        name="Last / First",
        description="The wall at the far end, or outermost, over the wall at the start",
        default=2.0,
        soft_min=0.2,
        soft_max=5,
    ),
}
CHOICE = {
    "shape": PointerProperty(
        type=Object,
        name="Fill",
        description="A closed object to fill with the lattice. Without one, a block is made",
        poll=lambda self, obj: obj.type == "MESH",
    ),
}
