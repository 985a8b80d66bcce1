"""Random formulas, run once on Tauten's expressions and once on plain integers."""

import itertools
import operator
import os
import random

import numpy as np
import pytest

import tauten

SEEDS = int(os.environ.get("TAUTEN_TEST_SEEDS", "50"))
ARITHMETIC = [operator.add, operator.sub, operator.mul]
COMPARISONS = [operator.eq, operator.ne, operator.lt, operator.le, operator.gt, operator.ge]
CONNECTIVES = [operator.and_, operator.or_, operator.xor, operator.eq]


def both(function, *operands):
    """A formula is a pair: its expression, and its value under each assignment."""
    values = [function(*row) for row in zip(*(each[1] for each in operands), strict=True)]
    return function(*(each[0] for each in operands)), values


class Formulas:
    def __init__(self, seed):
        self.random, self.model = random.Random(seed), tauten.Model()
        lows = [self.random.randint(-4, 2) for _ in range(3)]
        domains = [range(low, low + self.random.randint(1, 4)) for low in lows]
        integers = [self.model.integer(domain[0], domain[-1]) for domain in domains]
        self.variables = [*integers, *self.model.boolean(shape=2)]
        self.assignments = list(itertools.product(*domains, (False, True), (False, True)))
        leaves = list(zip(self.variables, zip(*self.assignments, strict=True), strict=True))
        self.integers, self.conditions = leaves[:3], leaves[3:]
        for _ in range(self.random.randint(2, 7)):
            self.integers.append(self.integer())
            self.conditions.append(self.condition())

    def integer(self):
        pick, k = self.random.choice, self.random.randint(-3, 3)
        x, y = pick(self.integers + self.conditions[-1:]), pick(self.integers)
        if max(map(abs, [*x[1], *y[1]])) > 30:
            return pick(self.integers[:3])
        function, sign, extreme = pick(ARITHMETIC), pick([1, -1]), pick([min, max])
        match self.random.randrange(8):
            case 0:
                return both(function, x, y)
            case 1:
                return both(pick([lambda a: function(a, k), lambda a: function(k, a), operator.neg, abs]), x)
            case 2:
                divide = pick([operator.floordiv, operator.mod])
                return both(lambda a, b: divide(a, sign * (abs(b) + 1)), x, y)
            case 3:
                return both(pick([lambda a: a // (k or 2), lambda a: a % (k or 2)]), x)
            case 4:
                return both(lambda a, b: a ** (b % 3), pick(self.integers[:3]), y)
            case 5:
                found = getattr(tauten.array([x[0], y[0], k]), extreme.__name__)()
                return found, [extreme(a, b, k) for a, b in zip(x[1], y[1], strict=True)]
            case 6:
                found = tauten.element([[5, k], [-2, 0], [1, 1]], x[0] % 3, y[0] % 2)
                return found, [
                    [[5, k], [-2, 0], [1, 1]][a % 3][b % 2] for a, b in zip(x[1], y[1], strict=True)
                ]
        found = tauten.element([x[0], k, y[0]], (x[0] + y[0]) % 3)
        return found, [[a, k, b][(a + b) % 3] for a, b in zip(x[1], y[1], strict=True)]

    def condition(self):
        pick = self.random.choice
        x, y, p, q = (
            pick(self.integers[-2:]),
            pick(self.integers),
            pick(self.conditions[-2:]),
            pick(self.conditions),
        )
        match self.random.randrange(8):
            case 0 | 1:
                return both(pick(COMPARISONS), x, y)
            case 2:
                values = self.random.sample(range(-4, 5), self.random.randrange(6))
                return x[0].isin(values), [value in values for value in x[1]]
            case 3:
                return ~p[0], [not value for value in p[1]]
            case 4:
                return p[0].implies(q[0]), [b or not a for a, b in zip(p[1], q[1], strict=True)]
            case 5:
                chosen, reduce = (
                    self.random.choices(self.conditions, k=self.random.randrange(4)),
                    pick([all, any]),
                )
                found = getattr(tauten.array([each[0] for each in chosen]), reduce.__name__)()
                return found, [reduce(each[1][i] for each in chosen) for i in range(len(self.assignments))]
            case 6:
                return both(pick(CONNECTIVES), p, pick([q, (True, [True] * len(q[1]))]))
        return both(pick(CONNECTIVES), p, q)


def test_solutions_counts_and_optima_are_those_of_brute_force():
    solved = 0
    for seed in range(SEEDS):
        formulas = Formulas(seed)
        model, (condition, holds), (objective, costs) = (
            formulas.model,
            formulas.conditions[-1],
            formulas.integers[-1],
        )
        model.add(condition)
        # These always hold, and make the solver define every formula.
        model.add(each + 1000 != 10**9 for each, _ in formulas.integers + formulas.conditions if seed % 2)
        expected = {row: place for place, row in enumerate(formulas.assignments) if holds[place]}
        found = []
        for solution in model.solutions(eliminate=("auto", "off")[seed % 3 % 2]):
            found.append(tuple(solution[formulas.variables].tolist()))
            assert solution[objective] == costs[expected[found[-1]]] and solution[condition] is True
        assert sorted(found) == sorted(expected), seed
        assert model.count() == len(expected), seed
        best, aim = (min, model.minimize) if seed % 4 < 2 else (max, model.maximize)
        aim(objective)
        result = model.solve()
        if expected:
            solved += 1
            optimum = best(costs[place] for place in expected.values())
            assert result.status is tauten.Status.OPTIMAL
            assert result.solution.objective == result.solution[objective] == result.bound == optimum, seed
        else:
            assert result.status is tauten.Status.UNSATISFIABLE and result.solution is None
    assert solved > SEEDS // 2


@pytest.mark.parametrize(
    "formula",
    [
        lambda x: x @ np.array([1, -2, 3]),
        lambda x: np.array([[1, 2], [0, -1], [4, 4]]) @ x,
        lambda x: x @ x.T,
        lambda x: x[0] @ x[1],
        lambda x: np.array([2, 0, -1]) * x + x[:, :1],
        lambda x: x.sum(axis=0) - x.max(axis=-1).min(),
        lambda x: (x > 0).any(axis=1) ^ (x.T != 2).all(axis=0),
        lambda x: x.reshape(3, -1)[::-1, [1, 1, 0]] // -2,
        lambda x: (np.int64(2) <= x).sum() + x[:, :0].sum(axis=1),
        lambda x: x[np.array([[True, False, True], [False, False, True]])] ** 2,
    ],
)
def test_arrays_behave_as_numpy_does(formula):
    values = np.array([[3, -1, 2], [0, -4, -5]])
    model = tauten.Model()
    x, expected = model.integer(-5, 5, shape=(2, 3)), formula(values)
    copy = model.integer(-99, 99, shape=np.shape(expected))
    model.add([x == values, copy == formula(x)])
    solution = model.solve().solution
    assert np.array_equal(solution[copy], expected) and np.array_equal(solution[formula(x)], expected)


def test_deep_and_shared_expressions_need_no_recursion():
    model = tauten.Model()
    x = model.integer(0, 1, shape=1500)
    largest, every, same = x[0], x[0] == 1, x[0]
    for each in x:
        largest, every = tauten.array([largest, each]).max(), every & (each == 1)
    for _ in range(200):
        same = same + same - same
    model.add([every, largest == same, sum(x) == 1500])
    solution = model.solve(eliminate="off").solution
    assert solution[x].all() and solution[largest + same] == 2


def test_constraints_of_a_kind_share_one_block():
    model = tauten.Model()
    x = [model.integer(0, 9) for _ in range(50)]
    for a, b in itertools.pairwise(x):
        model.add(a != b)
    assert [len(block) for block in model._builder.draft.model().blocks] == [49]


def test_values_reach_64_bits():
    model = tauten.Model()
    x, y = model.integer(2**63 - 3, 2**63 - 1), model.integer(-(2**63) + 1, 0)
    model.add([x + y == 1, x.isin([2**63 - 1, -(2**63) + 1])])
    assert [(s[x], s[y], s[4 * x]) for s in model.solutions()] == [(2**63 - 1, 2 - 2**63, 2**65 - 4)]
