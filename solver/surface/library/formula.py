"""Read a typed formula. It is checked against a whitelist and interpreted, never run as code."""

from __future__ import annotations

import ast
import re
import warnings
from collections.abc import Callable

import numpy as np

from ...arrays import Floats
from ...errors import InputError

Field = Callable[[Floats, Floats, Floats], Floats]
"""A function of three angles, of period 2 pi in each."""

LONGEST = 2000
_FUNCTIONS: dict[str, np.ufunc] = {
    **{name: getattr(np, name) for name in ("sin", "cos", "tanh", "exp", "log", "sqrt", "abs")},
    **dict.fromkeys(("min", "minimum"), np.minimum),
    **dict.fromkeys(("max", "maximum"), np.maximum),
    **dict.fromkeys(("pow", "power"), np.power),
}
_OPERATORS: dict[type, np.ufunc] = {
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
    ast.Pow: np.power,
    ast.USub: np.negative,
    ast.UAdd: np.positive,
}
_TYPOGRAPHY = {
    "\N{MINUS SIGN}": "-",
    "\N{EN DASH}": "-",
    "\N{MIDDLE DOT}": "*",
    "\N{DOT OPERATOR}": "*",
    "\N{MULTIPLICATION SIGN}": "*",
    "\N{GREEK SMALL LETTER PI}": " pi ",
    "\N{SUPERSCRIPT TWO}": "**2",
    "\N{SUPERSCRIPT THREE}": "**3",
    "\N{ZERO WIDTH NO-BREAK SPACE}": "",
    "^": "**",
    "[": "(",
    "]": ")",
}
_TOKEN = re.compile(r"(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?|[a-z_]\w*|\*\*|\S")
_HELP = f"Use x, y, z, pi, numbers, + - * / ^ and the functions {', '.join(_FUNCTIONS)}."


def _normalized(text: str) -> str:
    """Undo the habits of NumPy, MATLAB, Mathematica and print, and spell out implied products."""
    text = re.sub(r"\b(?:np|numpy|math)\.|\.(?=[*/^])|;\s*$", "", text.lower())
    text = text.translate(str.maketrans(_TYPOGRAPHY))
    text = re.sub(
        r"^\s*(?!sin|cos|[xyz]\b)[^\W\d]\w*\s*(?:\(\s*x\s*,\s*y\s*,\s*z\s*\))?\s*=", "", text
    )
    left, *right = re.split("==?", text, maxsplit=1)
    words: list[str] = []
    for word in _TOKEN.findall(f"({left}) - ({right[0]})" if right else left):
        ends_value = words and re.fullmatch(r"\)|[xyz]|pi|\.?\d.*", words[-1])
        words += ["*", word] if ends_value and re.match(r"[\w(]|\.\d", word) else [word]
    return " ".join(words)


def _field(node: ast.expr) -> Field:
    match node:
        case ast.Name(id="x" | "y" | "z" as name):
            return lambda *point: point["xyz".index(name)]
        case ast.Name(id="pi"):
            return lambda *_: np.array(np.pi)
        case ast.Constant(value=int() | float() as number):
            constant = np.array(float(number))
            return lambda *_: constant
        case ast.BinOp(left, op, right) if type(op) in _OPERATORS:
            function, arguments = _OPERATORS[type(op)], [left, right]
        case ast.UnaryOp(op, operand) if type(op) in _OPERATORS:
            function, arguments = _OPERATORS[type(op)], [operand]
        case ast.Call(ast.Name(id=name), arguments, []) if (
            name in _FUNCTIONS and len(arguments) == _FUNCTIONS[name].nin
        ):
            function = _FUNCTIONS[name]
        case _:
            raise InputError(f"The formula may not contain {ast.unparse(node)[:60]!r}. {_HELP}")
    parts = [_field(argument) for argument in arguments]
    return lambda *point: function(*(part(*point) for part in parts))


def _with_period(field: Field, period: float) -> Field:
    def scaled(*angles: Floats) -> Floats:
        with np.errstate(all="ignore"):
            values = field(*(angle * (period / (2 * np.pi)) for angle in angles))
        if not np.isfinite(values).all():
            raise InputError(
                "The formula is infinite or undefined in part of the cell. Avoid dividing by zero, "
                "and roots and logarithms of negative values."
            )
        return np.broadcast_to(values, np.broadcast_shapes(*(angle.shape for angle in angles)))

    return scaled


def read_formula(text: str) -> Field:
    """The formula may have period 2 pi, as in ``cos(x)``, or 1 or 2, as in ``cos(2*pi*x)``."""
    if len(text) > LONGEST:
        raise InputError(f"The formula is over {LONGEST} characters long. Shorten it.")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            field = _field(ast.parse(_normalized(text), mode="eval").body)
    except InputError:
        raise
    except (SyntaxError, ValueError, OverflowError, RecursionError, MemoryError):
        raise InputError(f"Cannot read the formula {text!r}. Check its brackets. {_HELP}") from None

    probes = np.random.default_rng(0).uniform(0, 2 * np.pi, (3, 200))
    broken: list[list[str]] = []
    for period in (2 * np.pi, 1.0, 2.0):
        scaled = _with_period(field, period)
        here = scaled(*probes)
        jumps = [
            np.abs(scaled(*(probes - 2 * np.pi * axis[:, None])) - here).max() for axis in np.eye(3)
        ]
        broken.append(
            [name for name, jump in zip("xyz", jumps, strict=True) if jump > 1e-3 * np.ptp(here)]
        )
        if not broken[-1]:
            return scaled
    fewest = min(broken, key=len)
    raise InputError(
        f"The formula is not periodic in {' and '.join(fewest)}. It must repeat "
        "every 2 pi: use sines and cosines of whole multiples of x, y and z."
    )
