"""Each global constraint under a condition, against its definition."""

import itertools
import random
from functools import partial

import numpy as np
import pytest

import tauten
from tests.api.test_globals import CASES, random_use
from tests.api.test_routes import are_routes, is_circuit, random_limits


class Under:
    """Stands for a model, and gives each of its globals a condition."""

    def __init__(self, model, when):
        self.model, self.when = model, when

    def __getattr__(self, name):
        return self.model.add if name == "add" else partial(getattr(self.model, name), when=self.when)


def assert_holds_only_when(post, holds, values):
    model = tauten.Model()
    x, switch = model.integer(values[0], values[-1], shape=4), model.boolean()
    post(Under(model, switch), x)
    rows = list(map(list, itertools.product(values, repeat=4)))
    found = sorted((each[switch], each[x].tolist()) for each in model.solutions())
    assert found == [(False, row) for row in rows] + [(True, row) for row in rows if holds(row)]


@pytest.mark.parametrize("name", CASES)
def test_a_global_holds_where_its_condition_does(name):
    assert_holds_only_when(*CASES[name], range(-1, 4))


@pytest.mark.parametrize("name", ["setups", "diffn", "alternative", "reservoir"])
def test_so_does_a_random_schedule(name):
    for seed in range(15):
        assert_holds_only_when(*random_use(name, random.Random(seed)), range(-1, 3))


@pytest.mark.parametrize(
    "post",
    [
        lambda m, x: m.add_table(x, []),
        lambda m, x: m.add_circuit(x[:1]),
        lambda m, x: m.add_regular(x, transitions=[], start=0, accepting=[]),
        lambda m, x: m.add_cumulative(x[:2], durations=-1, demands=1, capacity=-1),
        lambda m, x: m.add_cardinality(x, values=[0, 0], counts=[1, 2]),
    ],
)
def test_one_that_cannot_hold_only_makes_its_condition_false(post):
    assert_holds_only_when(post, lambda _: False, range(2))


@pytest.mark.parametrize("has_depot", [False, True])
def test_so_do_routes(has_depot):
    for seed in range(25):
        draw, model = random.Random(seed), tauten.Model()
        count = draw.randint(2, 4)
        pairs = list(itertools.product(range(count), repeat=2))[has_depot:]
        arcs = [(k, k + 1) for k in range(count - 1)] + draw.sample(pairs, min(len(pairs), 4))
        x, switch = model.boolean(len(arcs)), model.boolean()
        limits = random_limits(draw, count, arcs) if has_depot else {}
        (model.add_routes if has_depot else model.add_arc_circuit)(
            *np.array(arcs).T, x, **limits, when=switch
        )
        rows = list(map(list, itertools.product([False, True], repeat=len(arcs))))
        valid = [row for row in rows if (are_routes if has_depot else is_circuit)(arcs, row, **limits)]
        found = sorted((each[switch], each[x].tolist()) for each in model.solutions())
        assert found == [(False, row) for row in rows] + [(True, row) for row in valid], seed


def test_the_condition_is_any_single_one_and_can_be_assumed():
    model = tauten.Model()
    x, rule = model.integer(0, 1, 3, name="x"), model.boolean(name="rule")
    model.add_all_different(x[:2], when=True)
    model.add_all_different(x, when=False)
    model.add_all_different(x[1:], when=x[0] == 1)
    model.add_all_different(x, when=rule)
    assert "all_different(x, when=rule)" in repr(model) and model.count() == 3
    (blamed,) = model.solve(assume=[x[0] == 0, rule]).conflict
    assert blamed is rule
    with pytest.raises(ValueError, match="when must be a single"):
        model.add_all_different(x, when=x == 1)
    with pytest.raises(TypeError, match="expected a condition"):
        model.add_all_different(x, when=x[0])
