"""How far the mean of a few paired differences can be trusted."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

_TAIL = 0.025
_MOST_ENUMERATED = 14
_DRAWS = 2**_MOST_ENUMERATED


def interval(differences: Sequence[float]) -> tuple[float, float]:
    """The centres that a two-sided sign-flip test does not reject at 5%. Under six differences, all.

    Flipping a subset raises the sum about a centre just when the subset's mean is below that centre. So the
    ends are quantiles of the subsets' means. This needs noise to be symmetric, and not to be normal.
    """
    count = len(differences)
    if count <= _MOST_ENUMERATED:
        subsets = np.arange(2**count)[:, None] >> np.arange(count) & 1
    else:
        subsets = np.random.default_rng(0).integers(2, size=(_DRAWS, count))
    subsets = subsets[subsets.any(axis=1)]
    # Rounded, so that differences which cancel give zero.
    means = np.sort((subsets @ np.array(differences) / subsets.sum(axis=1)).round(12))
    rank = int(_TAIL * (len(means) + 1))
    return (float(means[rank - 1]), float(means[-rank])) if rank else (-math.inf, math.inf)
