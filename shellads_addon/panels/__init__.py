"""The sidebar tab: the next step and the results, and below them the settings of each step."""

from . import analyze, design, figures, lattice, material, optimize, surface

_IN_ORDER = (design, figures, surface, material, analyze, optimize, lattice)
PANELS = tuple(panel for module in _IN_ORDER for panel in module.PANELS)
MENUS = (lattice.SHELLADS_MT_export,)
