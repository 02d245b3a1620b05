"""The sidebar tab, in the order of the work."""

from . import analyze, lattice, material, optimize, surface

PANELS = (*surface.PANELS, *material.PANELS, *analyze.PANELS, *optimize.PANELS, *lattice.PANELS)
MENUS = (lattice.SHELLADS_MT_export,)
