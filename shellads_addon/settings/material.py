"""The solid and the wall."""

from math import isclose
from typing import Any, NamedTuple

from bpy.props import EnumProperty, FloatProperty
from bpy.types import Operator, PropertyGroup

from .keywords import chosen, is_given


class Preset(NamedTuple):
    label: str
    description: str
    young: float
    poisson: float
    grams_per_cm3: float


# Typical values for printed parts. Files store their numbers, so new ones go at the end.
PRESETS = {
    "UNIT": Preset("Relative (E = 1)", "Results as shares of the solid's stiffness", 1, 0.3, 1),
    "PLA": Preset("PLA", "Filament plastic; results in MPa", 3500, 0.36, 1.24),
    "PA12": Preset("PA12", "Sintered nylon; results in MPa", 1700, 0.4, 1.01),
    "316L": Preset("316L", "Stainless steel; results in MPa", 190_000, 0.3, 7.99),
    "TI64": Preset("Ti-6Al-4V", "Titanium alloy; results in MPa", 114_000, 0.34, 4.43),
    "ALSI10MG": Preset("AlSi10Mg", "Aluminium alloy; results in MPa", 70_000, 0.33, 2.67),
}


def modulus_unit(young: float) -> str:
    """Known only for the presets: a free value may be in any unit."""
    return "MPa" if young != 1 and any(young == preset.young for preset in PRESETS.values()) else ""


def _get_preset(self: PropertyGroup) -> int:
    for number, preset in enumerate(PRESETS.values(), 1):
        if isclose(self.young, preset.young) and isclose(
            self.poisson, preset.poisson, rel_tol=1e-6
        ):
            return number
    return 0


def _set_preset(self: PropertyGroup, number: int) -> None:
    if number:
        self.young, self.poisson, self.solid_density = list(PRESETS.values())[number - 1][2:]


# Limits are soft: a hard one would silently clamp an impossible value instead of refusing it.
SOLID = {
    "young": FloatProperty(
        name="Young's Modulus",
        description="Stiffness of the solid. Results are in the same unit: MPa for the presets",
        default=1.0,
        soft_min=1e-3,
        precision=1,
    ),
    "poisson": FloatProperty(
        name="Poisson's Ratio",
        description="Sideways contraction of the solid: above -1, at most 0.5",
        default=0.3,
        soft_min=0.0,
        soft_max=0.5,
    ),
}
WALL = {
    "thickness": FloatProperty(
        name="Thickness",
        description="Thickness of the whole wall",
        default=0.05,
        soft_min=0.0,
        precision=3,
        unit="LENGTH",
    ),
    "density": FloatProperty(
        name="Density",
        description="Share of the cell that the wall fills: 0.1 is 10 %",
        default=0.1,
        soft_min=0.0,
        soft_max=0.5,
        precision=3,
    ),
}
MATERIAL = SOLID | WALL
CHOICE = {
    "preset": EnumProperty(
        name="Material",
        description="Fill in typical values for a printing material",
        items=[
            *((key, p.label, p.description, n) for n, (key, p) in enumerate(PRESETS.items(), 1)),
            ("CUSTOM", "Custom", "The values below", 0),
        ],
        get=_get_preset,
        set=_set_preset,
    ),
    "solid_density": FloatProperty(
        name="Solid, g/cm\N{SUPERSCRIPT THREE}",
        description="Mass density of the solid, for the mass of a printed part",
        default=1.0,
        min=0.0,
    ),
    "wall": EnumProperty(
        name="Wall",
        description="How the wall round the surface is given",
        items=[
            ("THIN", "Thin Limit", "C_A: judges the shape alone, but depends on the mesh", 0),
            ("THICKNESS", "By Thickness", "A real wall of a given thickness", 1),
            ("DENSITY", "By Density", "A real wall that fills a given share of the cell", 2),
        ],
    ),
}


def chosen_wall(operator: Operator | None, sidebar: PropertyGroup) -> dict[str, Any]:
    """The solver's keyword for the wall, or none for the thin limit. One in the call wins."""
    if operator and is_given(operator, *WALL):
        return chosen(operator, sidebar, *(name for name in WALL if is_given(operator, name)))
    return {} if sidebar.wall == "THIN" else chosen(None, sidebar, sidebar.wall.lower())


def chosen_material(operator: Operator | None, sidebar: PropertyGroup) -> dict[str, Any]:
    return chosen(operator, sidebar, *SOLID) | chosen_wall(operator, sidebar)
