"""The settings of an optimization."""

from __future__ import annotations

from dataclasses import dataclass

from ..elasticity.material import Material
from ..errors import InputError, require_count, require_positive
from ..surface.filling import Fill, ring_cap

METHODS = ("paper",)


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The keywords of ``optimize``. Lengths are in the surface's own units."""

    young: float = 1.0
    poisson: float = 0.3
    method: str = "paper"
    max_iterations: int | None = None
    edge_length: float | None = None
    fill: Fill = ring_cap

    def __post_init__(self) -> None:
        Material(self.young, self.poisson)
        if self.method not in METHODS:
            raise InputError(f"Unknown method {self.method!r}. Use {' or '.join(METHODS)}.")
        if self.max_iterations is not None:
            require_count("iteration limit", self.max_iterations, 0)
        if self.edge_length is not None:
            require_positive("edge length", self.edge_length)
