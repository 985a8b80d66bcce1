"""Floats in the Python interface, against brute force in fractions and against closed forms."""

import itertools
import math
from fractions import Fraction

import numpy as np
import pytest

import tauten
import tauten_flatzinc
from tauten import Status

EXPRESSIONS = [
    lambda x, y, c, pick: c("0.1") * x + c("0.2") * y,
    lambda x, y, c, pick: (x + y) / c("3"),
    lambda x, y, c, pick: abs(x / c("3") - c("0.5") * y),
    lambda x, y, c, pick: (c("0.1") * x + 1) * (y / c("7")),
    lambda x, y, c, pick: pick([c("0.3") * x, y / c("3"), c("0.25")]),
    lambda x, y, c, pick: (x + c("100.1")) - 100,
]


@pytest.mark.parametrize("expression", EXPRESSIONS)
def test_decimals_on_integers_are_exact(expression):
    exact = {p: expression(*p, Fraction, max) for p in itertools.product(range(-2, 4), repeat=2)}
    for bound in sorted(set(exact.values()))[::4]:
        model = tauten.Model()
        x = model.integer(-2, 3, shape=2)
        value = expression(*x, float, lambda items: tauten.array(items).max())
        model.add(value <= float(bound))
        assert model.count() == sum(each <= bound for each in exact.values())
        model.add(value != float(bound))
        model.maximize(value)
        best = model.solve().solution
        expected = max((each for each in exact.values() if each < bound), default=None)
        assert (best and (best.objective, best[value])) == (
            (expected is not None and (float(expected),) * 2) or None
        )


def test_a_diet():
    model = tauten.Model()
    amounts = model.real(0, np.inf, 2)
    model.add(np.array([[2, 1], [1, 3]]) @ amounts >= [8, 9])
    model.minimize(amounts @ [3.5, 2.25])
    result = model.solve()
    assert (result.status, result.solution[amounts].tolist()) == (Status.OPTIMAL, [3, 2])
    assert result.solution.objective == result.bound == 15


def test_reals_in_conditions_and_functions():
    model = tauten.Model()
    x, y, place = model.real(0.5, 4), model.real(-3, 3), model.integer(0, 1)
    model.add((x * y == 2) | (x == 0.5))
    model.add(tauten.element([x / (y + 4), abs(y) ** 0.5], place) >= 1.5)
    model.add(x != 0.5)
    model.minimize(tauten.array([x, y]).max())
    best = model.solve().solution
    assert (best[x], best[y], best[place]) == (pytest.approx(8 / 9), pytest.approx(2.25), 1)
    assert best[x * y == 2] and not best[x * y < 2]


def test_irrational_coefficients_on_integers():
    model = tauten.Model()
    x = model.integer(0, 9, shape=2)
    model.add(x @ [math.pi, math.e] <= 20)
    model.maximize(x @ [math.sqrt(2), 1.2])
    pairs = [p for p in itertools.product(range(10), repeat=2) if math.pi * p[0] + math.e * p[1] <= 20]
    assert model.solve().solution.objective == pytest.approx(
        max(math.sqrt(2) * a + 1.2 * b for a, b in pairs)
    )


def test_an_unbounded_objective():
    model = tauten.Model()
    model.maximize(model.real(0, np.inf))
    result = model.solve()
    assert (result.status, result.bound) == (Status.UNBOUNDED, None)
    with pytest.raises(tauten.TautenError, match="unbounded"):
        list(model.solutions())


def test_propagation_gives_a_real_its_range():
    model = tauten.Model()
    x = model.real(0, 10)
    model.add(2 * x <= 5)
    assert model.propagate().ranges(x) == [(0, pytest.approx(2.5))]


def test_a_file_with_floats_is_read_and_extended(tmp_path):
    (file := tmp_path / "model.fzn").write_text(
        "var 0..9: n; var float: f; var float: price :: output_var; var 0.0..5.0: x :: output_var;"
        "constraint int2float(n,f); constraint float_times(f,0.35,price); solve maximize price;"
    )
    model = tauten_flatzinc.read(file)
    model.add([model.outputs["price"] <= model.outputs["x"], model.outputs["x"] == 2.2])
    best = model.solve().solution
    assert (best.objective, best["price"], best["x"]) == (2.1, 2.1, 2.2)
