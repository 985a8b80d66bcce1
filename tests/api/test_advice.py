"""`assume`, `hint`, `stop` and `log`, and copies of a model."""

import copy
import itertools
import pickle
import re
import threading

import numpy as np
import pytest

import tauten
from tests.api.test_expressions import SEEDS, Formulas, both
from tests.api.test_solving import knapsack, pigeons


def test_a_conflict_is_minimal_and_leaves_the_model_alone():
    sizes = set()
    for seed in range(max(25, SEEDS // 2)):
        formulas = Formulas(seed)
        model, (required, is_solution) = formulas.model, formulas.conditions[2]
        model.add(required)
        model.minimize(formulas.integers[-1][0])
        given = [formulas.condition() for _ in range(seed % 3)] + formulas.conditions[:2]
        a, b = formulas.integers[:2]
        given.append(both(lambda x, y, total=a[1][-1] + b[1][-1]: x + y != total, a, b))
        given += [
            (x == values[-1], [value == values[-1] for value in values])
            for x, values in formulas.integers[:2]
        ]

        def solutions(chosen, is_solution=is_solution):
            return np.all([is_solution, *(truths for _, truths in chosen)], axis=0)

        before, result = repr(model), model.solve(assume=(each for each, _ in given))
        if solutions(given).any():
            assert result.conflict is None
            assert result.solution.objective == np.array(formulas.integers[-1][1])[solutions(given)].min()
        else:
            left = iter(given)
            conflict = [next(pair for pair in left if pair[0] is each) for each in result.conflict]
            assert not solutions(conflict).any(), seed
            assert all(solutions(conflict[:i] + conflict[i + 1 :]).any() for i in range(len(conflict))), seed
            sizes.add(len(conflict))
        assert repr(model) == before and (model.solve().solution is not None) == any(is_solution)
    assert {0, 1} < sizes


def test_an_assumption_may_be_an_array_a_constant_or_on_floats():
    model = tauten.Model()
    x, level = model.integer(0, 3, shape=3), model.real(0, 9)
    given = [x[0] >= 0, x < 2, True, level == x.sum() / 2, level >= 1.75]
    assert [id(each) for each in model.solve(assume=given).conflict] == [id(given[i]) for i in (1, 3, 4)]
    assert model.solve(assume=[x > 0, False]).conflict == [False]
    assert model.solve(assume=x == [2, 0, 1]).solution[x].tolist() == [2, 0, 1]
    assert model.solve(assume=x[0] == 3).solution[x[0]] == 3


def test_a_conflict_that_was_cut_short_says_so(monkeypatch):
    model, stop = tauten.Model(), threading.Event()
    x = model.integer(0, 3)
    monkeypatch.setattr("tauten._api.solving.Job._result", _then(stop, tauten._api.solving.Job._result))
    with pytest.warns(UserWarning, match="may not be minimal"):
        assert len(model.solve(assume=[x > 1, x != 3, x < 1], stop=stop).conflict) == 3


def _then(stop, function):
    return lambda *arguments: (function(*arguments), stop.set())[0]


def test_a_hint_is_the_first_solution_and_never_changes_the_answer():
    model = tauten.Model()
    row = model.integer(0, 7, shape=8)
    for slope in (-1, 0, 1):
        model.add_all_different(row + slope * np.arange(8))
    boards = [
        p
        for p in itertools.permutations(range(8))
        if all(len(set(p + s * np.arange(8))) == 8 for s in (-1, 1))
    ]
    for board in boards[::19]:
        assert tuple(model.solve(hint=[(row[:4], board[:4]), (row[4:], board[4:])]).solution[row]) == board
    earlier = model.solve(hint=[(row, boards[40])]).solution
    model.maximize(row @ np.arange(8) ** 2)
    best = max(np.dot(board, np.arange(8) ** 2) for board in boards)
    for hint, first in (
        ([(row, boards[3])], boards[3]),
        (earlier, boards[40]),
        ([(row, 0), (row[0], 99)], None),
    ):
        seen = []
        assert model.solve(hint=hint, on_solution=seen.append).solution.objective == best
        assert first in (None, tuple(seen[0][row]))


def test_conditions_and_floats_take_hints():
    model = tauten.Model()
    on, x, level = model.boolean(shape=3), model.integer(0, 99), model.real(0, 9)
    model.add(level <= x)
    found = model.solve(hint=[(~on, [True, False, True]), (x / 4, 2.5), (level, 3.25)]).solution
    assert (found[on].tolist(), found[x], found[level]) == ([False, True, False], 10, 3.25)


@pytest.mark.parametrize("threads", [1, 2])
def test_an_event_stops_the_search(threads):
    stop = threading.Event()
    threading.Timer(0.05, stop.set).start()
    options = {"presolve": "off", "relaxation": "off", "symmetry": "off", "threads": threads}
    assert pigeons(16).solve(stop=stop, **options).status is tauten.Status.UNKNOWN
    assert stop.is_set() and knapsack()[0].solve(stop=stop).status is tauten.Status.UNKNOWN


def test_the_log_has_each_solution_and_its_finder(capsys):
    (model, best), seen = knapsack(), []
    result = model.solve(log=True, on_solution=seen.append, eliminate="off")
    printed, log = capsys.readouterr()
    rows = re.findall(r"s solution +(\d+) +(\S+) +(\S+) +[\d,]+  (.*)", log)
    assert not printed and [int(row[0]) for row in rows] == [each.objective for each in seen]
    for value, bound, gap in re.findall(r"s \w+ +(\d+) +(\d+) +(\S+)", log):
        assert int(value) <= best <= int(bound) and gap == f"{1 - int(value) / int(bound):.1%}"
    assert {row[3] for row in rows} == {"tree search"} and re.search(f"Optimal after .*s: {best}\n", log)
    assert "5 variables: 5 integer (up to 76 values)" in log and "2 constraints: 2 linear" in log
    assert re.search(f"tree search +{result.statistics['ticksOfTreeSearch']:,} +100% +{len(seen)} ", log)
    assert "After presolve" in log
    model.solve()
    assert capsys.readouterr() == ("", "")


def test_the_log_counts_what_presolve_leaves(capsys):
    model = tauten.Model()
    x = model.integer(0, 9, shape=4)
    model.add([x[0] == x[1] + 1, x[1] == x[2]])
    model.add_all_different(x[2:])
    model.solve(log=True, eliminate="off")
    before, after = capsys.readouterr().err.split("After presolve")
    assert "4 variables" in before and "3 constraints" in before
    assert (
        "2 variables: " in after and "1 constraint: 1 all_different" in after and "Satisfied after" in after
    )


@pytest.mark.parametrize(
    "duplicate", [copy.copy, copy.deepcopy, lambda model: pickle.loads(pickle.dumps(model))]
)
def test_a_copy_goes_its_own_way(duplicate):
    model = tauten.Model()
    x = model.integer(0, 5, name="x")
    square = x * x
    other = duplicate(model)
    other.add(square > 10)
    mine, theirs = model.boolean(name="b"), other.integer(0, 2, name="b")
    model.add(mine | (square < 2))
    other.add(theirs + x != 5)
    assert (model.count(), other.count(), duplicate(other).count()) == (8, 4, 4)
    other.maximize(x + theirs)
    assert other.solve().solution[x + theirs] == 7 and model.solve().solution.objective is None
    for mistake in (lambda: model.add(theirs == 1), lambda: other.add(mine), lambda: mine + theirs):
        with pytest.raises(ValueError, match="model"):
            mistake()


def test_a_model_can_be_pickled_with_its_variables():
    model = tauten.Model()
    x = model.integer(0, 5, shape=2)
    model.add_all_different(x)
    model, x = pickle.loads(pickle.dumps((model, x)))
    model.add(x[0] < x[1])
    assert model.count() == 15
