"""Operator keywords that fall back on the sidebar."""

from collections.abc import Callable
from typing import Any, TypeVar

import bpy
import numpy as np
from bpy.props import BoolProperty, FloatVectorProperty, StringProperty
from bpy.types import Operator, PropertyGroup

from ..core import Floats

Class = TypeVar("Class", bound=type)
VECTORS = ("along", "stress", "cells", "repeat", "turn", "shift", "limits")
"""Copied, since Blender's own arrays may be gone by the time that a modal operator reads them."""
ZERO_IS_NONE = ("density", "max_iterations", "edge_length", "yield_strength", "brick")

RELATIVE_PATH = {"PATH_SUPPORTS_BLEND_RELATIVE"} if bpy.app.version >= (4, 5) else set()
"""The options of a path that may start with //."""
FILEPATH = StringProperty(
    name="File",
    description="The file to write",
    subtype="FILE_PATH",
    options=RELATIVE_PATH | {"SKIP_SAVE"},
)
CHECK_EXISTING = BoolProperty(
    description="Warn before replacing a file", default=True, options={"HIDDEN"}
)
CELL = FloatVectorProperty(
    name="Period",
    description="The three periods. Left at 0, the object's are used, or they are found",
    subtype="XYZ_LENGTH",
    options={"SKIP_SAVE", "HIDDEN"},
)


def keywords(properties: dict[str, Any]) -> Callable[[Class], Class]:
    """Give an operator these settings as keywords, which it does not remember between calls."""

    def decorate(cls: Class) -> Class:
        for name, shared in properties.items():
            options = {
                key: value
                for key, value in shared.keywords.items()
                if key not in ("update", "attr", "get", "set")
            }
            flags = {"SKIP_SAVE"} | (options.get("options", set()) & {"ENUM_FLAG"})
            cls.__annotations__[name] = shared.function(**options | {"options": flags})
        return cls

    return decorate


def is_given(operator: Operator, *names: str) -> bool:
    given = operator.properties
    return any(hasattr(given, name) and given.is_property_set(name) for name in names)


def chosen(operator: Operator | None, sidebar: PropertyGroup, *names: str) -> dict[str, Any]:
    """The operator's keywords. One that was left out takes the sidebar's value."""
    values = {
        name: getattr(operator if operator and is_given(operator, name) else sidebar, name)
        for name in names
    }
    values |= {name: value[:] for name, value in values.items() if name in VECTORS}
    return values | {name: values[name] or None for name in ZERO_IS_NONE if name in values}


def given_cell(operator: Operator) -> Floats | None:
    return np.array(operator.cell) if any(operator.cell) else None
