"""``Lattice``: a printable solid, measured."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Ints
from .solid import Solid
from .walls import Walls

CRUMBS = 3e-3
"""The share of the volume that may be left out as loose specks."""


@dataclass(frozen=True, eq=False)
class Lattice:
    """A watertight, outward-facing triangle mesh. Lengths are in the surface's units.

    Attributes:
        volume: of the solid.
        density: ``volume`` over that of the block or the shape, skin included.
        thickness: of the wall; where it is graded, at the start.
        thinnest_wall: the least thickness of wall or skin, apart from where the outline cuts it.
        overhang: the share of the area that faces down, at under 45 degrees to the XY plane.
        sealed_voids: the number of cavities from which powder or resin cannot escape.
        void_volume: their volume.
        pieces: the number of separate solids.
    """

    vertices: Floats
    faces: Ints
    volume: float
    density: float
    thickness: float
    thinnest_wall: float
    overhang: float
    sealed_voids: int
    void_volume: float
    pieces: int
    warnings: tuple[str, ...]

    def mass(self, grams_per_cm3: float, millimetres: float = 1.0) -> float:
        """In grams, if one unit of length is so many ``millimetres``."""
        return self.volume * millimetres**3 * grams_per_cm3 / 1000


def _without_crumbs(solid: Solid) -> tuple[Solid, Floats]:
    """Drop the specks that the outline cuts loose. Also return the volumes of the other shells."""
    labels, volumes = solid.shells()
    order = np.argsort(np.where(volumes > 0, volumes, np.inf))[: (volumes > 0).sum()]
    crumbs = order[np.cumsum(volumes[order]) < CRUMBS * volumes.sum()]
    return solid.keeping(~np.isin(labels, crumbs)) if len(crumbs) else solid, np.delete(
        volumes, crumbs
    )


def inspect(solid: Solid, envelope: float, walls: Walls, skin: float) -> Lattice:
    solid, volumes = _without_crumbs(solid.welded())
    voids, pieces = -volumes[volumes < 0], int((volumes > 0).sum())
    notes = {
        "The wall is thicker than the curvature or a gap allows, so it was merged.": walls.merged,
        f"Sealed voids would trap powder or resin ({len(voids)}). Add drain holes.": len(voids),
        f"The part is in {pieces} separate pieces. A skin would join them.": pieces > 1,
    }
    return Lattice(
        vertices=solid.points,
        faces=solid.faces,
        volume=float(volumes.sum()),
        density=float(volumes.sum() / envelope),
        thickness=float(walls.thickness),
        thinnest_wall=float(min(walls.thinnest, skin or np.inf)),
        overhang=float(solid.overhang()),
        sealed_voids=len(voids),
        void_volume=float(voids.sum()),
        pieces=pieces,
        warnings=tuple(note for note, applies in notes.items() if applies),
    )
