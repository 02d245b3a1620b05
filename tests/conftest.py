import numpy as np
import pytest
from hypothesis import settings

from shellads.solver.parts import safety

settings.register_profile("quick", max_examples=10, deadline=None, derandomize=True, database=None)
settings.load_profile("quick")


@pytest.fixture
def walls_never_buckle(monkeypatch):
    """For tests of a part's stiffness or yield: its buckling checks take most of the time."""

    def skipped(walls, stresses, densities, peaks, least):
        yield
        return np.full(len(peaks), np.inf), []

    monkeypatch.setattr(safety, "_buckling", skipped)
