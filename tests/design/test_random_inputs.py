import numpy as np
import pytest
from shapes import assert_closed_manifold

from shellads import solver


@pytest.mark.parametrize("seed", range(20))
def test_paper_method_leaves_a_sound_mesh(seed):
    rng = np.random.default_rng(seed)
    family = ["p", "gyroid", "d", "iwp"][seed % 4]
    surface = solver.generate(
        family, perturbation=rng.uniform(0.1, 0.5), seed=seed, edge_length=0.15
    )
    objective = str(rng.choice(["bulk", "c55", "Y111", "dev", "bulk+4iso", "npr"]))
    out = solver.optimize(surface, objective, method="paper", edge_length=0.17, max_iterations=6)
    assert_closed_manifold(out.surface)
    assert out.value >= out.history[0].value
