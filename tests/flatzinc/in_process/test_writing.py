"""A model that is written and read again has the solutions that brute force gives it."""

import math
import re

import numpy as np
import pytest

import tauten
import tauten_flatzinc
from tests.api.test_expressions import Formulas
from tests.flatzinc.in_process.harness import SEEDS, RandomModel
from tests.flatzinc.in_process.meanings import MEANINGS
from tests.flatzinc.in_process.printed import COMPLETE, run
from tests.flatzinc.in_process.test_search import SEQUENCES, sequenced


@pytest.fixture
def again(tmp_path):
    def again(model):
        path = again.path = tmp_path / "model.fzn"
        if isinstance(model, str):
            path.write_text(model)
            model = tauten_flatzinc.read(path)
        tauten_flatzinc.write(model, path)
        return tauten_flatzinc.read(path)

    return again


def rows_of(model):
    rows = ([np.ravel(each[name]).tolist() for name in model.outputs] for each in model.solutions())
    return sorted(tuple(value for part in row for value in part) for row in rows)


def test_every_predicate_survives(again):
    for key in sorted(MEANINGS):
        for seed in range(1 + SEEDS // 25):
            model = RandomModel(f"written {key}{seed}")
            model.add(key)
            text = re.sub(r"^(var .*: \w+)", r"\1 :: output_var", model.text(), flags=re.M)
            assert rows_of(again(text)) == model.solutions(), text


def test_every_formula_survives(again):
    for seed in range(SEEDS):
        formulas = Formulas(seed)
        (condition, holds), (objective, costs) = formulas.conditions[-1], formulas.integers[-1]
        formulas.model.add(condition)
        expected = [row for row, is_kept in zip(formulas.assignments, holds, strict=True) if is_kept]
        assert rows_of(again(formulas.model)) == expected, seed
        formulas.model.maximize(objective)
        found = again(formulas.model).solve().solution
        assert (found and found.objective) == max(np.array(costs)[holds], default=None), seed


def test_names_shapes_and_types_survive(again):
    model = tauten.Model()
    names = ["x1", "x[1]", "x 1", "var", "größe", "7", "_a", "v8"]
    for value, name in enumerate(names):
        model.integer(value, value, name=name)
    model.add([model.integer(0, 9) == 8, model.boolean(shape=(2, 1), name="on")])
    model.real(-math.inf, 2.5, (0, 2), name="none")
    back = again(model)
    found = back.solve().solution
    written = ["x1", "x_1", "x_1_2", "var_2", "gr_e", "x7", "_a", "v8", "v8_"]
    assert [found[name] for name in written] == list(range(9))
    assert found["on"].tolist() == [[True], [True]] and found["on"].dtype == bool and back.count() == 1


def test_floats_survive(again):
    model = tauten.Model()
    side, n = model.real([0.5, -math.inf], [4, 3], name="side"), model.integer(0, 9, name="n")
    model.add([side[0] * side[0] <= n / 2, (side[1] <= 1.25) | (n == 0), abs(side[1]) >= 1, n <= 5])
    model.maximize(side.max() + tauten.element(side, n % 2) + side[0] / (n + 1))
    assert again(model).solve().solution.objective == pytest.approx(2 * math.sqrt(2) + math.sqrt(2) / 5, 1e-5)
    exact = tauten.Model()
    n = exact.integer(0, 9, name="n")
    exact.maximize(0.35 * n - 0.1 * n * n)
    assert again(again(exact)).solve().solution.objective == 0.3


def test_a_file_keeps_its_search_its_sets_and_its_wide_integers(again):
    text = """var 1..3: a :: output_var; var set of 1..3: s :: output_var; var int: b :: output_var;
        var 0.0..9.0: f :: output_var; var float: g;
        constraint set_card(s, a) :: domain; constraint int_lin_eq([1, -5000000000], [b, a], 0);
        constraint int2float(a, g); constraint float_lin_eq([0.25, -1.0], [g, f], 0.0);
        solve :: int_search([a], input_order, indomain_max, complete) :: restart_geometric(1.5, 9) satisfy;"""
    found = again(text).solve().solution
    assert (found["a"], found["b"], found["f"]) == (3, 15_000_000_000, 0.75)
    printed = run(again.path.read_bytes(), "-a")
    assert (sorted(printed.values("a")), printed.status) == ([1, 1, 1, 2, 2, 2, 3], COMPLETE)
    assert "restart_geometric(1.5, 9)" in again.path.read_text()


@pytest.mark.parametrize("annotation", SEQUENCES)
def test_a_warm_start_keeps_its_place(again, annotation):
    found = again(sequenced(annotation)).solve().solution
    assert (found["x"], found["y"]) == SEQUENCES[annotation]


def test_a_set_of_huge_ranges_is_not_listed(again):
    wide = tauten.Model()
    x = wide.integer(0, 10**12, name="x")
    wide.add([x.isin(range(5, 10**11)), x > 10**11 - 3])
    assert rows_of(again(wide)) == [(10**11 - 2,), (10**11 - 1,)] and again.path.stat().st_size < 999


def test_a_mistake_is_named_and_loses_nothing(tmp_path):
    model = tauten.Model()
    with pytest.raises(tauten.TautenError, match=r"cannot write .*missing.*No such file"):
        tauten_flatzinc.write(model, tmp_path / "missing" / "a.fzn")
    with pytest.raises(TypeError, match="then a path"):
        tauten_flatzinc.write("a.fzn", model)
    with pytest.raises(ValueError, match=r"end it in \.fzn"):
        tauten_flatzinc.write(model, tmp_path / "a.mzn")
    assert not list(tmp_path.iterdir())
