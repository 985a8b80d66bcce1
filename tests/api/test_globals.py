"""Each global constraint of the Python interface, against its definition."""

import copy
import itertools
import pickle
import random
import re
import tracemalloc

import numpy as np
import pytest

import tauten
import tauten_flatzinc
from tests.flatzinc.in_process.meanings import are_in_sequence, fits_resource, is_subcircuit

ROWS = [[0, 1, 2], [2, 2, 0], [3, 0, -1], [7, 7, 7]]
# It guesses where a 1 is followed by one last symbol, so a word may have several runs.
GUESSING = [(s, v, s) for s in "ab" for v in (0, 1)] + [
    ("a", 0, "b"),
    ("b", 1, "c"),
    ("c", 0, "d"),
    ("c", 2, "d"),
]


def kept(present, *columns):
    return [[each for each, is_in in zip(column, present, strict=True) if is_in] for column in columns]


def are_apart(xs, ys, widths, heights, strict):
    boxes = [box for box in zip(xs, ys, widths, heights, strict=True) if strict or (box[2] and box[3])]
    return min([0, *widths, *heights]) == 0 and all(
        x + w <= u or u + t <= x or y + h <= v or v + s <= y
        for (x, y, w, h), (u, v, t, s) in itertools.combinations(boxes, 2)
    )


def diffn_case(strict, is_optional):
    def parts(v):
        return [v[0], v[1], 1], [0, v[2], 1], [2, v[3], 2], [v[1] + 1, 2, 1]

    def present(v):
        return [True, v[0] != 1, v[2] < 3] if is_optional else [True] * 3

    def post(model, x):
        left, bottom, widths, heights = parts(x)
        model.add_diffn(left, bottom, widths=widths, heights=heights, strict=strict, present=present(x))

    return post, lambda v: are_apart(*kept(present(v), *parts(v)), strict)


def keeps_setups(starts, durations, setups, present):
    tasks = [k for k, is_in in enumerate(present) if is_in]
    return all(durations[k] >= 0 for k in tasks) and all(
        any(starts[i] + durations[i] + setups[i][j] <= starts[j] for i, j in (pair, pair[::-1]))
        for pair in itertools.combinations(tasks, 2)
    )


def is_alternative(start, duration, starts, durations, present):
    return kept(present, starts, durations) == [[start], [duration]]


def stays_within(times, changes, least, most, present):
    events = list(zip(*kept(present, times, changes), strict=True))
    levels = [0, *(sum(change for time, change in events if time <= now) for now in times)]
    return all(least <= level <= most for level in levels)


CASES = {
    "one set-up": (
        lambda m, x: m.add_disjunctive(x[:3], durations=[1, 0, 1], setups=1),
        lambda v: keeps_setups(v[:3], [1, 0, 1], [[1] * 3] * 3, [True] * 3),
    ),
    "two machines and boxes": (
        lambda m, x: [
            m.add_disjunctive(x[:2], durations=1, setups=[[-1, 2], [0, -1]]),
            m.add_diffn(x[1:3], [x[3], 0], widths=2, heights=1),
            m.add_disjunctive(x[2:], durations=1, setups=[[0, 0], [1, 0]], present=x[:2] > 0),
        ],
        lambda v: (
            v[1] - v[0] not in (0, 1, 2)
            and (v[3] != 0 or abs(v[1] - v[2]) > 1)
            and (min(v[:2]) <= 0 or v[2] - v[3] not in (0, 1))
        ),
    ),
    "alternative with one start": (
        lambda m, x: m.add_alternative(x[0], x[1], durations=[3, 1], present=x[2:] > 0),
        lambda v: is_alternative(v[0], v[1], [v[0]] * 2, [3, 1], [v[2] > 0, v[3] > 0]),
    ),
    "no option": (lambda m, x: m.add_alternative(x[0], x[1], durations=[], present=[]), lambda v: False),
    "reservoir over a long time": (
        lambda m, x: m.add_reservoir(x * 10**15, [2, -1, -2, 1], 0, 2),
        lambda v: stays_within(v, [2, -1, -2, 1], 0, 2, [True] * 4),
    ),
    **{f"diffn {flags}": diffn_case(*flags) for flags in itertools.product((False, True), repeat=2)},
    "set of rows": (lambda m, x: m.add_table(x[1:], set(map(tuple, ROWS))), lambda v: v[1:] in ROWS),
    "generated rows": (
        lambda m, x: m.add_negative_table(x[1:], (iter(row) for row in ROWS)),
        lambda v: v[1:] not in ROWS,
    ),
    "cardinality": (
        lambda m, x: m.add_cardinality(x[:3], values=[2, 0, 2, 9], counts=[x[3], 1, x[3], 0]),
        lambda v: v[:3].count(2) == v[3] and v[:3].count(0) == 1,
    ),
    "one count": (
        lambda m, x: m.add_cardinality(x, values=range(2), counts=2),
        lambda v: sorted(v) == [0, 0, 1, 1],
    ),
    "regular": (
        lambda m, x: m.add_regular(
            x,
            transitions={(s, v): (s + v) % 3 for s in range(3) for v in (-1, 1, 2)},
            start=1,
            accepting={0, 7},
        ),
        lambda v: set(v) <= {-1, 1, 2} and sum(v) % 3 == 2,
    ),
    "nondeterministic": (
        lambda m, x: m.add_regular(x, transitions=iter(GUESSING), start="a", accepting=["d"]),
        lambda v: bool(re.fullmatch("[01]*0[01]*1[02]", "".join(map(str, v)))),
    ),
    "no word": (lambda m, x: m.add_regular([], transitions=[], start=0, accepting=[1]), lambda v: False),
    "optional cumulative": (
        lambda m, x: m.add_cumulative(
            x[:3],
            durations=[2, x[3], 2],
            demands=[2, 1, x[3]],
            capacity=2,
            present=[True, x[0] > 0, x[1] != 2],
        ),
        lambda v: fits_resource(*kept([True, v[0] > 0, v[1] != 2], v[:3], [2, v[3], 2], [2, 1, v[3]]), 2),
    ),
    "optional disjunctive": (
        lambda m, x: m.add_disjunctive(x[:3], durations=[2, x[3], 1], present=x[1:] != 1),
        lambda v: fits_resource(*kept([each != 1 for each in v[1:]], v[:3], [2, v[3], 1], [1] * 3), 1),
    ),
    "optional strict": (
        lambda m, x: m.add_disjunctive(x[:3], durations=[3, x[3], 0], strict=True, present=x[:3] != x[1:]),
        lambda v: are_in_sequence(*kept([a != b for a, b in itertools.pairwise(v)], v[:3], [3, v[3], 0])),
    ),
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
            m.add_disjunctive(x, durations=2, strict=True, present=False),
            m.add_cumulative([], durations=1, demands=1, capacity=0, present=[]),
            m.add_disjunctive([], durations=1, setups=[]),
            m.add_reservoir([], [], 0, 0),
            m.add_diffn([], [], widths=1, heights=1),
            m.add_cardinality(x, values=[], counts=[]),
            m.add_regular([], transitions=[], start=0, accepting=[0]),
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


def drawn(draw, count, low, high):
    """Constants and expressions, as a function of the variables or of their values."""
    forms = [lambda v, k, c: c] * 2 + [lambda v, k, c: v[k], lambda v, k, c: v[k] - v[k - 1] + c]
    chosen = [(draw.choice(forms), draw.randrange(4), draw.randint(low, high)) for _ in range(count)]
    return lambda v: [form(v, k, c) for form, k, c in chosen]


def random_use(name, draw):
    """How to post it, and its definition."""
    count, strict = draw.randint(2, 4), draw.random() < 0.5
    a, b, c, d = (drawn(draw, count, *ends) for ends in ((-2, 4), (-2, 4), (0, 2), (0, 2)))
    is_optional, tests = name == "alternative" or draw.random() < 0.6, drawn(draw, count, 0, 2)

    def present(v):
        return [each > 0 if is_optional else True for each in tests(v)]

    if name == "setups":
        setups = [draw.choices([0, 0, 1, 2], k=count) for _ in range(count)]
        return (
            lambda m, x: m.add_disjunctive(
                a(x), durations=c(x), strict=strict, present=present(x), setups=setups
            ),
            lambda v: keeps_setups(a(v), c(v), setups, present(v)),
        )
    if name == "diffn":
        return (
            lambda m, x: m.add_diffn(
                a(x), b(x), widths=c(x), heights=d(x), strict=strict, present=present(x)
            ),
            lambda v: are_apart(*kept(present(v), a(v), b(v), c(v), d(v)), strict),
        )
    if name == "alternative":
        return (
            lambda m, x: m.add_alternative(x[0], x[1], starts=a(x), durations=c(x), present=present(x)),
            lambda v: is_alternative(v[0], v[1], a(v), c(v), present(v)),
        )
    changes, least, most = drawn(draw, count, -3, 3), draw.randint(-2, 0), draw.randint(0, 3)

    def limits(v):
        return (least + v[0], most + v[1]) if strict else (least, most)

    return (
        lambda m, x: m.add_reservoir(a(x), changes(x), *limits(x), present(x)),
        lambda v: stays_within(a(v), changes(v), *limits(v), present(v)),
    )


@pytest.mark.parametrize("name", ["setups", "diffn", "alternative", "reservoir"])
def test_random_schedules_have_the_solutions_of_the_definition(name):
    lively = 0
    for seed in range(60):
        post, holds = random_use(name, random.Random(seed))
        model = tauten.Model()
        x = model.integer(-1, 2, shape=4)
        post(model, x)
        expected = [list(row) for row in itertools.product(range(-1, 3), repeat=4) if holds(row)]
        assert sorted(solution[x].tolist() for solution in model.solutions()) == expected, seed
        lively += 0 < len(expected) < 4**4
    assert lively > 10


def test_an_alternative_bounds_its_duration_before_the_choice():
    model = tauten.Model()
    length = model.integer(0, 99)
    model.add_alternative(0, length, durations=[3, 5], present=model.boolean(2))
    assert max(model.propagate().values(length)) <= 3 + 5


def test_pair_rows_are_copied_written_and_undone(tmp_path):
    post, holds = CASES["two machines and boxes"]
    expected = sum(map(holds, itertools.product(range(-1, 4), repeat=4)))
    model = tauten.Model()
    x = model.integer(-1, 3, shape=4)
    post(model, x)
    # These fail in a shadow, after the clauses are made, and in a clause.
    with pytest.raises(OverflowError):
        model.add_diffn(x[:3] * 2**62, [0, 0, 0], widths=1, heights=1)
    with pytest.raises(OverflowError):
        model.add_disjunctive(x, durations=2, setups=2**63 - 1)
    copy.copy(model).add_disjunctive(x, durations=1, setups=9)
    tauten_flatzinc.write(model, tmp_path / "model.fzn")
    for each in (model, pickle.loads(pickle.dumps(model)), tauten_flatzinc.read(tmp_path / "model.fzn")):
        assert each.count() == expected


def test_many_pairs_take_little_memory():
    model = tauten.Model()
    x, y = model.integer(0, 200, shape=(2, 300))
    tracemalloc.start()
    model.add_diffn(x, y, widths=3, heights=4)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 50e6


def test_rows_are_copied():
    model, rows = tauten.Model(), np.array([[1]])
    x = model.integer(0, 3)
    model.add_table([x], rows)
    rows[0, 0] = 2
    assert model.solve().solution[x] == 1
