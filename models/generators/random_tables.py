"""Random networks with an exact number of constraints and of tuples in each (model B)."""

import numpy as np
from numpy.random import Generator

from .instance import Instance, Integers, require, table_instance
from .sampling import connected_scopes, decode, encode, random_scopes, random_tuples

DIAGRAM_WIDTH = 64
LARGEST_DIAGRAM_ARITY = 24


def positive(
    rng: Generator, *, variables: int, values: int, arity: int, constraints: int, tuples: int, forced: int
) -> Instance:
    """Each table allows `tuples` tuples. If `forced`, one of them agrees with a hidden solution."""
    require(values >= 1, "there must be a value")
    scopes = random_scopes(rng, variables, arity, constraints)
    planted = rng.integers(values, size=variables) if forced else None
    relations = [
        random_tuples(rng, values, arity, tuples, None if planted is None else planted[scope])
        for scope in scopes
    ]
    return table_instance(variables, values, scopes, relations, planted=planted)


def negative(
    rng: Generator, *, variables: int, values: int, arity: int, constraints: int, forbidden: int
) -> Instance:
    """Each table forbids `forbidden` tuples."""
    scopes = random_scopes(rng, variables, arity, constraints)
    relations = [random_tuples(rng, values, arity, forbidden) for _ in scopes]
    return table_instance(variables, values, scopes, relations, negative=True)


def _connected_binary(
    rng: Generator, variables: int, values: int, constraints: int, forbidden: int
) -> tuple[Integers, list[Integers]]:
    require(forbidden < values**2, f"a constraint can forbid at most {values**2 - 1} pairs")
    scopes = connected_scopes(rng, variables, 2, constraints)
    return scopes, [random_tuples(rng, values, 2, values**2 - forbidden) for _ in scopes]


def sparse(rng: Generator, *, variables: int, values: int, constraints: int, forbidden: int) -> Instance:
    """A connected binary network in which each constraint forbids `forbidden` pairs."""
    scopes, relations = _connected_binary(rng, variables, values, constraints, forbidden)
    return table_instance(variables, values, scopes, relations)


def max_csp(rng: Generator, *, variables: int, values: int, constraints: int, forbidden: int) -> Instance:
    """The network that `sparse` draws, with the number of violated constraints to minimise."""
    scopes, relations = _connected_binary(rng, variables, values, constraints, forbidden)
    violated = np.ones((constraints, values, values), dtype=np.int8)
    for costs, allowed in zip(violated, relations, strict=True):
        costs[allowed[:, 0], allowed[:, 1]] = 0
    data: dict[str, int | Integers] = {"variables": variables, "values": values, "scope": scopes + 1}
    return Instance("max_csp", data | {"violated": violated})


def _diagram_tuples(rng: Generator, arity: int, count: int, required: Integers) -> Integers:
    """The `count` tuples that reach the lowest leaves of a random layered decision diagram."""
    leaf = np.zeros(1, dtype=np.int16)
    for _ in range(arity):
        children = rng.integers(DIAGRAM_WIDTH, size=(DIAGRAM_WIDTH, 2), dtype=np.int16)
        leaf = children[leaf].ravel()
    leaf[required] = -1
    require(len(np.unique(required)) <= count, "too few tuples to hold the forced solution")
    return decode(np.argsort(leaf, kind="stable")[:count], 2, arity)


def bdd(
    rng: Generator, *, variables: int, arity: int, constraints: int, tuples: int, relations: int, forced: int
) -> Instance:
    """Boolean tables read off `relations` random decision diagrams, which the constraints use in turn."""
    scopes = rng.permuted(random_scopes(rng, variables, arity, constraints), axis=1)
    require(arity <= LARGEST_DIAGRAM_ARITY, f"the arity can be at most {LARGEST_DIAGRAM_ARITY}")
    require(1 <= tuples <= 2**arity, f"a table can list 1 to {2**arity} tuples")
    require(1 <= relations <= constraints, f"there can be 1 to {constraints} relations")
    relation_of = np.arange(constraints) % relations
    solution = rng.integers(2, size=variables)
    required = encode(solution[scopes], 2)
    tables = [
        _diagram_tuples(rng, arity, tuples, required[(relation_of == r) & bool(forced)])
        for r in range(relations)
    ]
    planted = solution if forced else None
    return table_instance(variables, 2, scopes, tables, relation_of=relation_of, planted=planted)
