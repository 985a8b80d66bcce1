"""Names, and how expressions, models and results print."""

import ast
import math
import operator

import pytest

import tauten
from tests.api.test_expressions import SEEDS, Formulas


class OnNumbers(ast.NodeTransformer):
    """Python's numbers have neither `~` as `not`, nor `isin`."""

    def visit_Invert(self, _):
        return ast.Not()

    def visit_Attribute(self, node):
        return ast.Call(ast.Name("isin", ast.Load()), [self.visit(node.value)], [])


FUNCTIONS = {
    "isin": lambda value: lambda values: value in values,
    "element": operator.getitem,
    "truncated_remainder": lambda x, y: int(math.fmod(x, y)),
}


def test_a_printed_formula_means_what_the_expression_does():
    checked = 0
    for seed in range(SEEDS):
        formulas = Formulas(seed)
        for expression, values in formulas.integers[3:] + formulas.conditions[2:]:
            if "..." not in (text := repr(expression)):
                tree = ast.fix_missing_locations(OnNumbers().visit(ast.parse(text, mode="eval")))
                code, checked = compile(tree, text, "eval"), checked + 1
                for (a, b, c, *truths), value in zip(formulas.assignments, values, strict=True):
                    assert eval(code, FUNCTIONS | {"v0": a, "v1": b, "v2": c, "v3": truths}) == value, text
    assert checked > 5 * SEEDS


@pytest.mark.parametrize(
    "text",
    [
        "2 * x[0] - x[1] + y - 7 <= 3",
        "x[0] + 2 * x[1] <= y + 3",
        "x[0] < y",
        "y >= 4",
        "-y + 5",
        "-(y // 2) + 3 * (x[0] % y)",
        "(x[0] + 1) * (y * x[1])",
        "(-y) ** 2",
        "abs(x[0] - y) != 2",
        "(y == 2) | ~on[0, 1] | (on[1, 1] & on[0, 0])",
        "(y + 1).isin([1, 2, 7])",
        "element([5, 6, 7], x[0])",
        "element([y, 4, x[1]], x[0])",
        "0.5 * level / y",
        "level < 2.5",
        "[x[0] + 1, x[1] + 1]",
    ],
)
def test_an_expression_prints_much_as_it_was_typed(text):
    model = tauten.Model()
    model.integer(0, 2, shape=2, name="x"), model.integer(1, 9, name="y")
    model.boolean(shape=(2, 2), name="on"), model.real(0, 5, name="level")
    moved = {
        "2 * x[0] - x[1] + y - 7 <= 3": "2 * x[0] + y <= x[1] + 10",
        "0.5 * level / y": "(0.5 * level) / y",
    }
    assert repr(tauten.array(eval(text, {**model.outputs, "element": tauten.element}))) == moved.get(
        text, text
    )


def test_what_is_large_prints_briefly():
    model = tauten.Model()
    x = model.integer(0, 1, shape=(100, 100), name="x")
    doubling = x[0, 0]
    for _ in range(3000):
        doubling = tauten.array([doubling, 1 - doubling]).max()
    model.add(x.sum(axis=1) == 1)
    for each in (x, x.sum(), doubling, model, model.solve(), model.propagate()):
        assert "..." in repr(each) and len(repr(each)) < 8000


def test_a_model_and_its_results():
    model = tauten.Model()
    take, spare = model.integer(0, 3, shape=2, name="take"), model.boolean()
    model.real(0, math.inf, name="level")
    model.add([take @ [3, 5] <= 11, ~spare])
    model.add_all_different(take)
    model.add(model.outputs["level"] == 1.5)
    model.maximize(take @ [4, 7])
    assert repr(model).splitlines() == [
        "Model with 4 variables and 4 constraints:",
        "  take: integer in 0..3, shape (2,)",
        "  v1: boolean",
        "  level: real in 0.0..inf",
        "  3 * take[0] + 5 * take[1] <= 11",
        "  ~v1",
        "  all_different(take)",
        "  level == 1.5",
        "  maximize 4 * take[0] + 7 * take[1]",
    ]
    result = model.solve()
    assert repr(result) == "<Result OPTIMAL: objective 15, take = [2, 1], v1 = False, level = 1.5>"
    assert result.solution["take"].tolist() == [2, 1]
    assert repr(model.solve(assume=[spare])) == "<Result UNSATISFIABLE: conflict [v1]>"


def test_the_scheduling_globals():
    model = tauten.Model()
    at, on = model.integer(0, 9, shape=2, name="at"), model.boolean(2, name="on")
    model.add_disjunctive(at, durations=2, setups=[[0, 1], [3, 0]])
    model.add_alternative(at[0], at[1], durations=[4, 5], present=on)
    model.add_reservoir(at, [2, -1], 0, 3, on)
    assert repr(model).splitlines()[3:] == [
        "  disjunctive(at, durations=[2, 2], setups=[[0, 1], [3, 0]])",
        "  alternative(at[0], duration=at[1], durations=[4, 5], present=on)",
        "  reservoir(at, changes=[2, -1], least=0, most=3, present=on)",
    ]


@pytest.mark.parametrize(("name", "error"), [("x", ValueError), ("", ValueError), (3, TypeError)])
def test_a_bad_name_is_refused(name, error):
    model = tauten.Model()
    model.boolean(name="x")
    with pytest.raises(error, match="name"):
        model.integer(0, 5, name=name)
    assert model.count() == 2
