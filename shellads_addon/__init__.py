"""Everything that touches Blender."""

import atexit

import bpy

from . import command, menus, panels, results, running, settings
from .operators import add_surface, analyze, make_periodic, optimize, select_fault

CLASSES = (
    settings.ShellADSSettings,
    results.ShellADSResults,
    add_surface.SHELLADS_OT_add_surface,
    make_periodic.SHELLADS_OT_make_periodic,
    analyze.SHELLADS_OT_analyze,
    optimize.SHELLADS_OT_optimize,
    select_fault.SHELLADS_OT_select_fault,
    menus.SHELLADS_MT_object,
    *panels.PANELS,
)
HOOKS = (menus, command, running)


def register() -> None:
    if hasattr(bpy.types.Object, "shellads"):
        return
    for cls in CLASSES:
        bpy.utils.register_class(cls)
    bpy.types.Scene.shellads = bpy.props.PointerProperty(type=settings.ShellADSSettings)
    bpy.types.Object.shellads = bpy.props.PointerProperty(type=results.ShellADSResults)
    for module in HOOKS:
        module.register()
    if not bpy.app.binary_path:
        # Blender as a Python module crashes or hangs on exit if anything is still registered.
        atexit.register(unregister)


def unregister() -> None:
    if not CLASSES[0].is_registered:
        return
    atexit.unregister(unregister)
    for module in reversed(HOOKS):
        module.unregister()
    del bpy.types.Object.shellads, bpy.types.Scene.shellads
    for cls in reversed(CLASSES):
        bpy.utils.unregister_class(cls)
