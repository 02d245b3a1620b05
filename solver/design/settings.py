"""The settings of an optimization."""

from __future__ import annotations

from dataclasses import dataclass, fields

from ..elasticity.material import Material
from ..errors import InputError, require_count, require_positive
from ..surface.filling import Fill, ring_cap

METHODS = ("lbfgs", "paper")


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The keywords of ``optimize``, which describes them."""

    thickness: float = 0.0
    density: float | None = None
    young: float = 1.0
    poisson: float = 0.3
    method: str = METHODS[0]
    max_iterations: int | None = None
    edge_length: float | None = None
    min_gap: float = 0.0
    keep_topology: bool = False
    fill: Fill = ring_cap

    def __post_init__(self) -> None:
        Material(self.young, self.poisson)
        require_positive("thickness", self.thickness, or_zero=True)
        require_positive("least gap", self.min_gap, or_zero=True)
        if self.method not in METHODS:
            raise InputError(f"Unknown method {self.method!r}. Use {' or '.join(METHODS)}.")
        if self.method == "paper" and (self.thickness or self.density or self.min_gap):
            raise InputError(
                "The paper's method knows neither walls nor gaps. Leave out the thickness, the "
                "density and the least gap, or use the default method."
            )
        if self.max_iterations is not None:
            require_count("iteration limit", self.max_iterations, 0)
        if self.edge_length is not None:
            require_positive("edge length", self.edge_length)


OPTIONS = tuple(field.name for field in fields(Settings) if field.name != "fill")
"""The settings that a user can type."""
