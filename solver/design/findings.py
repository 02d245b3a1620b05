"""What the user should know about an optimized surface."""

from __future__ import annotations

import numpy as np

from ..elasticity import voigt
from ..elasticity.analysis import Analysis
from ..surface.periodic import PeriodicSurface
from ..surface.sheets import periodic_ranks

SOFT = 1e-3
"""A strain that meets less than this share of the tensor's trace has no useful stiffness."""


def findings(
    before: PeriodicSurface, after: PeriodicSurface, analysis: Analysis
) -> tuple[str, ...]:
    found = []
    if after.euler_characteristic != before.euler_characteristic:
        ranks, earlier = periodic_ranks(after), periodic_ranks(before)
        if len(ranks) > len(earlier) or ranks.max() < earlier.max():
            names = {1: "tubes", 2: "sheets", 3: "interlaced lattices"}
            pieces = " and ".join(name for rank, name in names.items() if rank in ranks)
            found.append(
                f"Surgery split the surface into separate {pieces}, which will not hold together "
                "without a skin. Keep the topology to prevent that."
            )
    if count := voigt.free_strains(analysis.tensor, SOFT):
        softest = np.linalg.eigh(analysis.tensor * voigt.MANDEL)[1][:, 0]
        found.append(
            f"The result has almost no stiffness in {count} of its 6 strain directions, most of "
            f"all near e{voigt.LABELS[np.abs(softest).argmax()]}. If it must carry other loads, "
            "add them to the objective."
        )
    return (*found, *analysis.warnings)
