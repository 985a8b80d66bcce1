"""Interval bounds, and which variable an equation defines, against brute force."""

import itertools
import math
import operator
import random

import numpy as np
import pytest

from tauten._model import intervals
from tauten._model.columns import Ragged, ints
from tauten._model.kinds import Relation
from tauten._model.model import Model
from tauten._presolve.equations import Equations
from tauten._presolve.views import Views

RANGES = list(itertools.combinations_with_replacement(range(-3, 4), 2))


def bounds_of(meaning, *operands):
    values = [meaning(*point) for point in itertools.product(*(range(a, b + 1) for a, b in operands))]
    return min(values), max(values)


@pytest.mark.parametrize(
    ("bounds", "meaning"),
    [
        (intervals.product, operator.mul),
        (lambda x, _: intervals.product(x, x, is_square=True), lambda a, _: a * a),
        (lambda x, _: intervals.absolute(x), lambda a, _: abs(a)),
        (lambda *both: intervals.extreme(True, both), max),
        (lambda *both: intervals.extreme(False, both), min),
        (lambda *both: intervals.weighted_sum([3, -2], both, 5), lambda a, b: 3 * a - 2 * b + 5),
    ],
)
def test_an_interval_is_the_tightest(bounds, meaning):
    for x, y in itertools.product(RANGES, repeat=2):
        assert bounds(x, y) == bounds_of(meaning, x, y)


def test_so_are_those_of_a_quotient_and_of_a_choice():
    for x, y in itertools.product(RANGES, repeat=2):
        assert intervals.union([x, y]) == bounds_of(lambda k, *both: both[k], (0, 1), x, y)
        if y[0] * y[1] > 0:
            assert intervals.corners(operator.floordiv, x, y) == bounds_of(operator.floordiv, x, y)


def test_infinite_and_huge_ends_lose_nothing():
    anything, huge = (-math.inf, math.inf), 2**200 + 1
    assert intervals.product((0, 0), anything) == (0, 0)
    assert intervals.product((0, 2), (1, math.inf)) == (0, math.inf)
    assert intervals.product(anything, anything, is_square=True) == (0, math.inf)
    assert intervals.product((-1, huge), (0, huge)) == (-huge, huge * huge)
    assert intervals.weighted_sum([0, -1], [anything, (huge, math.inf)]) == (-math.inf, -huge)
    assert intervals.corners(math.pow, (2.0, 1e300), (1.0, 2.0)) == (2, math.inf)


def random_sums(chance):
    model = Model()
    variables = model.add_variables(*zip(*chance.choices(RANGES, k=5), strict=True)).tolist()
    model.hide(ints(chance.sample(variables, 2)))
    scopes = [chance.sample(variables, chance.randrange(4)) for _ in range(4)]
    model.add_sums(
        Ragged.of_rows(scopes),
        Ragged.of_rows(chance.choices([-2, -1, -1, 0, 1, 1], k=len(scope)) for scope in scopes),
        ints(chance.choices([Relation.EQUAL] * 3 + [Relation.AT_MOST], k=4)),
        ints(chance.choices(range(-2, 3), k=4)),
    )
    return model, list(model.blocks[0].rows()), Equations(model, Views.identity(model), model.blocks[0])


def test_a_term_takes_up_the_others_if_it_reaches_all_that_they_leave():
    seen = set()
    for seed in range(200):
        model, rows, equations = random_sums(random.Random(seed))
        expected, widest = [], []
        for row in (row for row in rows if row["relation"] == Relation.EQUAL):
            terms = [
                [a * value for value in range(model.lower[x], model.upper[x] + 1)]
                for a, x in zip(row["coefficients"], row["variables"], strict=True)
            ]
            for place, own in enumerate(terms):
                others = terms[:place] + terms[place + 1 :]
                left = [row["bound"] - sum(point) for point in itertools.product(*others)]
                expected.append([min(own) <= min(left), max(left) <= max(own)])
                widest.append(np.ptp(own) > max([1, *map(np.ptp, others)]))
        assert equations.take_up().T.tolist() == expected
        assert equations.is_widest.tolist() == widest
        seen.update(map(tuple, expected))
    assert len(seen) == 4


def test_each_equation_is_solved_for_its_best_allowed_term_with_a_unit_coefficient():
    for seed in range(200):
        _, _, equations = random_sums(chance := random.Random(seed))
        places = range(len(equations.variables))
        is_allowed = np.array([chance.random() < 0.7 for _ in places], bool)
        merit = np.array([chance.randrange(3) for _ in places], float)
        usable = [k for k in places if is_allowed[k] and abs(equations.coefficients[k]) == 1]
        by_row = [list(group) for _, group in itertools.groupby(usable, equations.row.__getitem__)]
        assert equations.unknowns(is_allowed, merit).tolist() == [
            max(ks, key=merit.__getitem__) for ks in by_row
        ]
        assert all(k in ks for k, ks in zip(equations.unknowns(is_allowed), by_row, strict=True))


def test_a_total_is_likelier_than_a_term_as_wide_and_the_objective_than_any():
    model = Model()
    total, x, y = model.add_variables([0, 0, 0], [9, 9, 3]).tolist()
    model.add_sums(Ragged.of_rows([[x, total, y]]), Ragged.of_rows([[1, -1, 1]]), Relation.EQUAL, 0)
    for model.objective, expected in ((None, total), (y, y)):
        equations = Equations(model, Views.identity(model), model.blocks[0])
        assert equations.variables[equations.unknowns(equations.is_likely)].tolist() == [expected]
