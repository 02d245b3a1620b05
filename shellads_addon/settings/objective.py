"""The objective, built from a list of weighted terms or typed as text."""

from collections.abc import Iterable

from bpy.props import EnumProperty, FloatProperty, FloatVectorProperty, StringProperty
from bpy.types import Context, Operator, PropertyGroup

from ...solver.elasticity.voigt import LABELS
from .keywords import is_given

STRAIN_LABELS = ("XX", "YY", "ZZ", "YZ", "XZ", "XY")
STRAIN = FloatVectorProperty(
    name="Strain",
    description="Stretch along X, Y and Z, and engineering shear in YZ, XZ and XY",
    size=6,
    default=(1, 0, 0, 0, 0, 0),
    precision=2,
)
_INDICES = [(str(n), label, f"Voigt index {label}", n) for n, label in enumerate(LABELS)]


def _listed(numbers: Iterable[float]) -> str:
    return "{" + ",".join(f"{number:g}" for number in numbers) + "}"


class ShellADSTerm(PropertyGroup):
    kind: EnumProperty(
        name="Term",
        description="What this term rewards",
        items=[
            ("bulk", "Pressure", "Bulk modulus: stiffness under equal load from all sides", 0),
            ("Y", "Direction", "Young's modulus: stiffness under a pull along one direction", 1),
            ("dev", "Any Shear", "Shear stiffness, averaged over all orientations", 2),
            ("S", "Strain", "Stiffness under a strain of your choice", 3),
            ("c", "Component", "One entry of the stiffness tensor", 4),
            ("iso", "Isotropy", "The same stiffness in every direction. Add it to another term", 5),
            ("npr", "Auxetic", "Negative Poisson's ratio. It wrinkles the surface", 6),
        ],
    )
    weight: FloatProperty(
        name="Weight", description="How much this term counts", default=1, precision=1
    )
    direction: FloatVectorProperty(
        name="Direction",
        description="Direction of the load, in the object's own axes",
        default=(0, 0, 1),
        subtype="XYZ",
        precision=2,
    )
    strain: STRAIN
    row: EnumProperty(name="Row", description="Row of the tensor", items=_INDICES)
    column: EnumProperty(name="Column", description="Column of the tensor", items=_INDICES)

    def text(self) -> str:
        details = {
            "Y": _listed(self.direction),
            "S": _listed(self.strain),
            "c": self.row + self.column,
        }
        details["npr"] = details["Y"]
        weight = "" if self.weight == 1 else f"{self.weight:g}"
        return weight + self.kind + details.get(self.kind, "")


def terms(sidebar: PropertyGroup) -> list[ShellADSTerm]:
    """A collection cannot have a default item, so the first term is kept apart."""
    return [sidebar.first_term, *sidebar.more_terms]


def terms_text(sidebar: PropertyGroup) -> str:
    return "+".join(term.text() for term in terms(sidebar)).replace("+-", "-")


def chosen_objective(operator: Operator | None, sidebar: PropertyGroup) -> str:
    if operator and is_given(operator, "objective"):
        return operator.objective
    return sidebar.objective if sidebar.objective_form == "TEXT" else terms_text(sidebar)


def _typed(self: PropertyGroup, context: Context) -> None:
    self.objective_form = "TEXT"


TEXT = {
    "objective": StringProperty(
        name="Objective",
        description="What to maximize, such as bulk+4iso, Y111, c55 or S{1,2,1,0,0,0}",
        default="bulk",
        update=_typed,
    ),
}
OBJECTIVE = TEXT | {
    "objective_form": EnumProperty(
        name="Objective",
        description="How the objective is given",
        items=[
            ("TERMS", "Terms", "Build the objective from weighted terms", 0),
            ("TEXT", "Text", "Type the objective", 1),
        ],
    ),
}
