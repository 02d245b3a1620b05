"""The picture of each family. ``tools/family_pictures.py`` renders them."""

from pathlib import Path
from typing import Any

import bpy.utils.previews

FOLDER = Path(__file__).with_name("pictures")
_loaded: list[Any] = []


def icon_of(key: str) -> int:
    (previews,) = _loaded
    if key not in previews:
        previews.load(key, str(FOLDER / f"{key.lower()}.png"), "IMAGE")
    return previews[key].icon_id


def register() -> None:
    _loaded.append(bpy.utils.previews.new())


def unregister() -> None:
    bpy.utils.previews.remove(_loaded.pop())
