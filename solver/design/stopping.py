"""When a level of the search has nothing more to gain."""

from __future__ import annotations

import numpy as np

from .aims import Aim
from .ranking import Mark


class Progress:
    """A level is spent when ``patience`` iterations together gain next to nothing."""

    def __init__(self, aim: Aim, patience: int) -> None:
        self.aim, self.patience, self._marks = aim, patience, list[Mark]()

    def record(self, start: Mark, end: Mark) -> None:
        self._marks = [*(self._marks or [start]), end]

    def restart(self) -> None:
        """The problem has changed, so earlier merits no longer compare."""
        self._marks = []

    def is_spent(self, outlook: float = np.inf) -> bool:
        """``outlook`` is what a further iteration would gain at the pace of the last steps."""
        merits = [mark.merit(self.aim) for mark in self._marks]
        if len(merits) > self.patience:
            outlook = min(outlook, max(merits[-self.patience :]) - max(merits[: -self.patience]))
        return bool(self._marks) and outlook < self.aim.least_gain

    def has_died_away(self) -> bool:
        """Whether three gains in a row fell so fast that further ones would add next to none."""
        gains = np.diff([mark.merit(self.aim) for mark in self._marks[-4:]])
        if len(gains) < 3 or not (gains[1:] < 0.4 * gains[:-1]).all():
            return False
        return bool(0 <= gains[-1] < self.aim.least_gain)
