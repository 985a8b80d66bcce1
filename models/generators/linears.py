"""Overlapping sums with unit coefficients (Paparrizou, section 8.5)."""

import numpy as np
from numpy.random import Generator

from .instance import Instance, Integers, require
from .sampling import random_scopes


def _sums(
    lowest: Integers, highest: Integers, scopes: Integers, signs: Integers, bounds: Integers
) -> Instance:
    """For each scope, its sign times its sum is at most its bound."""
    coefficient = signs[:, None] * np.ones_like(scopes)
    data: dict[str, int | Integers] = {"lowest": lowest, "highest": highest, "scope": scopes + 1}
    return Instance("linears", data | {"coefficient": coefficient, "bound": bounds})


def web_services(_rng: Generator, *, variables: int, arity: int, consistent: int) -> Instance:
    """Every window of `arity` variables sums to over 10. Unless `consistent`, the first is also under 10."""
    require(1 <= arity <= variables, f"the arity must be between 1 and {variables}")
    windows = [(start, -1, -11) for start in range(variables - arity + 1)]
    starts, signs, bounds = np.array(windows if consistent else [*windows, (0, 1, 9)]).T
    scopes = starts[:, None] + np.arange(arity)
    return _sums(np.full(variables, 0), np.full(variables, 255), scopes, signs, bounds)


def random_sums(rng: Generator, *, variables: int, arity: int, constraints: int, ragged: int) -> Instance:
    """Sums that are at most 0 or at least 0, over -5..5 or, if `ragged`, over random parts of it."""
    scopes = random_scopes(rng, variables, arity, constraints)
    lowest, highest = np.full(variables, -5), np.full(variables, 5)
    if ragged:
        positive = rng.random(variables) < 0.005
        lowest = np.where(positive, rng.integers(1, 6, variables), rng.integers(-5, 1, variables))
        # The thesis draws the top from 0..5 whatever the bottom; here no domain starts out empty.
        highest = rng.integers(np.maximum(lowest, 0), 6)
    return _sums(lowest, highest, scopes, rng.choice([-1, 1], constraints), np.full(constraints, 0))
