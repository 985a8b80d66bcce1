"""Models, expressions and results, copied or pickled."""

import copy
import itertools
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import tauten
import tauten_flatzinc
from tests.api.test_numpy import FORMULAS, MASK, VALUES

DEEP = 3 * sys.getrecursionlimit()


def unpickled(held):
    return pickle.loads(pickle.dumps(held))


duplicates = pytest.mark.parametrize("duplicate", [copy.copy, copy.deepcopy, unpickled])


@pytest.mark.parametrize("role", ["constraint", "late constraint", "objective", "argument"])
def test_a_deep_model_can_be_pickled(role):
    model = tauten.Model()
    x = model.integer(0, 2, 2)
    total = sum(x[i % 2] for i in range(2 * DEEP))
    if role == "objective":
        model.maximize(total)
        assert unpickled(model).solve().solution.objective == 4 * DEEP
        return
    # The first statements are kept for printing, and the later ones only where they define a variable.
    for _ in range(100 * (role == "late constraint")):
        model.add(x[0] >= 0)
    if role == "argument":
        model.add_all_different([total, DEEP])
    else:
        model.add(abs(total) != DEEP)
    assert unpickled(model).count() == sum(a + b != 1 for a, b in itertools.product(range(3), repeat=2))


def test_a_deep_expression_can_be_pickled_and_shares_its_parts_with_the_model():
    model = tauten.Model()
    x = deep = model.integer(1, 5)
    for _ in range(DEEP):
        deep = abs(deep)
    model.add(deep == 4)
    deep, other = unpickled((deep, model))
    other.add(deep >= 2)
    # Were it not known for the same expression, it would get variables again.
    assert len(other._builder.draft.model().lower) == len(model._builder.draft.model().lower)
    assert unpickled(other.solve()).solution[[deep, x]].tolist() == [4, 4]


def test_every_kind_of_expression_can_be_pickled():
    model = tauten.Model()
    x, y = model.integer(-9, 9, VALUES.shape), model.real(1, 4, 2)
    model.add([x == VALUES, y == [1.5, 2.5]])
    place = model.integer(0, 1)
    model.add(place == 1)
    numbers = {"x": VALUES, "y": np.array([1.5, 2.5]), "place": 1, "element": lambda entries, i: entries[i]}
    variables = {"x": x, "y": y, "place": place, "element": tauten.element}
    formulas = [*FORMULAS, "x // 2 + x % 4 + x**2 + x * x[::-1]", "(x > 0) ^ (x > 2)", "y[0] < y[1]"]
    formulas += ["y * y[::-1] + y / y[0] + y**1.5 + abs(y) + y.max()", "y[0] != y[1]"]
    formulas += [f"element({entries}, place)" for entries in ("x[0]", "y", "[4, 7]", "[0.5, 0.25]")]
    shared = {"np": np, "MASK": MASK, "VALUES": VALUES}
    solution = model.solve().solution
    for formula in formulas:
        expression = unpickled(eval(formula, shared | variables))
        assert np.allclose(solution[expression], eval(formula, shared | numbers)), formula


@duplicates
def test_a_copy_of_an_answer_takes_the_variables_of_its_model_and_no_others(duplicate):
    model, twin = tauten.Model(), tauten.Model()
    x, foreign = model.integer(0, 5, 2, name="x"), twin.integer(0, 5, 2, name="x")
    model.add(x == [2, 3])
    result = model.solve()
    domains, later = duplicate(model.propagate()), model.boolean()
    assert domains.values(x) == [[2], [3]]
    for solution in (duplicate(result).solution, duplicate(result.solution)):
        assert solution[x].tolist() == solution["x"].tolist() == solution[duplicate(x)].tolist() == [2, 3]
        assert model.solve(hint=solution).solution[x].tolist() == [2, 3]
        for stranger in (foreign, later):
            with pytest.raises(ValueError, match="model"):
                solution[stranger]


@duplicates
def test_an_interruption_keeps_its_result(duplicate):
    model = tauten.Model()
    x = model.integer(3, 3)
    interruption = duplicate(tauten.Interrupted(model.solve()))
    assert type(interruption) is tauten.Interrupted and interruption.result.solution[x] == 3


def test_a_variable_and_its_unpickled_twin_are_one():
    model = tauten.Model()
    x, y = model.integer(-3, 3), model.real(0, 9)
    model.add([x * unpickled(x) == 4, x + unpickled(x) > 0, y + unpickled(y) == 5])
    solution = model.solve().solution
    assert (solution[x], solution[y]) == (2, pytest.approx(2.5))


def test_a_model_is_solved_in_another_process(tmp_path):
    (tmp_path / "model.fzn").write_text("var 1..9: a :: output_var; solve maximize a;")
    model = tauten_flatzinc.read(tmp_path / "model.fzn")
    model.add(model.outputs["a"] % 4 == 3)
    script = "import pickle, sys; pickle.dump(pickle.load(sys.stdin.buffer).solve(), sys.stdout.buffer)"
    answer = subprocess.check_output([sys.executable, "-c", script], input=pickle.dumps(model))
    assert pickle.loads(answer).solution[model.outputs["a"]] == 7


def test_a_model_that_was_copied_many_times_can_be_pickled():
    model, generations = tauten.Model(), sys.getrecursionlimit() // 2
    first = model.boolean()
    for _ in range(generations):
        model = copy.copy(model)
        model.integer(0, 0)
    other = unpickled(model)
    other.add(first)
    assert other.count() == 1


class Named(tauten.Model):
    def __init__(self, label):
        super().__init__()
        self.label, self.x = label, self.integer(1, 3)


def test_a_subclass_keeps_its_attributes():
    other = unpickled(Named("mine"))
    other.add(other.x > 1)
    assert (type(other), other.label, other.count()) == (Named, "mine", 2)


def test_what_an_earlier_release_pickled_still_opens():
    """Three different integers in 0..5, of which the first two add up to at least 7, with the least sum."""
    model, x, result = pickle.loads(Path(__file__).with_name("75891b6.pickle").read_bytes())
    assert result.solution[x].sum() == result.solution.objective == 7 and result.solution.bound is None
    model.add_disjunctive(x, durations=1, setups=1)
    assert tauten.Solver(model).solve(hint=result.solution).solution.objectives == (7,)
