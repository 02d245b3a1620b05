"""The sidebar tab, in the order of the work."""

from . import analyze, material, optimize, surface

PANELS = (*surface.PANELS, *material.PANELS, *analyze.PANELS, *optimize.PANELS)
