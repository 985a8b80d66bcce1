"""Tables with watched rows and as diagrams, against brute force and the definition of arc consistency."""

import itertools
import random

import pytest

from tauten._model import tuning
from tauten._model.columns import ints
from tauten_flatzinc._arguments import FIRST_VARIABLE
from tests.flatzinc.in_process.harness import SEEDS, RandomModel, solve

FORMS = {
    "watched": {"LEAST_WATCHED_ROWS": 1, "LEAST_WATCHED_VALUES": 0},
    "diagram": {"LEAST_DIAGRAM_ROWS": 1, "LEAST_COMPRESSION": 0},
}


@pytest.fixture(params=FORMS)
def form(request, monkeypatch):
    for name, value in FORMS[request.param].items():
        monkeypatch.setattr(tuning, name, value)
    return request.param


def tables(seed):
    """Four tables with the same rows, on shifted, negated and repeated variables."""
    chance = random.Random(seed)
    values = chance.choice([range(5), range(5), (0, 1, 70, 131, 200), (-9000, 0, 3, 5000, 5001)])
    rows = set(chance.sample(list(itertools.product(values, repeat=4)), chance.choice((60, 200, 400))))
    scopes = [
        chance.choices(range(5), k=4) if chance.random() < 0.2 else chance.sample(range(5), 4)
        for _ in range(4)
    ]
    text = f"array [1..{4 * len(rows)}] of int: rows = {[*itertools.chain(*sorted(rows))]};"
    text += "".join(f"var {min(values)}..{max(values)}: x{i};" for i in range(5)) + "var -9999..9999: y;"
    text += "constraint int_lin_eq([1,1],[x0,y],3);"
    text += "".join(
        f"constraint tauten_table_int([{','.join(f'x{i}' for i in scope)}],rows);" for scope in scopes
    )
    text += f"constraint set_in(x4,{{{','.join(map(str, values))}}});"
    solutions = [
        (*x, 3 - x[0])
        for x in itertools.product(values, repeat=5)
        if all(tuple(x[i] for i in scope) in rows for scope in scopes)
    ]
    return text, solutions, {i for scope in scopes for i in scope} >= {0, 1, 2, 3}


def test_they_have_the_solutions_of_their_rows(form):
    for seed in range(SEEDS // 2):
        text, expected, is_closed = tables(seed)
        if is_closed:
            found, _ = solve(
                text + "solve satisfy;", expected, learning=("on", "off")[seed % 4 == 0], seed=seed
            )
            assert sorted(found) == expected, seed
        model = RandomModel(f"forms {seed}", reuse=0.5)
        for _ in range(2):
            model.add(("tauten_table_int", 2))
        assert sorted(solve(model.text(), model.solutions())[0]) == model.solutions(), seed


def test_they_leave_just_the_supported_values(form):
    for seed in range(SEEDS):
        chance = random.Random(seed)
        rows = {tuple(chance.choices(range(chance.choice((3, 90))), k=4)) for _ in range(150)}
        text = "".join(f"var 0..89: x{i};" for i in range(4))
        text += f"constraint tauten_table_int([x0,x1,x2,x3],{[*itertools.chain(*rows)]}); solve satisfy;"
        kernel = solve(text, sorted(rows), is_run=False, singleton="off")[1]
        assert kernel.propagate(10**9)
        while len(rows) > 1:
            column = chance.choice([k for k in range(4) if len({row[k] for row in rows}) > 1])
            value, is_equal = chance.choice(sorted(rows))[column], chance.random() < 0.1
            rows = {row for row in rows if (row[column] == value) == is_equal}
            assert kernel.assume(column + FIRST_VARIABLE, value, is_equal)
            for k, x in enumerate(ints(range(4)) + FIRST_VARIABLE):
                domain = {v for low, high in kernel.domain(x) for v in range(low, high + 1)}
                assert domain == {row[k] for row in rows}, seed
