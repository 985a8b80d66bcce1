"""Random sequences of questions to one `Solver`, between which the model grows. Brute force has each answer.

`TAUTEN_TEST_SEEDS=5000` makes 20,000 of them.
"""

import itertools
import random
import warnings
from collections import Counter
from contextlib import suppress

import numpy as np
import pytest

import tauten
from tauten._kernel import CHECKED
from tauten._model import tuning
from tauten._queries.race import Race
from tauten_comparisons._fuzzing.hurry import HURRIED
from tests.api.test_expressions import SEEDS

OPTIMAL, SATISFIED, UNSATISFIABLE = (
    tauten.Status[name] for name in ("OPTIMAL", "SATISFIED", "UNSATISFIABLE")
)
MOST_ASSIGNMENTS = 6000
AUDIT_TICKS = 5000 * CHECKED
"""The checked build audits the fixpoint at the start of each slice, which must leave ticks for a decision."""
# The last three hand over to a fresh solve at once, define afresh all the time, and pause in mid-search.
TUNINGS = [
    {},
    HURRIED | {"SLICE_TICKS": 300 + AUDIT_TICKS},
    {"MOST_EXTENSIONS": 2, "MOST_LESSONS": 3, "MOST_TUPLES_FOR_EACH_QUERY": 0, "CLAUSE_BYTES": 200},
    {
        "FIRST_SLICE_TICKS": 3000,
        "SLICE_TICKS": 60 + AUDIT_TICKS,
        "NEIGHBOURHOOD_SETUP_TICKS": 1,
        "BRIEF_FAILURES": 1,
    },
]


class Countdown:
    """A flag that is set at its n-th look, or raises Ctrl-C there."""

    def __init__(self, looks, raises):
        self.looks, self.raises = looks, raises

    def is_set(self):
        self.looks -= 1
        if self.looks == 0 and self.raises:
            raise KeyboardInterrupt
        return self.looks < 0


class Sequence:
    """A formula is a pair: an expression, and a function that gives its value in each row of assignments."""

    def __init__(self, seed):
        self.draw, self.model = random.Random(seed), tauten.Model()
        self.has_decimals = seed % 7 == 0
        options = self.draw.choice([{}, {}, {}, {"eliminate": "off"}, {"presolve": "off"}, {"seed": seed}])
        self.solver = tauten.Solver(self.model, **options)
        self.variables, self.rows = [], np.zeros((1, 0), np.int64)
        self.goals, self.sign, self.earlier, self.open = [], 1, [], None
        for _ in range(self.draw.randint(3, 6)):
            self.declare()

    def declare(self):
        low, size = self.draw.randint(-2, 2), self.draw.randint(1, 5)
        if len(self.rows) * max(size, 2) > MOST_ASSIGNMENTS:
            return
        values = [low + step * self.draw.choice([1] * 9 + [10**5]) for step in range(size)]
        values = [0, 1] if self.draw.random() < 0.3 else sorted(set(values))
        self.variables.append(
            self.model.boolean() if values == [0, 1] else self.model.integer(values[0], values[-1])
        )
        if values[-1] - values[0] >= len(values):
            self.model.add(self.variables[-1].isin(values))
        self.rows = np.column_stack(
            [np.repeat(self.rows, len(values), axis=0), np.tile(values, len(self.rows))]
        )

    def variable(self):
        place = self.draw.randrange(len(self.variables))
        return self.variables[place], lambda rows: rows[:, place]

    def number(self):
        (x, f), (y, g), form = self.variable(), self.variable(), self.draw.randrange(8)
        if form < 4:
            places = self.draw.choices(range(len(self.variables)), k=self.draw.randint(2, 6))
            weights = [self.draw.randint(-4, 6) for _ in places]
            total = sum(weight * self.variables[place] for weight, place in zip(weights, places, strict=True))
            return total, lambda rows: rows[:, places] @ weights
        if form == 4:
            return np.maximum(x, y), lambda rows: np.maximum(f(rows), g(rows))
        return (x * y, lambda rows: f(rows) * g(rows)) if form == 5 else (x, f)

    def condition(self, depth=0):
        form = self.draw.randrange(4 if depth else 10)
        if not depth and self.earlier and self.draw.random() < 0.25:
            return self.draw.choice(self.earlier)
        if form < 6:
            x, f = self.variable() if form % 2 else self.number()
            value = int(self.draw.choice(f(self.rows))) + self.draw.choice([0, 0, 1]) if len(self.rows) else 0
            compare = self.draw.choice([np.equal, np.not_equal, np.less_equal, np.less_equal, np.greater])
            if self.has_decimals and form == 0 and max(map(abs, f(self.rows)), default=0) < 1000:
                return abs(x * 0.1) <= value / 10, lambda rows: abs(f(rows)) <= value
            return compare(x, value), lambda rows: compare(f(rows), value)
        (p, f), (q, g) = self.condition(1), self.condition(1)
        if form == 6:
            return p.implies(q), lambda rows: ~f(rows) | g(rows)
        connect = [np.logical_or, np.logical_and, np.logical_xor][form - 7]
        return connect(p, q), lambda rows: connect(f(rows), g(rows))

    def assumptions(self):
        given = [self.condition() for _ in range(self.draw.choice([0, 1, 1, 2, 3, 6]))]
        self.earlier += given
        return given

    def under(self, given):
        return self.rows[np.all([np.ones(len(self.rows), bool), *(f(self.rows) for _, f in given)], axis=0)]

    def row_of(self, solution, rows):
        row = [int(solution[x]) for x in self.variables[: rows.shape[1]]]
        assert (rows == row).all(axis=1).any()
        return np.array([row])

    def costs(self, rows):
        return list(zip(*((self.sign * f(rows)).tolist() for _, f in self.goals), strict=True))

    def add(self):
        required, holds = self.condition()
        if self.draw.random() < 0.4:
            places = self.draw.sample(range(len(self.variables)), 3)
            tuples = {tuple(row) for row in self.rows[:, places].tolist() if self.draw.random() < 0.1}
            self.model.add_table([self.variables[place] for place in places], sorted(tuples), when=required)
            kept = ~holds(self.rows) | np.array(
                [tuple(r) in tuples for r in self.rows[:, places].tolist()], bool
            )
        elif holds(self.rows).sum() > 0.3 * len(self.rows) or self.draw.random() < 0.1:
            self.model.add(required)
            kept = holds(self.rows)
        else:
            return
        self.rows = self.rows[kept]

    def aim(self):
        self.goals, self.sign = (
            [self.number() for _ in range(self.draw.randint(1, 3))],
            self.draw.choice([1, -1]),
        )
        aims = [goal for goal, _ in self.goals]
        if self.has_decimals and max(map(abs, self.goals[0][1](self.rows)), default=0) < 1000:
            aims[0] = aims[0] * 0.25
        (self.model.minimize if self.sign > 0 else self.model.maximize)(*aims)

    def solve(self, **more):
        given = self.assumptions()
        rows, (x, _) = self.under(given), self.variable()
        hint = [(x, self.draw.randint(-2, 3))] if self.draw.random() < 0.2 else None
        result = self.solver.solve(assume=[each for each, _ in given], hint=hint, **more)
        if result.solution is not None:
            row = self.row_of(result.solution, rows)
            if result.status is OPTIMAL or (self.goals and not more):
                assert result.status is OPTIMAL and self.costs(row) == [min(self.costs(rows))]
                assert result.bound == result.solution.objective
        elif result.status is UNSATISFIABLE or not more:
            left = iter(given)
            conflict = [next(pair for pair in left if pair[0] is each) for each in result.conflict]
            assert not len(self.under(conflict))
            assert more or all(
                len(self.under(conflict[:i] + conflict[i + 1 :])) for i in range(len(conflict))
            )

    def interrupt(self):
        with suppress(KeyboardInterrupt), warnings.catch_warnings(), pytest.MonkeyPatch.context() as patch:
            warnings.simplefilter("ignore")
            patch.setattr(tuning, "SECONDS_BETWEEN_LOOKS", 0)
            self.solve(
                stop=Countdown(self.draw.randint(1, 2 ** self.draw.randint(1, 8)), self.draw.random() < 0.5)
            )

    def count(self):
        given = self.assumptions()
        assert self.solver.count(assume=[each for each, _ in given]) == len(self.under(given))

    def possible(self):
        given, shown = (
            self.assumptions(),
            [self.variable(), self.variable(), self.draw.choice([self.number, self.variable])()],
        )
        found = self.solver.possible([x for x, _ in shown], assume=[each for each, _ in given])
        assert found == [sorted(set(f(self.under(given)).tolist())) for _, f in shown]

    def sample(self):
        given = self.assumptions()
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "these samples are solutions, but they are not uniform")
            rows, found = self.under(given), self.solver.sample(3, assume=[each for each, _ in given])
        assert len([self.row_of(each, rows) for each in found]) == 3 * bool(len(rows))

    def relax(self):
        wishes = [self.condition() for _ in range(self.draw.randint(0, 5))]
        weights = [self.draw.randint(0, 5) for _ in wishes]
        result = self.solver.relax([each for each, _ in wishes], weights)
        if not len(self.rows):
            assert (result.status, result.conflict, result.dropped) == (UNSATISFIABLE, [], None)
            return

        def granted(rows):
            return sum((w * f(rows) for w, (_, f) in zip(weights, wishes, strict=True)), 0 * rows[:, 0])

        row = self.row_of(result.solution, self.rows)
        assert result.status is OPTIMAL and result.bound == granted(row)[0] == granted(self.rows).max()
        assert list(map(id, result.dropped)) == [id(each) for each, f in wishes if not f(row)[0]]

    def pareto(self):
        given = self.assumptions()
        rows = self.under(given)
        points = set(self.costs(rows))
        if self.goals and len(points) < 300:
            front = [p for p in points if not any(q != p and all(map(int.__le__, q, p)) for q in points)]
            found = self.solver.pareto(assume=[each for each, _ in given])
            assert [self.costs(self.row_of(each, rows))[0] for each in found] == sorted(front)

    def list_some(self):
        """The list is finished at the next such step, whatever has happened in between."""
        if self.open:
            solutions, first, rows, costs = self.open
            listed = [tuple(self.row_of(each, rows)[0]) for each in itertools.chain(first, solutions)]
            if costs:
                reached = [costs[each] for each in listed]
                assert reached == sorted(set(reached), reverse=True) and reached[-1] == min(costs.values())
            else:
                assert sorted(listed) == sorted(map(tuple, rows))
        given, self.open = self.assumptions(), None
        if len(rows := self.under(given)) < 200 or self.goals:
            solutions = self.solver.solutions(assume=[each for each, _ in given])
            costs = dict(zip(map(tuple, rows), self.costs(rows), strict=True)) if self.goals else None
            self.open = solutions, list(itertools.islice(solutions, 1)), rows, costs

    def run(self):
        steps = (
            "solve " * 6
            + "add add add declare aim interrupt interrupt count possible sample relax pareto list_some"
        )
        for step in self.draw.choices(steps.split(), k=14):
            getattr(self, step)()


@pytest.mark.parametrize("changes", TUNINGS, ids=["usual", "hurried", "forgetful", "pausing"])
def test_each_answer_is_that_of_brute_force(monkeypatch, changes):
    for name, value in changes.items():
        monkeypatch.setattr(tuning, name, value)
    winners, remember = Counter(), Race._remember
    monkeypatch.setattr(Race, "_remember", lambda race: (winners.update([race.strategy]), remember(race)))
    first = 10**6 * TUNINGS.index(changes)
    for seed in range(first, first + SEEDS):
        try:
            Sequence(seed).run()
        except Exception as error:
            error.add_note(f"seed {seed}")
            raise
    assert winners["kept search"] > SEEDS
    assert CHECKED or "SLICE_TICKS" not in changes or winners.keys() - {"kept search", "earlier query", ""}
