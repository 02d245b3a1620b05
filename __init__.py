"""ShellADS: stiffness analysis and shape optimization of shell lattices.

``from shellads import solver`` needs no Blender, so the add-on is imported only when it is wanted.
"""


def register() -> None:
    """Add the operators, panels and properties to Blender."""
    from . import shellads_addon

    shellads_addon.register()


def unregister() -> None:
    """Take them out again."""
    from . import shellads_addon

    shellads_addon.unregister()
