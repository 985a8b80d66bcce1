"""Structured formulas on Booleans, as ternary tables."""

import numpy as np
from numpy.random import Generator

from .instance import Instance, require, table_instance, tuples_where
from .sampling import decode, encode

Clause = dict[int, bool]  # for each variable, whether its literal is true in the hidden solution


def dubois(_rng: Generator, *, degree: int) -> Instance:
    """A ladder of 2 * `degree` parity constraints on 3 * `degree` variables.

    Every variable is in two constraints and exactly one constraint is odd, so there is no solution.
    """
    require(degree >= 2, "the degree must be at least 2")
    ring = 2 * degree
    scopes = [(i, (i + 1) % ring, ring + min(i, ring - 1 - i)) for i in range(ring)]
    even = tuples_where(2, 3, lambda *row: sum(row) % 2 == 0)
    return table_instance(3 * degree, 2, scopes, [even, 1 - even], relation_of=[0] * (ring - 1) + [1])


def aim(rng: Generator, *, variables: int, clauses: int, satisfiable: int) -> Instance:
    """Few ternary clauses with exactly one solution, or with none.

    Each variable in turn is implied by earlier ones. A short implication is hidden from unit propagation
    by splitting it into two clauses, with a further variable true in one and false in the other.
    """
    require(variables >= 4, "there must be at least 4 variables")
    refutations = 0 if satisfiable else 1
    fewest = variables + 4 + refutations
    require(clauses >= fewest, f"{variables} variables need at least {fewest} clauses")

    def widened(clause: Clause) -> list[Clause]:
        if len(clause) == 3:
            return [clause]
        extra = int(rng.choice([x for x in range(variables) if x not in clause]))
        return [wide for sign in (False, True) for wide in widened(clause | {extra: sign})]

    # The first two variables have too few predecessors for a full clause.
    split = set((2 + rng.permutation(variables - 2))[: clauses - fewest].tolist())
    formula: list[Clause] = []
    for x in range(variables):
        premises = rng.choice(x, min(x, 1 if x in split else 2), replace=False).tolist()
        formula += widened({x: True} | dict.fromkeys(premises, False))
    if refutations:
        formula.append(dict.fromkeys(range(variables - 3, variables), False))
    while len(formula) < clauses:
        first, *others = rng.choice(variables, 3, replace=False).tolist()
        formula.append({first: True} | {x: bool(rng.integers(2)) for x in others})

    formula = [formula[i] for i in rng.permutation(clauses)]
    scopes = rng.permutation(variables)[[list(clause) for clause in formula]]
    solution = rng.integers(2, size=variables)
    falsifying = solution[scopes] ^ np.array([list(clause.values()) for clause in formula])
    relations = [decode(np.delete(np.arange(8), code), 2, 3) for code in range(8)]
    planted = solution if satisfiable else None
    return table_instance(variables, 2, scopes, relations, relation_of=encode(falsifying, 2), planted=planted)
