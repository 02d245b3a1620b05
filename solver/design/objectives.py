"""Objectives: a weighted sum of terms, a Python function of the tensor, or a target's miss.

Terms are computed from readings of a shape's quantities, for a Young's modulus of 1.
"""

from __future__ import annotations

from collections.abc import Callable
from copy import copy
from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..elasticity import voigt
from ..elasticity.cell import principal_strains
from ..errors import InputError
from . import terms
from .spelling import FAILURES, SPELLING, Part, parse

OF_THE_PAPER = ("bulk", "c", "y", "s", "dev", "iso", "npr")
LINEAR = ("bulk", "c", "s", "dev")
STIFFNESSES = ("bulk", "c", "y", "s", "dev", "iso", "softest")
"""The terms that are reported in the unit of Young's modulus. The others are pure numbers."""
WRINKLES = (
    "This objective rewards softness, which the surface gains by wrinkling. The result depends on "
    "the mesh and fades at a real wall thickness: analyze it at your wall."
)
RIVALRY = 0.01
"""The smooth least of several failure loads counts those within about this share of it."""


class Quantity(NamedTuple):
    """What is read off a shape: "tensor", "conductivity", "overhang", "yield" or "buckling".

    ``numbers`` are its direction or its stress. But for the tensor, a reading is a short array, of
    which the least counts.
    """

    kind: str
    numbers: tuple[float, ...] = ()


TENSOR = Quantity("tensor")
Readings = dict[Quantity, Floats]


def _tensor_term(part: Part, smooth: bool) -> terms.Term:
    numbers = np.array(part.numbers)
    makers: dict[str, Callable[[], terms.Term]] = {
        "bulk": lambda: terms.energy(voigt.HYDROSTATIC),
        "c": lambda: terms.component(*numbers.astype(int)),
        "y": lambda: terms.young(voigt.as_direction(numbers)),
        "s": lambda: terms.energy(numbers),
        "dev": terms.deviatoric,
        "iso": lambda: terms.isotropy,
        "npr": lambda: terms.auxetic(voigt.as_direction(part.numbers or (0, 0, 1))),
        "softest": lambda: terms.softest(smooth),
        "anisotropy": lambda: terms.anisotropy(smooth),
    }
    return makers[part.name]()


class Summand(NamedTuple):
    """``forms`` are the exact and the smooth function of the tensor. A term without them is the
    least reading of its ``quantities``."""

    weight: float
    quantities: tuple[Quantity, ...]
    forms: tuple[terms.Term, terms.Term] | None = None

    @classmethod
    def of(cls, part: Part) -> Summand:
        if part.name in FAILURES:
            kinds = FAILURES[:2] if part.name == "strength" else (part.name,)
            return cls(part.weight, tuple(Quantity(kind, part.numbers) for kind in kinds))
        if part.name == "overhang":
            return cls(part.weight, (Quantity(part.name, part.numbers or (0.0, 0.0, 1.0)),))
        if part.name == "conductivity":
            return cls(part.weight, (Quantity(part.name, part.numbers),))
        return cls(part.weight, (TENSOR,), (_tensor_term(part, False), _tensor_term(part, True)))

    def read(self, readings: Readings, smooth: bool = False) -> tuple[float, list[Floats]]:
        """The value without the weight, and its derivative in each of the quantities."""
        if self.forms:
            value, slope = self.forms[smooth](readings[TENSOR])
            return value, [slope]
        arrays = [readings[quantity] for quantity in self.quantities]
        values = np.concatenate(arrays)
        value, weights = terms.least(values, 0)
        if smooth and len(values) > 1 and value > 0:
            logarithm, weights = terms.least(np.log(values), RIVALRY)
            value = float(np.exp(logarithm))
            weights *= value / values
        return value, np.split(weights, np.cumsum([len(array) for array in arrays[:-1]], dtype=int))


def _is_soft(part: Part) -> bool:
    return part.name == "npr" or (part.weight < 0 and part.name in STIFFNESSES)


class Objective:
    """A quantity to maximize, or to hold at a limit.

    Terms are weighed at a Young's modulus of 1, so that ``bulk+4iso`` means the same for steel as
    for PLA. ``value * unit`` is the quantity in the user's units.

    Attributes:
        is_plain: it is a smooth function of the tensor alone, as all of the paper's are.
        strains: as columns, the only ones that it depends on; None if that may be any.
    """

    def __init__(
        self,
        source: str | Callable[[Floats], float] | Summand,
        young: float = 1.0,
        what: str = "objective",
    ) -> None:
        self.parts: tuple[Part, ...] = parse(source, what) if isinstance(source, str) else ()
        self.is_function = callable(source)
        if isinstance(source, str):
            self.summands = [Summand.of(part) for part in self.parts]
        elif isinstance(source, Summand):
            self.summands = [source]
        elif callable(source):
            term = _differenced(lambda tensor: source(young * tensor))
            self.summands = [Summand(1.0, (TENSOR,), (term, term))]
        else:
            raise InputError(f"The objective {source!r} is not text or a function. {SPELLING}")
        names = {part.name for part in self.parts}
        self.unit = young if names & set(STIFFNESSES) else 1.0
        self.is_plain = self.is_function or (bool(names) and names <= set(OF_THE_PAPER))
        self.quantities = list(dict.fromkeys(q for s in self.summands for q in s.quantities))
        self.strains: Floats | None = None
        if names and names <= set(LINEAR):
            sizes, strains = principal_strains(self(np.eye(6))[1])
            self.strains = strains[:, sizes != 0] if sizes.any() else None
        self.rewards_softness = any(map(_is_soft, self.parts))
        self.warnings = (WRINKLES,) * self.rewards_softness + tuple(
            f"An objective is maximized, so this one asks for more {name}. For less, write -{name}."
            for name in ("overhang", "anisotropy")
            if any(part.name == name and part.weight > 0 for part in self.parts)
        )

    def read(self, readings: Readings, smooth: bool = False) -> tuple[float, Readings]:
        """The value, and its derivatives in the readings."""
        total, slopes = 0.0, Readings()
        for summand in self.summands:
            value, own = summand.read(readings, smooth)
            total += summand.weight * value
            for quantity, slope in zip(summand.quantities, own, strict=True):
                slopes[quantity] = slopes.get(quantity, 0) + summand.weight * slope
        return total, slopes

    def __call__(self, tensor: Floats) -> tuple[float, Floats]:
        """``read``, for an objective that depends on the tensor alone."""
        value, slopes = self.read({TENSOR: tensor})
        return value, slopes[TENSOR]

    def size(self, readings: Readings) -> float:
        """How far it would move if the readings changed by their own size."""
        slopes = self.read(readings)[1].items()
        return float(
            sum(
                np.linalg.norm(slope) * np.linalg.norm(readings[quantity])
                if quantity == TENSOR
                else np.abs(slope[slope != 0]) @ readings[quantity][slope != 0]
                for quantity, slope in slopes
            )
        )

    def near(self, readings: Readings) -> Objective:
        """A user's function gives way to its tangent, so that it never sees an unreal tensor."""
        if not self.is_function:
            return self
        (value, slope), here, tangent = self(readings[TENSOR]), readings[TENSOR], copy(self)

        def term(tensor: Floats) -> tuple[float, Floats]:
            return value + float(np.sum(slope * (tensor - here))), slope

        tangent.summands = [Summand(1.0, (TENSOR,), (term, term))]
        return tangent


def _differenced(function: Callable[[Floats], float]) -> terms.Term:
    """Differentiate a user's function by central differences."""

    def checked(tensor: Floats) -> float:
        result = np.asarray(function(tensor))
        if result.size != 1 or result.dtype.kind not in "iuf" or not np.isfinite(result).all():
            raise InputError(
                f"The objective function returned {result.tolist()!r}. "
                "Make it return one finite number for a 6 x 6 tensor."
            )
        return float(result.item())

    def term(tensor: Floats) -> tuple[float, Floats]:
        step, slope = 1e-6 * np.trace(tensor), np.zeros((6, 6))
        for i, j in zip(*np.triu_indices(6), strict=True):
            nudge = np.zeros((6, 6))
            nudge[i, j] += step / 2
            nudge[j, i] += step / 2
            slope[i, j] = slope[j, i] = checked(tensor + nudge) - checked(tensor - nudge)
        return checked(tensor), slope / (2 * step)

    return term
