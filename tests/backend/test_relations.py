"""Recovered relations against brute force, for every predicate."""

import itertools
import math
import os

import numpy as np
import pytest

from tauten._model.columns import ints
from tauten._presolve.relations.recovery import UNCOVERED, recover_relations
from tauten._presolve.views import merge_variables
from tauten_flatzinc._arguments import FIRST_VARIABLE
from tauten_flatzinc._reader import read_bytes
from tauten_flatzinc._translation import translate
from tests.flatzinc.in_process.harness import RandomModel
from tests.flatzinc.in_process.meanings import MEANINGS

SEEDS = int(os.environ.get("TAUTEN_TEST_SEEDS", "25"))


def recovered(text, **limits):
    model = translate(read_bytes(text.encode()))
    limits = {"fold": True, "most_tuples": 10**5, "budget": 10**8} | limits
    return recover_relations(model, merge_variables(model), **limits)


def assignments_allowed(relations, count):
    terms = relations.terms
    is_base = terms.views.base == np.arange(len(terms.sizes))
    roots = np.flatnonzero(is_base & terms.is_open & ~terms.is_folded)
    if not 0 < math.prod(terms.sizes[roots].tolist()) <= 20_000:
        return None
    positions = ints([(0, *row) for row in itertools.product(*map(range, terms.sizes[roots]))])
    column_of = np.zeros(len(is_base), np.int64)
    column_of[roots] = 1 + np.arange(len(roots))
    for index in range(len(relations)):
        places = tuple(positions[:, column_of[relations.scopes.row(index)]].T)
        positions = positions[np.broadcast_to(relations.dense(index)[places], len(positions))]
    return set(map(tuple, terms.values_at(np.arange(count) + FIRST_VARIABLE, positions, column_of).tolist()))


@pytest.mark.parametrize("fold", [False, True])
def test_relations_are_implied_and_equivalent_once_they_cover_everything(fold):
    keys, exact = sorted(MEANINGS), 0
    for seed in range(8 * SEEDS):
        case = RandomModel(seed, reuse=0.4)
        for key in [keys[seed % len(keys)], *case.random.sample(keys, seed % 3)]:
            case.add(key)
        relations = recovered(case.text(), fold=fold)
        allowed = assignments_allowed(relations, len(case.variables))
        if allowed is None:
            continue
        expected = set(case.solutions())
        assert allowed >= expected, case.text()
        if all((owners != UNCOVERED).all() for owners in relations.owners):
            assert allowed == expected, case.text()
            exact += 1
    assert exact > 3 * SEEDS


DISTANCE = """
var {1,4,9}: x; var 1..9: y; var -8..8: gap; var 0..8: distance;
constraint int_lin_eq([1,-1,-1],[x,y,gap],0);
constraint int_abs(gap,distance);
constraint int_le(5,distance);
constraint int_ne(y,9);
constraint int_lin_ne([1,1],[x,y],10);
solve satisfy;
"""


def test_definitions_are_folded_and_one_scope_has_one_relation():
    relations = recovered(DISTANCE, most_arity=2)
    (pair,) = np.flatnonzero(relations.scopes.lengths == 2)
    expected = [[x, y] for x in (1, 4, 9) for y in range(1, 10) if abs(x - y) >= 5 and x + y != 10]
    assert relations.rows(pair).tolist() == expected


def test_limits_leave_constraints_uncovered():
    assert len(recovered(DISTANCE, budget=0)) == 0
    assert recovered(DISTANCE, most_arity=1).scopes.lengths.max() == 1
    assert recovered(DISTANCE, most_tuples=9).scopes.lengths.max() == 1
