"""Random scopes and tuples. A tuple's code is the tuple read as a number in base `values`."""

from math import comb

import numpy as np
from numpy.random import Generator

from .instance import Integers, ParameterError, require

CONNECTION_ATTEMPTS = 5_000


def random_scopes(rng: Generator, variables: int, arity: int, count: int) -> Integers:
    """Distinct sets of variables, each in increasing order."""
    require(1 <= arity <= variables, f"the arity must be between 1 and {variables}")
    require(1 <= count <= comb(variables, arity), f"there can be 1 to {comb(variables, arity)} constraints")
    scopes: set[tuple[int, ...]] = set()
    while len(scopes) < count:
        scopes.add(tuple(sorted(rng.choice(variables, arity, replace=False).tolist())))
    return np.array(sorted(scopes))


def connected_scopes(rng: Generator, variables: int, arity: int, count: int) -> Integers:
    """Drawn again until the constraint graph is connected, as Larrosa does."""
    require(count * (arity - 1) >= variables - 1, f"too few constraints to connect {variables} variables")
    for _ in range(CONNECTION_ATTEMPTS):
        scopes = random_scopes(rng, variables, arity, count)
        reached = np.arange(variables) == 0
        while not reached[touched := scopes[reached[scopes].any(axis=1)]].all():
            reached[touched] = True
        if reached.all():
            return scopes
    raise ParameterError(f"no connected graph in {CONNECTION_ATTEMPTS} draws; ask for more constraints")


def encode(rows: Integers, values: int) -> Integers:
    return rows @ values ** np.arange(rows.shape[-1])[::-1]


def decode(codes: Integers, values: int, arity: int) -> Integers:
    """The tuples, in lexicographic order."""
    digits = np.sort(codes)[:, None] // values ** np.arange(arity)[::-1] % values
    return digits.astype(np.min_scalar_type(values))


def random_tuples(
    rng: Generator, values: int, arity: int, count: int, including: Integers | None = None
) -> Integers:
    space = values**arity
    require(space < 2**63, "the number of possible tuples must fit in 63 bits")
    require(1 <= count <= space, f"a table can list 1 to {space} tuples")
    codes = rng.choice(space, count, replace=False)
    if including is not None and encode(including, values) not in codes:
        codes[0] = encode(including, values)
    return decode(codes, values, arity)
