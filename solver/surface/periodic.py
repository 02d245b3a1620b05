"""``PeriodicSurface``: a closed triangle mesh on a three-dimensional torus."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import NEXT, Floats, Ints, cross, norm, sides_text, unit
from ..errors import InputError, TopologyError
from .inputs import as_cell, as_indices, as_points
from .topology import Topology


class PeriodicSurface:
    """A triangle mesh that is closed once opposite sides of its cell are identified.

    An edge joins the nearest periodic images of its ends, so it spans less than half a period.
    Instances are immutable; make them with ``from_mesh``, ``load`` or ``generate``.

    Attributes:
        vertices: positions, shape (n, 3).
        faces: vertex indices, shape (m, 3), consistently wound.
        cell: the three period lengths.
        origin: the lower corner of the box that ``to_mesh`` fills.
        repairs: sentences that say what was changed to make the input a periodic surface.
        found_thickness: the wall of the solid that the surface was recovered from; otherwise 0.
    """

    vertices: Floats
    faces: Ints
    cell: Floats
    origin: Floats
    repairs: tuple[str, ...]
    found_thickness = 0.0
    caveats: tuple[str, ...] = ()
    designed_density: float | None = None
    """That at which it was optimized, where 0 is the thin limit."""

    def __init__(
        self,
        vertices: ArrayLike,
        faces: ArrayLike,
        cell: ArrayLike,
        origin: ArrayLike | None = None,
        repairs: tuple[str, ...] = (),
    ) -> None:
        points, lengths = as_points(vertices), as_cell(cell)
        triangles = as_indices(faces, len(points))
        if triangles.ndim != 2 or triangles.shape[1] != 3:
            raise InputError("The faces are not triangles. Give polygons to from_mesh instead.")
        if origin is None:
            origin = (points.min(axis=0) + points.max(axis=0) - lengths) / 2
        corner = np.array(origin, float)
        for array in (points, triangles, lengths, corner):
            array.flags.writeable = False
        vars(self).update(
            vertices=points, faces=triangles, cell=lengths, origin=corner, repairs=tuple(repairs)
        )

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("A PeriodicSurface cannot be changed. Make a new one.")

    def __reduce__(self) -> tuple[Any, ...]:
        arguments = self.vertices, self.faces, self.cell, self.origin, self.repairs
        return PeriodicSurface, arguments, self._provenance

    def __repr__(self) -> str:
        sides = sides_text(self.cell)
        return f"<PeriodicSurface: {len(self.vertices)} vertices, cell {sides}>"

    @property
    def area(self) -> float:
        return float(self.face_areas.sum())

    @property
    def euler_characteristic(self) -> int:
        return len(self.vertices) - len(self.faces) // 2

    @property
    def sheets(self) -> int:
        """The number of connected pieces on the torus."""
        return int(self.topology.sheet_labels.max()) + 1

    @property
    def genus(self) -> int:
        """The handles on the torus, summed over the sheets: 1 for a plane, 3 for Schwarz P."""
        return self.sheets - self.euler_characteristic // 2

    def to_mesh(self) -> tuple[Floats, Ints]:
        """Return one open cell made of whole triangles, which ``from_mesh`` glues back exactly."""
        return self.open_cell()[:2]

    # What follows serves the solver's own modules.

    @property
    def _provenance(self) -> dict[str, Any]:
        names = ("found_thickness", "caveats", "designed_density")
        return {name: getattr(self, name) for name in names}

    @property
    def _known_topology(self) -> dict[str, Any]:
        return {"topology": self.topology} if "topology" in vars(self) else {}

    def noting(self, **notes: Any) -> PeriodicSurface:
        """The same surface with other ``repairs``, or other notes on where it came from."""
        surface = PeriodicSurface(self.vertices, self.faces, self.cell, self.origin, self.repairs)
        vars(surface).update(self._provenance | self._known_topology | notes)
        return surface

    def open_cell(self) -> tuple[Floats, Ints, Ints]:
        """``to_mesh``, and the vertex that each of its points is an image of."""
        corners = self.face_corners
        tiles = np.floor((corners.mean(axis=1) - self.origin) / self.cell + 1e-9)
        shifts = np.rint((corners - self.vertices[self.faces]) / self.cell) - tiles[:, None]
        shifts = (shifts := shifts.reshape(-1, 3).astype(np.int64)) - (least := shifts.min(axis=0))
        sizes = (len(self.vertices), *(shifts.max(axis=0) + 1))
        keys = np.ravel_multi_index((self.faces.ravel(), *shifts.T), sizes)
        _, first, faces = np.unique(keys, return_index=True, return_inverse=True)
        points = self.vertices[self.faces.ravel()[first]] + (shifts[first] + least) * self.cell
        return points, faces.reshape(-1, 3), self.faces.ravel()[first]

    @cached_property
    def topology(self) -> Topology:
        return Topology(self.faces, len(self.vertices))

    @cached_property
    def sides(self) -> Floats:
        """The vector along each half-edge, shape (m, 3 half-edges, 3)."""
        corners = self.vertices.take(self.faces, axis=0)
        return self.nearest_image(corners.take(NEXT, axis=1) - corners)

    @cached_property
    def edge_vectors(self) -> Floats:
        return self.sides.reshape(-1, 3).take(self.topology.halves[:, 0], axis=0)

    @cached_property
    def edge_lengths(self) -> Floats:
        return norm(self.edge_vectors)

    @cached_property
    def area_vectors(self) -> Floats:
        return cross(self.sides[:, 0], self.sides[:, 1]) / 2

    @cached_property
    def face_areas(self) -> Floats:
        return norm(self.area_vectors)

    @cached_property
    def face_normals(self) -> Floats:
        return unit(self.area_vectors)

    @property
    def face_corners(self) -> Floats:
        """Each triangle laid out in space from its first vertex, shape (m, 3 corners, 3)."""
        first = self.vertices[self.faces[:, 0]]
        return np.stack([first, first + self.sides[:, 0], first - self.sides[:, 2]], axis=1)

    @property
    def unit_length(self) -> float:
        """The length that stands for 1 in the paper's constants: half the side of a simple cell.

        A cell crowded with surface, such as a block of several cells, counts as a smaller one.
        """
        volume = float(np.prod(self.cell))
        return min(volume ** (1 / 3) / 2, volume / self.area / 0.5)

    @cached_property
    def _periods(self) -> Floats:
        """One number for a cubic cell, with which NumPy is several times as fast."""
        return self.cell[0] if self.cell[0] == self.cell[1] == self.cell[2] else self.cell

    def nearest_image(self, offsets: Floats) -> Floats:
        return offsets - self._periods * np.rint(offsets / self._periods)

    def wrapped(self, points: Floats) -> Floats:
        """Coordinates in [0, cell), as a periodic k-d tree wants them."""
        return (points - self.origin) % self.cell % self.cell

    def rebuilt(self, vertices: Floats, faces: Ints) -> PeriodicSurface:
        """Another mesh in the same cell."""
        return PeriodicSurface(vertices, faces, self.cell, self.origin)

    def moved(self, vertices: Floats) -> PeriodicSurface:
        """The same connectivity at new positions."""
        surface = self.rebuilt(vertices, self.faces)
        vars(surface)["topology"] = self.topology
        return surface

    def scaled(self, factor: float | Floats) -> PeriodicSurface:
        surface = PeriodicSurface(
            self.vertices * factor, self.faces, self.cell * factor, self.origin * factor
        )
        thickness = self.found_thickness * float(np.mean(factor))
        vars(surface).update(self._provenance | self._known_topology, found_thickness=thickness)
        return surface

    def check(self) -> None:
        """Raise ``TopologyError`` unless this is a closed manifold of proper triangles."""
        cure = "Build the surface from an open unit cell with from_mesh."
        if self.topology.pinched().any():
            raise TopologyError(f"A vertex is unused, or shared by two sheets. {cure}")
        if (np.abs(self.sides.sum(axis=1)) > self.cell / 2).any():
            raise TopologyError(f"A triangle spans more than half the cell. {cure}")
        if (self.face_areas <= 1e-12 * (self.sides**2).sum(axis=(1, 2))).any():
            raise TopologyError(f"A triangle has no area. {cure}")


def require_surface(surface: object) -> None:
    """Refuse anything but a sound ``PeriodicSurface``."""
    if not isinstance(surface, PeriodicSurface):
        raise InputError(
            f"Expected a PeriodicSurface, not a {type(surface).__name__}. "
            "Make one with load, from_mesh or generate."
        )
    surface.check()
