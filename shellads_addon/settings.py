"""The sidebar's settings, which are also the operators' keywords."""

from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
from bpy.props import (
    BoolProperty,
    EnumProperty,
    FloatProperty,
    FloatVectorProperty,
    IntProperty,
    StringProperty,
)
from bpy.types import Context, Operator, PropertyGroup

from ..solver.arrays import Floats

Class = TypeVar("Class", bound=type)

# Limits on the material are soft: a hard limit would silently clamp an impossible value.
SHARED = {
    "thickness": FloatProperty(
        name="Thickness",
        description="Thickness of the whole wall",
        soft_min=0.0,
        precision=3,
        unit="LENGTH",
    ),
    "density": FloatProperty(
        name="Density",
        description="Share of the cell that the wall fills: 0.1 is 10 %",
        soft_min=0.0,
        soft_max=0.5,
        precision=3,
    ),
    "check_accuracy": BoolProperty(
        name="Check Accuracy",
        description="Analyze a finer mesh too and report the change. Takes about six times as long",
    ),
    "min_gap": FloatProperty(
        name="Least Gap",
        description="Keep facing parts of the mid-surface at least this far apart",
        soft_min=0.0,
        unit="LENGTH",
    ),
    "keep_topology": BoolProperty(
        name="Keep Topology",
        description="Never cut a neck, so that the lattice stays in one piece",
    ),
    "young": FloatProperty(
        name="Young's Modulus",
        description="Stiffness of the solid. Results come out in the same unit",
        default=1.0,
        soft_min=1e-3,
    ),
    "poisson": FloatProperty(
        name="Poisson's Ratio",
        description="Sideways contraction of the solid: above -1, at most 0.5",
        default=0.3,
        soft_min=0.0,
        soft_max=0.5,
    ),
    "objective": StringProperty(
        name="Objective",
        description="What to maximize, such as bulk+4iso, Y111, c55 or S{1,2,1,0,0,0}",
        default="bulk",
    ),
    "method": EnumProperty(
        name="Method",
        description="How the shape is searched",
        items=[
            ("lbfgs", "Fast", "Quasi-Newton search with exact gradients", 0),
            ("paper", "Paper", "The gradient descent of the paper: slow, and thin limit only", 1),
        ],
    ),
    "max_iterations": IntProperty(
        name="Iteration Limit",
        description="Stop after this many iterations. 0 runs until it converges",
        min=0,
    ),
    "edge_length": FloatProperty(
        name="Edge Length",
        description="Size of the triangles of the result. 0 chooses it from the cell",
        soft_min=0.0,
        unit="LENGTH",
    ),
}
ZERO_IS_NONE = ("density", "max_iterations", "edge_length")


class ShellADSSettings(PropertyGroup):
    __annotations__ = dict(SHARED)


def keywords(*names: str) -> Callable[[Class], Class]:
    """Give an operator these settings as keywords."""

    def decorate(cls: Class) -> Class:
        for name in names:
            shared = SHARED[name]
            cls.__annotations__[name] = shared.function(**shared.keywords, options={"SKIP_SAVE"})
        return cls

    return decorate


CELL = FloatVectorProperty(
    name="Period",
    description="The three periods. Left at 0, the object's are used, or they are found",
    subtype="XYZ_LENGTH",
    options={"SKIP_SAVE", "HIDDEN"},
)


def given_cell(operator: Operator) -> Floats | None:
    return np.array(operator.cell) if any(operator.cell) else None


def chosen(operator: Operator, context: Context, *names: str) -> dict[str, Any]:
    """The operator's keywords. One that was left out takes the sidebar's value."""
    given, sidebar = operator.properties.is_property_set, context.scene.shellads
    values = {name: getattr(operator if given(name) else sidebar, name) for name in names}
    return values | {name: values[name] or None for name in ZERO_IS_NONE if name in values}
