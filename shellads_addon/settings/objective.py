"""The objective and the requirements, built from rows or typed as text."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from bpy.props import BoolProperty, EnumProperty, FloatProperty, FloatVectorProperty, StringProperty
from bpy.types import Context, Operator, PropertyGroup

from ..core import AXES, FAILURES, LABELS, NEAREST
from .keywords import is_given
from .load import chosen_stress
from .target import chosen_target

STRAIN_LABELS = ("XX", "YY", "ZZ", "YZ", "XZ", "XY")
STRAIN = FloatVectorProperty(
    name="Strain",
    description="Stretch along X, Y and Z, and engineering shear in YZ, XZ and XY",
    size=6,
    default=(1, 0, 0, 0, 0, 0),
    precision=2,
)
_INDICES = [(str(n), label, f"Voigt index {label}", n) for n, label in enumerate(LABELS)]
_KINDS = [
    ("bulk", "Pressure", "Bulk modulus: stiffness under equal load from all sides", 0),
    ("Y", "Direction", "Young's modulus: stiffness under a pull along one direction", 1),
    ("dev", "Any Shear", "Shear stiffness, averaged over all orientations", 2),
    ("S", "Strain", "Stiffness under a strain of your choice", 3),
    ("c", "Component", "One entry of the stiffness tensor", 4),
    ("iso", "Isotropy", "The same stiffness in every direction. Add it to another term", 5),
    ("npr", "Auxetic", "Negative Poisson's ratio. It wrinkles the surface", 6),
    ("softest", "Softest", "The stiffness against whichever strain meets the least", 7),
    ("strength", "Strength", "The safety factor against yield and buckling, under the Load", 8),
    ("yield", "Yield", "The safety factor against first yield, under the Load", 9),
    ("buckling", "Buckling", "The safety factor against buckling, under the Load", 10),
    ("anisotropy", "Anisotropy", "How much the stiffness depends on direction, from 0 to 1", 11),
    ("overhang", "Overhang", "The share of the wall that needs support, from 0 to 1", 12),
    ("k", "Heat Along", "Conductivity along a direction, over the solid's and the density", 13),
    ("conductivity", "Heat, Mean", "The mean conductivity, over the solid's and the density", 14),
]
DIRECTED = ("Y", "npr", "overhang", "k")
_UNWANTED = ("anisotropy", "overhang")
"""As terms of the objective, these are made small."""


def _listed(numbers: Iterable[float]) -> str:
    return "{" + ",".join(f"{number + 0.0:g}" for number in numbers) + "}"


def _load_text(sidebar: PropertyGroup) -> str:
    stress = np.array(chosen_stress(None, sidebar))
    if len(used := np.flatnonzero(stress)) != 1 or stress[3:].min() < 0:
        return _listed(stress)
    size = float(stress[used[0]])
    kind = "shear" if used[0] > 2 else "pull" if size > 0 else "push"
    return f"{{{kind} {AXES[used[0]]}{f' {abs(size):g}' * (abs(size) != 1)}}}"


def _term_text(row: PropertyGroup) -> str:
    if row.kind in FAILURES:
        return row.kind + _load_text(row.id_data.shellads)
    if row.kind in DIRECTED:
        return row.kind + _listed(row.direction)
    return row.kind + {"S": _listed(row.strain), "c": row.row + row.column}.get(row.kind, "")


_DETAILS = {
    "direction": FloatVectorProperty(
        name="Direction",
        description="Of the load, the heat or the build, in the object's own axes",
        default=(0, 0, 1),
        subtype="XYZ",
        precision=2,
    ),
    "strain": STRAIN,
    "row": EnumProperty(name="Row", description="Row of the tensor", items=_INDICES),
    "column": EnumProperty(name="Column", description="Column of the tensor", items=_INDICES),
}


class ShellADSTerm(PropertyGroup):
    __annotations__ = dict(_DETAILS)

    kind: EnumProperty(
        name="Term",
        description="What this term rewards",
        items=[(key, "Less " * (key in _UNWANTED) + name, *rest) for key, name, *rest in _KINDS],
    )
    weight: FloatProperty(
        name="Weight", description="How much this term counts", default=1, precision=1
    )

    def text(self) -> str:
        weight = -self.weight if self.kind in _UNWANTED else self.weight
        return {1: "", -1: "-" if self.kind in _UNWANTED else "-1"}.get(
            weight, f"{weight:g}"
        ) + _term_text(self)


class ShellADSRequirement(PropertyGroup):
    __annotations__ = dict(_DETAILS)

    kind: EnumProperty(
        name="Term", description="What is held at a limit", items=_KINDS, default="softest"
    )
    relation: EnumProperty(
        name="Relation",
        description="On which side of the limit the term must be",
        items=[
            (">=", "At Least", "No less than the limit", 0),
            ("<=", "At Most", "No more than the limit", 1),
            ("=", "Equal To", "Within 1 % of the limit", 2),
        ],
    )
    limit: FloatProperty(
        name="Limit",
        description="In the unit in which the term is shown, or in per cent of the input's value",
        default=50,
        precision=3,
    )
    is_share: BoolProperty(
        name="Per Cent", description="The limit is in per cent of the input's value", default=True
    )

    def text(self) -> str:
        return f"{_term_text(self)} {self.relation} {self.limit:g}{'%' * self.is_share}"


def terms(sidebar: PropertyGroup) -> list[ShellADSTerm]:
    """A collection cannot have a default item, so the first term is kept apart."""
    return [sidebar.first_term, *sidebar.more_terms]


def terms_text(sidebar: PropertyGroup) -> str:
    return "+".join(term.text() for term in terms(sidebar)).replace("+-", "-")


def chosen_objective(operator: Operator | None, sidebar: PropertyGroup) -> str:
    if operator and is_given(operator, "objective"):
        return operator.objective
    if chosen_target(operator, sidebar):
        return NEAREST
    return sidebar.objective if sidebar.objective_form == "TEXT" else terms_text(sidebar)


def chosen_demands(operator: Operator | None, sidebar: PropertyGroup) -> dict[str, Any]:
    """The keywords ``require`` and ``target`` of ``optimize``, as text or None."""
    if operator and is_given(operator, "require"):
        require = operator.require
    else:
        require = ", ".join(
            filter(None, [*(r.text() for r in sidebar.requirements), sidebar.require])
        )
    return {"require": require or None, "target": chosen_target(operator, sidebar) or None}


def _typed(self: PropertyGroup, context: Context) -> None:
    self.objective_form = "TEXT"


TEXT = {
    "objective": StringProperty(
        name="Objective",
        description="What to maximize, such as bulk+4iso, Y111, c55 or strength{push z}",
        default="bulk",
        update=_typed,
    ),
}
REQUIRE = {
    "require": StringProperty(
        name="Require",
        description="What must hold, such as: softest >= 0.12, buckling{push z} >= 100%",
    ),
}
OBJECTIVE = (
    TEXT
    | REQUIRE
    | {
        "objective_form": EnumProperty(
            name="Objective",
            description="How the objective is given",
            items=[
                ("TERMS", "Terms", "Build the objective from weighted terms", 0),
                ("TEXT", "Text", "Type the objective", 1),
                ("TARGET", "Target", "Come as near as possible to a given stiffness", 2),
            ],
        ),
    }
)
