"""Periodic triangle meshes: making, reading, measuring and changing them."""
