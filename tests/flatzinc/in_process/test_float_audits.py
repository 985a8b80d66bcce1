"""The checked build's audit of what the constraints on reals, and their relaxation, infer. The solutions that
it is told of are those on a grid of halves, where doubles are exact."""

import itertools
import operator
import random

import pytest

from tauten._model.reals import key_of
from tests.backend.faults import Fault, only_checked, rig
from tests.flatzinc.in_process.harness import SEEDS
from tests.flatzinc.in_process.printed import COMPLETE, UNSATISFIABLE, run

GRID = [step / 2 for step in range(-4, 5)]
FUNCTIONS = {"float_times": operator.mul, "float_max": max, "float_min": min, "float_plus": operator.add}
COMPARISONS = {"le": operator.le, "lt": operator.lt, "eq": operator.eq}


def model_and_solutions(seed):
    """Each solution has the values of the file's variables, in order, and the last is the cost."""
    pick = random.Random(seed)
    lines = ["var 1..3: i :: output_var;", *(f"var -2.0..2.0: v{k};" for k in (1, 2, 3))]
    points, rows = [list(point) for point in itertools.product((1, 2, 3), GRID, GRID, GRID)], []

    def define(domain, call, value_of):
        name = f"v{len(points[0])}"
        lines.append(f"var {domain}: {name} :: output_var;")
        rows.append(call.replace("@", name))
        for point in points:
            point.append(value_of(point))

    def total():
        terms = [(pick.choice((-2.0, -1.0, 0.5, 1.0, 3.0)), k) for k in pick.sample(range(1, 7), 3)]
        return (
            [a for a, _ in terms],
            ",".join(f"v{k}" for _, k in terms),
            lambda p: sum(a * p[k] for a, k in terms),
        )

    name, (a, b) = pick.choice(sorted(FUNCTIONS)), pick.sample((1, 2, 3), 2)
    define("float", f"{name}(v{a},v{b},@)", lambda p: FUNCTIONS[name](p[a], p[b]))
    define("float", "float_abs(v4,@)", lambda p: abs(p[4]))
    define("float", "array_var_float_element(i,[v1,v3,v5],@)", lambda p: p[2 * p[0] - 1])
    for _ in range(6):
        (factors, names, value_of), word, bound = (
            total(),
            pick.choice(("le", "le", "lt", "eq")),
            pick.choice(GRID),
        )
        call = f"float_lin_{word}_reif({factors},[{names}],{bound},@)"
        define(
            "bool", call, lambda p, f=value_of, word=word, bound=bound: int(COMPARISONS[word](f(p), bound))
        )
    factors, names, value_of = total()
    define("float", f"float_lin_eq({[*factors, -1.0]},[{names},@],0.0)", value_of)
    for _ in range(5):
        a, b, c = pick.sample(range(7, 13), 3)
        rows.append(f"bool_clause([v{a},v{b}],[v{c}])")
        points = [point for point in points if point[a] or point[b] or not point[c]]
    return "".join([*lines, *(f"constraint {row};" for row in rows), "solve minimize v13;"]), points


def solve_all(monkeypatch, fault, seeds):
    for seed in range(seeds):
        text, points = model_and_solutions(seed)
        rig(monkeypatch, fault, [[key_of(x) if type(x) is float else x for x in point] for point in points])
        printed = run(text, "-t", "60000")
        assert printed.status in (COMPLETE, *[UNSATISFIABLE] * (not points)), text
        assert all(float(printed.solutions[-1]["v13"]) <= point[-1] + 2e-5 for point in points), text


def test_nothing_that_is_inferred_about_reals_rules_out_a_better_solution(monkeypatch):
    solve_all(monkeypatch, Fault.NONE, SEEDS)


@only_checked
@pytest.mark.parametrize("fault", [Fault.SHORT_REAL_REASONS, Fault.SHORT_SURROGATES])
def test_a_reason_that_lacks_a_bound_is_caught(monkeypatch, fault):
    with pytest.raises(RuntimeError, match="rules out a solution"):
        solve_all(monkeypatch, fault, 30)
