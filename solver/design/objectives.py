"""Objectives: a weighted sum of terms written as text, or a Python function of the tensor."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..elasticity import voigt
from ..errors import InputError
from . import terms

_NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?"
_TERM = re.compile(
    rf"\s*(?P<sign>[-+](?:\s*-)?)?\s*(?:(?P<weight>{_NUMBER})\s*\*?\s*)?(?P<name>[a-z]+)"
    r"(?:(?P<digits>\d+)|\s*[{(\[](?P<list>[^{}()\[\]]*)[})\]])?\s*",
    re.IGNORECASE | re.ASCII,
)
_SPELLING = (
    "Join terms with + or -, each with an optional weight, as in 'bulk+4iso'. The terms are bulk, "
    "c00 to c55, Y111 or Y{x,y,z}, S{e11,e22,e33,2e23,2e13,2e12}, dev, iso and npr."
)
WRINKLES = (
    "This objective rewards softness, which the surface gains by wrinkling. The result depends on "
    "the mesh and fades at a real wall thickness: analyze it at your wall."
)


@dataclass(frozen=True)
class Part:
    """One term as it was written."""

    weight: float
    name: str
    numbers: tuple[float, ...] = ()

    def term(self) -> terms.Term:
        numbers = np.array(self.numbers)
        match self.name, len(numbers):
            case "bulk", 0:
                return terms.energy(voigt.HYDROSTATIC)
            case "c", 2 if set(self.numbers) <= set(range(6)):
                return terms.component(*numbers.astype(int))
            case "y", 3 if numbers.any():
                return terms.young(voigt.as_direction(numbers))
            case "s", 6 if numbers.any():
                return terms.energy(numbers)
            case "dev", 0:
                return terms.deviatoric()
            case "iso", 0:
                return terms.isotropy
            case "npr", 0:
                return terms.auxetic(np.eye(3)[2])
            case "npr", 3 if numbers.any():
                return terms.auxetic(voigt.as_direction(numbers))
        raise ValueError(self.name)


def _read(text: str) -> Iterator[Part]:
    position = 0
    while position < len(text):
        found = _TERM.match(text, position)
        try:
            if found is None or (position and not found["sign"]):
                raise ValueError(text)
            listed = found["list"].split(",") if found["list"] is not None else []
            weight = float(found["weight"] or 1) * (-1) ** (found["sign"] or "").count("-")
            part = Part(weight, found["name"].lower(), tuple(map(float, found["digits"] or listed)))
            if not np.isfinite([part.weight, *part.numbers]).all():
                raise ValueError(text)
            part.term()
        except ValueError:
            culprit = (found[0] if found else text[position:]).strip()
            raise InputError(
                f"Unknown objective: cannot read {culprit!r} in {text!r}. {_SPELLING}"
            ) from None
        yield part
        position = found.end()


def parse(text: str) -> tuple[Part, ...]:
    """Read an objective. The text is matched against a grammar and never run."""
    parts = tuple(_read(text.strip().replace("\N{MINUS SIGN}", "-")))
    if not any(part.weight for part in parts):
        raise InputError(f"The objective {text!r} asks for nothing. {_SPELLING}")
    return parts


class Objective:
    """A quantity to maximize, as a function of the tensor of a material with Young's modulus 1.

    Terms are weighed at that modulus, so that ``bulk+4iso`` means the same for steel as for PLA.
    ``value * unit`` is the quantity in the user's units.
    """

    def __init__(self, source: str | Callable[[Floats], float], young: float = 1.0) -> None:
        self.warnings: tuple[str, ...] = ()
        self.unit = 1.0
        if isinstance(source, str):
            parts = parse(source)
            self._terms = [(part.weight, part.term()) for part in parts]
            if any(part.name != "npr" for part in parts):
                self.unit = young
            if any(part.name == "npr" or part.weight < 0 for part in parts):
                self.warnings = (WRINKLES,)
        elif callable(source):
            self._terms = [(1.0, _differenced(lambda tensor: source(young * tensor)))]
        else:
            raise InputError(f"The objective {source!r} is not text or a function. {_SPELLING}")

    def __call__(self, tensor: Floats) -> tuple[float, Floats]:
        """The value, and its derivative in the tensor."""
        value, slope = 0.0, np.zeros((6, 6))
        for weight, term in self._terms:
            term_value, term_slope = term(tensor)
            value, slope = value + weight * term_value, slope + weight * term_slope
        return value, slope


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
