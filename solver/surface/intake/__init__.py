"""Turn the meshes that people bring into periodic surfaces."""

from .files import load
from .pipeline import from_mesh

__all__ = ["from_mesh", "load"]
