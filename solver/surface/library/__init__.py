"""Surfaces from named families and from typed formulas."""

from .families import FAMILIES
from .generate import generate

__all__ = ["FAMILIES", "generate"]
