"""Each global constraint of the Python interface, against its definition."""

import itertools

import numpy as np
import pytest

import tauten
from tests.flatzinc.in_process.meanings import are_in_sequence, fits_resource, is_subcircuit

ROWS = [[0, 1, 2], [2, 2, 0], [3, 0, -1], [7, 7, 7]]

CASES = {
    "all_different": (
        lambda m, x: m.add_all_different(x + np.arange(4)),
        lambda v: len({a + i for i, a in enumerate(v)}) == 4,
    ),
    "exempt": (
        lambda m, x: m.add_all_different([*x, 1], exempt={0, 3}),
        lambda v: 1 not in v and v.count(2) < 2 and v.count(-1) < 2,
    ),
    "table": (lambda m, x: m.add_table(x[1:], np.array(ROWS)), lambda v: v[1:] in ROWS),
    "no rows": (lambda m, x: m.add_table(x, []), lambda v: False),
    "negative_table": (lambda m, x: m.add_negative_table([x[0], x[1], 2], ROWS), lambda v: v[:2] != [0, 1]),
    "circuit": (
        lambda m, x: m.add_circuit(x),
        lambda v: is_subcircuit(v, 0) and all(a != i for i, a in enumerate(v)),
    ),
    "subcircuit": (lambda m, x: m.add_subcircuit(x), lambda v: is_subcircuit(v, 0)),
    "inverse": (lambda m, x: m.add_inverse(x[:3], [x[3], 0, 1]), lambda v: v == [1, 2, 0, 2]),
    "cumulative": (
        lambda m, x: m.add_cumulative(x[:3], durations=[2, x[3], 1], demands=2, capacity=x[0] + 2),
        lambda v: fits_resource(v[:3], [2, v[3], 1], [2] * 3, v[0] + 2),
    ),
    "disjunctive": (
        lambda m, x: m.add_disjunctive(x[:3], durations=[2, x[3], 1]),
        lambda v: fits_resource(v[:3], [2, v[3], 1], [1] * 3, 1),
    ),
    "strict": (
        lambda m, x: m.add_disjunctive(x[:3], durations=[2, x[3], 1], strict=True),
        lambda v: are_in_sequence(v[:3], [2, v[3], 1]),
    ),
    "nothing": (
        lambda m, x: [
            m.add([]),
            m.add_all_different([]),
            m.add_circuit([]),
            m.add_inverse([], []),
            m.add_disjunctive([], durations=1),
        ],
        lambda v: True,
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_solutions_are_those_of_the_definition(name):
    post, holds = CASES[name]
    model = tauten.Model()
    x = model.integer(-1, 3, shape=4)
    post(model, x)
    expected = [list(row) for row in itertools.product(range(-1, 4), repeat=4) if holds(list(row))]
    assert sorted(solution[x].tolist() for solution in model.solutions()) == expected
    assert model.count() == len(expected)


def test_rows_are_copied():
    model, rows = tauten.Model(), np.array([[1]])
    x = model.integer(0, 3)
    model.add_table([x], rows)
    rows[0, 0] = 2
    assert model.solve().solution[x] == 1
