"""One quasi-Newton step on a merit that is a known function of a few measured values.

Only the values are taken as linear in the step. The merit keeps its own curvature, which is great
where a requirement binds or two eigenvalues meet, so no steps are spent on learning it. This is
sequential quadratic programming, solved in the small space of the values.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from ..arrays import Floats
from .aims import Merit
from .lbfgs import Memory


class Step(NamedTuple):
    """``offsets`` along the normals, the ``gain`` that they promise, and the weight of each row."""

    offsets: Floats
    gain: float
    weights: Floats


class Stepper:
    """``rows`` are the slopes of the values along the normals, and last that of the penalties."""

    def __init__(self, model: Merit | None, rows: Floats, memory: Memory, scale: float) -> None:
        self.model, self.rows, self.memory, self.scale = model, rows, memory, scale
        self._moves: Floats | None = None

    def _merit(self, values: Floats) -> tuple[float, Floats]:
        merit, slope = self.model(values[:-1]) if self.model else (values[0], np.ones(1))
        return merit - values[-1], np.append(slope, -1)

    def gradient(self, values: Floats) -> Floats:
        return self._merit(values)[1] @ self.rows

    def _best_weights(self, values: Floats, gram: Floats) -> Floats:
        """Maximize merit(values + gram w) - w . gram w / 2, in axes that make the latter round."""
        sizes = np.sqrt(np.maximum(np.diag(gram), 1e-300))
        squares, axes = np.linalg.eigh(gram / sizes / sizes[:, None])
        roots, axes = np.sqrt(squares[squares > 1e-10]), axes[:, squares > 1e-10]
        spread, base = sizes[:, None] * axes * roots * self.scale**0.5, self._merit(values)[0]

        def loss(place: Floats) -> tuple[float, Floats]:
            merit, slope = self._merit(values + spread @ place)
            gain = (merit - base) / self.scale
            return place @ place / 2 - gain, place - slope @ spread / self.scale

        if not len(roots):
            return np.zeros(len(values))
        options = {"maxcor": 25, "maxfun": 60, "ftol": 1e-8, "gtol": 1e-4}
        place = minimize(loss, np.zeros(len(roots)), jac=True, method="L-BFGS-B", options=options).x
        return axes @ (place / roots) / sizes * self.scale**0.5

    def step(self, values: Floats, room: float) -> Step:
        """No offset is greater than ``room``."""
        if self.model is None:
            weights = self._merit(values)[1]
            offsets = self.memory.direction(weights @ self.rows)
        else:
            if self._moves is None:
                self.memory.start_with(self.gradient(values))
                self._moves = self.memory.direction(self.rows.T).T
            gram, damping = self.rows @ self._moves.T, 1.0
            for _ in range(3):
                weights = self._best_weights(values, damping * gram)
                offsets = damping * weights @ self._moves
                if (excess := np.abs(offsets).max() / room) < 1.5:
                    break
                damping /= excess
        offsets = offsets * min(1, room / max(np.abs(offsets).max(), 1e-300))
        gain = self._merit(values + self.rows @ offsets)[0] - self._merit(values)[0]
        return Step(offsets, float(gain), weights)
