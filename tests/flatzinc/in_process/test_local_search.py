"""The local search alone: its network against each constraint's meaning, and what it finds."""

import itertools
import random

import numpy as np
import pytest

from tauten import _kernel
from tauten._model import tuning
from tauten._model.annotations import StatedSearch
from tauten._model.columns import ints
from tauten._model.deadline import lookout
from tauten._model.errors import TautenError
from tauten._model.options import Settings
from tauten._model.query import Query, Wanted
from tauten._structure.invariants.lowering import Lowering, obstacle
from tauten._structure.problem import Problem
from tauten_flatzinc._arguments import FIRST_VARIABLE
from tauten_flatzinc._reader import read_bytes
from tauten_flatzinc._translation import translate
from tests.flatzinc.in_process.harness import SEEDS, RandomModel, mixed_model
from tests.flatzinc.in_process.meanings import MEANINGS
from tests.flatzinc.in_process.printed import COMPLETE, UNSATISFIABLE, run

ONLY = ("--local-search", "only")


def searched(text, count, ticks, seed=0):
    """The first variables' values in the best assignment, and how many constraints that violates."""
    model = translate(read_bytes(text.encode()))
    shown = ints(range(count)) + FIRST_VARIABLE
    model.outputs = shown
    problem = Problem(model, StatedSearch(), Settings(), Query(Wanted.EACH))
    model, views = problem.presolved.model, problem.presolved.views
    if obstacle(model) or (views.lower > views.upper).any():
        return None
    nodes = Lowering(model, views, problem.definitions, views.lower, views.upper).nodes
    cost = -1 if model.objective is None else nodes.operand(model.objective, model.sign)
    search = _kernel.LocalSearch(*nodes.for_kernel(), cost, seed, tuning.for_kernel(), lookout())
    search.run(ticks)
    values = views.sign * search.best()[views.base] + views.offset
    return tuple(values[shown].tolist()), search.fewest_violated()


def finds_just_solutions(model, seed):
    """None if the model is beyond it."""
    expected, text = model.solutions(), model.text()
    result = searched(text, len(model.variables), 2_000_000 if expected else 20_000, seed)
    if result is None:
        return None
    assert result[0] in expected if expected else result[1] > 0, text
    assert (result[1] == 0) == bool(expected), text
    return bool(expected)


def test_each_constraint_is_satisfied_just_if_it_can_be():
    outcomes = []
    for key, seed in itertools.product(sorted(MEANINGS), range(SEEDS // 8 + 1)):
        model = RandomModel(f"local {key}{seed}")
        model.outliers = ()
        model.add(key)
        outcomes.append(finds_just_solutions(model, seed))
    assert outcomes.count(False) > len(outcomes) / 20 > outcomes.count(None)


def test_definitions_that_share_variables_or_form_cycles():
    assert [finds_just_solutions(mixed_model(f"local {seed}"), seed) for seed in range(SEEDS)].count(True) > 5
    cycle = "var 0..9: x; var 0..9: y; constraint int_times(y,y,x); constraint int_max(x,1,y); solve satisfy;"
    assert searched(cycle, 2, 10**6) == ((1, 1), 0)


@pytest.mark.parametrize("name", ["tauten_circuit", "tauten_subcircuit"])
def test_it_finds_the_best_tour(name):
    chance, count = random.Random(name), 7
    prices = np.array([[chance.randint(-3, 30) for _ in range(count)] for _ in range(count)])
    meaning = MEANINGS[name, 2][1]
    tours = (each for each in itertools.permutations(range(1, count + 1)) if meaning(list(each), 1))
    best = min(prices[range(count), np.array(each) - 1].sum() for each in tours)
    text = "var -99..999: total;" + "".join(f"var 1..{count}: x{i}; var -3..30: p{i};" for i in range(count))
    text += "".join(
        f"constraint array_int_element(x{i},{row},p{i});" for i, row in enumerate(prices.tolist())
    )
    text += f"constraint {name}([{','.join(f'x{i}' for i in range(count))}],1);"
    text += f"constraint int_lin_eq({[1] * count + [-1]},[{''.join(f'p{i},' for i in range(count))}total],0);"
    assert searched(text + "solve minimize total;", 1, 3_000_000) == ((best,), 0)


def test_a_move_runs_along_an_automaton():
    """Counting modulo 7 ties every symbol to all the later states."""
    moves = [
        each
        for state, symbol in itertools.product(range(7), (0, 1))
        for each in (state, symbol, (state + symbol) % 7)
    ]
    text = "var 0..30: total;" + "".join(f"var 0..1: x{i}; var 0..6: s{i};" for i in range(30))
    states = ["0", *(f"s{i}" for i in range(29)), "3"]
    text += "".join(
        f"constraint tauten_table_int([{states[i]},x{i},{states[i + 1]}],{moves});" for i in range(30)
    )
    text += f"constraint int_lin_eq({[1] * 30 + [-1]},[{''.join(f'x{i},' for i in range(30))}total],0);"
    assert searched(text + "solve maximize total;", 1, 20_000_000) == ((24,), 0)


def test_alone_it_makes_no_decision_and_proves_only_what_the_root_does():
    queens = "".join(f"var 1..20: q{i} :: output_var;" for i in range(20))
    for (i, j), sign in itertools.product(itertools.combinations(range(20), 2), (-1, 0, 1)):
        queens += f"constraint int_lin_ne([1,-1],[q{i},q{j}],{sign * (j - i)});"
    printed = run(queens + "solve satisfy;", *ONLY, "-s")
    rows = list(map(int, printed.solutions[0].values()))
    assert all(len({row + sign * i for i, row in enumerate(rows)}) == 20 for sign in (-1, 0, 1))
    assert printed.statistics["nodes"] == "0" and int(printed.statistics["localSearchMoves"]) > 0
    printed = run(queens + "solve maximize q3;", *ONLY)
    assert (printed.values("q3"), printed.status) == ([20], COMPLETE)
    assert run("var 1..3: x; constraint int_lt(3,x); solve satisfy;", *ONLY).status == UNSATISFIABLE


@pytest.mark.parametrize(
    ("text", "flags", "cause"),
    [
        ("var 1..3: x :: output_var; solve satisfy;", ["-a"], "more are wanted"),
        ("var 0.0..9.0: x :: output_var; constraint float_exp(x,2.0); solve satisfy;", [], "floats"),
        (f"var 1..{2**62}: x :: output_var; constraint int_times(x,x,x); solve satisfy;", [], "too large"),
    ],
)
def test_alone_it_says_what_it_cannot_do(text, flags, cause):
    with pytest.raises(TautenError, match=f"--local-search only .*{cause}"):
        run(text, *ONLY, *flags)
