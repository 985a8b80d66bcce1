"""A circuit and routes on arcs, against brute force."""

import copy
import itertools
import pickle
import random

import numpy as np
import pytest

import tauten
import tauten_flatzinc


def cycles_of(arcs, taken, depot=None):
    """Each as its arcs' places, or None if a degree is wrong. Those through the depot start there."""
    chosen = [place for place, is_taken in enumerate(taken) if is_taken]
    nodes = sorted({node for arc in arcs for node in arc} - {depot})
    if any(sorted(arcs[k][end] for k in chosen if arcs[k][end] != depot) != nodes for end in (0, 1)):
        return None
    left, cycles = sorted((k for k in chosen if arcs[k][0] != arcs[k][1]), key=arcs.__getitem__), []
    while left:
        cycles.append(cycle := [left.pop(0)])
        while arcs[cycle[-1]][1] != arcs[cycle[0]][0]:
            cycle.append(next(k for k in left if arcs[k][0] == arcs[cycle[-1]][1]))
            left.remove(cycle[-1])
    return cycles


def is_circuit(arcs, taken):
    return (cycles := cycles_of(arcs, taken)) is not None and len(cycles) <= 1


def are_routes(arcs, taken, demands=None, capacity=None, travel=None, windows=None):
    cycles = cycles_of(arcs, taken, depot=0)
    for cycle in cycles or ():
        if arcs[cycle[0]][0] != 0:
            return False
        loads = itertools.accumulate(demands[arcs[k][1]] for k in cycle[:-1]) if demands else ()
        if not all(0 <= load <= capacity for load in loads):
            return False
        time = windows and windows[0][0]
        for k in cycle if windows else ():
            opens, closes = windows[arcs[k][1]]
            if (time := max(time + travel[k], opens)) > closes:
                return False
    return cycles is not None


def random_limits(draw, count, arcs):
    limits = {}
    if draw.random() < 0.6:
        least = draw.choice([1, 1, 0, -2])
        limits |= {"demands": [draw.randint(least, 4) for _ in range(count)], "capacity": draw.randint(3, 7)}
    if draw.random() < 0.5:
        least, opens = draw.choice([1, 0, -1]), [draw.randint(-2, 4) for _ in range(count - 1)]
        windows = [(-1, draw.randint(5, 9))] + [(each, each + draw.randint(0, 6)) for each in opens]
        limits |= {"travel": [draw.randint(least, 3) for _ in arcs], "windows": windows}
    return limits


@pytest.mark.parametrize("has_depot", [False, True])
def test_the_solutions_are_those_of_the_definition(has_depot):
    solvable = 0
    for seed in range(80):
        draw = random.Random(seed)
        count = draw.randint(2, 4)
        pairs = list(itertools.product(range(count), repeat=2))[has_depot:]
        arcs = [(k, (k + 1) % count) for k in range(count)] + draw.sample(pairs, min(len(pairs), 7))
        if not has_depot and seed % 3 == 0:
            arcs = [(5 * tail - 3, 5 * head - 3) for tail, head in arcs]
        model, limits = tauten.Model(), random_limits(draw, count, arcs) if has_depot else {}
        x = model.boolean(len(arcs))
        # The last condition may be negated, shared or constant.
        last = draw.choice([lambda v: v[-1]] * 3 + [lambda v: ~v[-1], lambda v: v[0], lambda _: False])
        triples = [(*arc, each) for arc, each in zip(arcs, [*x[:-1], last(x)], strict=True)]
        given = [iter(triples)] if seed % 2 else zip(*triples, strict=True)
        (model.add_routes if has_depot else model.add_arc_circuit)(*given, **limits)
        expected = [
            list(values)
            for values in itertools.product([np.False_, np.True_], repeat=len(arcs))
            if (are_routes if has_depot else is_circuit)(arcs, [*values[:-1], last(values)], **limits)
        ]
        assert sorted(solution[x].tolist() for solution in model.solutions()) == expected, seed
        assert model.count() == len(expected), seed
        solvable += bool(expected)
    assert solvable > 50


def test_routes_survive_copying_pickling_and_writing(tmp_path):
    model, (tails, heads) = tauten.Model(), np.nonzero(1 - np.eye(4))
    x = model.boolean(12)
    before = copy.copy(model)
    model.add_routes(tails, heads, x, demands=1, capacity=2)
    model.add_diffn(x[:2], [0, 1], widths=1, heights=1)  # It always holds, and shares the block of rows.
    tauten_flatzinc.write(model, tmp_path / "routes.fzn")
    # Three single routes, or one of six ordered pairs and a single.
    for each in (model, pickle.loads(pickle.dumps(model)), tauten_flatzinc.read(tmp_path / "routes.fzn")):
        assert each.count() == 7
    assert before.count() == 2**12
    assert "routes([0, 0, 0" in repr(model)


def test_no_arcs_ask_for_nothing_and_a_dead_end_has_no_solution():
    for add in (tauten.Model.add_routes, tauten.Model.add_arc_circuit):
        model = tauten.Model()
        x = model.boolean()
        add(model, [])
        assert model.count() == 2
        add(model, [(0, 1, x)])
        assert model.count() == 0


THERE_AND_BACK = [0, 1], [1, 0], [True, True]


@pytest.mark.parametrize(
    ("arcs", "limits", "error", "words"),
    [
        ([[(0, 1)]], {}, ValueError, "triples"),
        ([[0, 1], [1, 0]], {}, TypeError, "three arrays"),
        ([[0, 1], [1], [True]], {}, ValueError, "one shape"),
        ([[(0, 1, 2)]], {}, TypeError, "condition"),
        ([[(0, 1.5, True)]], {}, TypeError, "whole"),
        ([[(0, -1, True)]], {}, ValueError, "count from 0"),
        ([[(0, 10**15, True)]], {}, ValueError, "node 1 has no arc"),
        ([[(0, 0, True)]], {}, ValueError, "self-loop"),
        ([[(0, 1, tauten.Model().boolean())]], {}, ValueError, "another model"),
        (THERE_AND_BACK, {"demands": 1}, TypeError, "together"),
        (THERE_AND_BACK, {"travel": 1}, TypeError, "together"),
        (THERE_AND_BACK, {"demands": [1], "capacity": 1}, ValueError, "2 nodes"),
        (THERE_AND_BACK, {"demands": 1, "capacity": [1, 2]}, ValueError, "all routes"),
        (THERE_AND_BACK, {"demands": 1, "capacity": -1}, ValueError, "negative"),
        (THERE_AND_BACK, {"demands": 1, "capacity": tauten.Model().integer(0, 1)}, TypeError, "constant"),
        (THERE_AND_BACK, {"travel": [1], "windows": [(0, 1)] * 2}, ValueError, "2 arcs"),
        (THERE_AND_BACK, {"travel": 1, "windows": [(0, 1), (2, 1)]}, ValueError, "node 1 closes"),
        (THERE_AND_BACK, {"travel": 1, "windows": [(-(2**62), 2**62)] * 2}, OverflowError, "span"),
    ],
)
def test_a_mistake_is_named_and_leaves_the_model_as_it_was(arcs, limits, error, words):
    model = tauten.Model()
    with pytest.raises(error, match=words):
        model.add_routes(*arcs, **limits)
    assert model.count() == 1 and "0 constraints" in repr(model)
