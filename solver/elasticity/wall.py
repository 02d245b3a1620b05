"""A wall of finite thickness: a constant-strain membrane with Morley bending.

Beside the vertex displacements there is one rotation phi for each edge, of opposite sign in its
two faces. With g the slope of the hat function opposite an edge and h the slope of the normal
displacement, the change of curvature is

    kappa = sum over the edges of 2 (phi / |g| + g . h / |g|^2) g g^T.
"""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from ..arrays import NEXT, PREVIOUS, Floats
from ..surface.periodic import PeriodicSurface
from .element import Element, Load
from .frames import IDENTITY, contract, corner_sum, stress, symmetric, weigh, weigh_product
from .material import Material


class Wall(Element):
    def __init__(self, surface: PeriodicSurface, material: Material, thickness: float) -> None:
        super().__init__(surface, material)
        frames, faces = self.frames, surface.faces
        self.thickness, self.rigidity = thickness, thickness**2 / 12
        edges, count = surface.topology.face_edges[:, NEXT], len(surface.vertices)
        self.edge_unknowns = 3 * count + edges
        self.unknowns = np.concatenate([self.unknowns, self.edge_unknowns], axis=1)
        self.nodes = np.concatenate([faces, count + edges], axis=1)
        self.widths = np.concatenate([self.widths, np.ones(len(surface.topology.edges), int)])
        # The unknown is phi times the thickness, a length like the others.
        self.signs = np.where(faces[:, NEXT] < faces[:, PREVIOUS], 1, -1).T / thickness

        gx, gy = frames.slopes[:, 0], frames.slopes[:, 1]
        self.steepness = np.hypot(gx, gy)
        hinges = weigh(material, gx * gx, gy * gy, 2 * gx * gy)
        hinges *= 2 * np.sqrt(self.rigidity) / self.steepness
        by_slope = np.einsum("rkm,kam->ram", hinges / self.steepness, frames.slopes)
        by_lift = np.einsum("ram,kam->rkm", by_slope, frames.slopes)

        operator = np.zeros((6, 12, len(faces)))
        operator[:3, :9] = weigh_product(material, frames.slopes, frames.axes[None, :2]).reshape(
            3, 9, -1
        )
        operator[3:, :9] = (by_lift[:, :, None] * frames.axes[2]).reshape(3, 9, -1)
        operator[3:, 9:] = hinges * self.signs
        tilted = by_slope[:, :1] * frames.macro(0, 2) + by_slope[:, 1:] * frames.macro(1, 2)
        self._store(operator, np.concatenate([frames.weighed_macro(material), tilted]))

    def energy_gradient(self, loads: Iterable[Load]) -> Floats:
        """Reverse-mode differentiation by hand; ``d_x`` is the energy's derivative in x."""
        frames, slopes, steepness = self.frames, self.frames.slopes, self.steepness
        stretch, tilt = np.zeros((2, 2, len(frames.areas))), np.zeros((2, len(frames.areas)))
        for weight, strain, solution in loads:
            macro = frames.local_strain(strain)
            periodic = corner_sum(frames.at_corners(self.displacements(solution)), slopes)
            total = periodic + macro[:, :2]
            gamma, lift = symmetric(total[:2]), total[2]
            by_edge = 2 * self.signs * solution[self.edge_unknowns].T / steepness
            by_face = 2 * np.einsum("kam,am->km", slopes, lift) / steepness**2
            amounts = (by_edge + by_face)[:, None]
            kappa = corner_sum(amounts * slopes, slopes)

            d_gamma = 2 * weight * frames.areas * stress(self.material, gamma)
            d_kappa = 2 * weight * frames.areas * self.rigidity * stress(self.material, kappa)
            moments = np.einsum("abm,kbm->kam", d_kappa, slopes)
            d_amounts = (np.einsum("kam,kam->km", moments, slopes) / steepness**2)[:, None]
            d_lift = 2 * (d_amounts * slopes).sum(axis=0)
            d_slopes = 2 * (amounts * moments + d_amounts * lift)
            d_slopes -= d_amounts * (by_edge + 2 * by_face)[:, None] * slopes
            d_total = np.concatenate([d_gamma, d_lift[None]])

            stretch += (contract(d_gamma, gamma) + contract(d_kappa, kappa)) / 2 * IDENTITY
            stretch -= corner_sum(periodic, d_total) + corner_sum(slopes, d_slopes)
            tilt += np.einsum("abm,bm->am", d_gamma, lift + macro[:2, 2]) + d_lift * macro[2, 2]
            tilt -= np.einsum("bam,bm->am", total[:2].swapaxes(0, 1), d_lift)
        return frames.position_gradient(stretch, tilt)
