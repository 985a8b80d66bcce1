"""Integers without bounds: a made-up bound must never turn into a claim."""

import itertools
import random

import pytest

from tauten._model import tuning
from tauten._model.errors import TautenError
from tauten._presolve.unbounded.projection import Inequality, project
from tauten_flatzinc._report import Report
from tests.flatzinc.in_process.harness import SEEDS, mixed_model
from tests.flatzinc.in_process.printed import COMPLETE, UNBOUNDED, UNKNOWN, UNSATISFIABLE, run

XY = "var int: x :: output_var; var int: y; var bool: b;"


def model(*constraints, goal="satisfy"):
    return XY + "".join(f"constraint {constraint};" for constraint in constraints) + f"solve {goal};"


def test_inferred_bounds_allow_a_complete_enumeration():
    printed = run(model("int_times(x,y,6)"), "-a")
    assert (sorted(printed.values("x")), printed.status) == ([-6, -3, -2, -1, 1, 2, 3, 6], COMPLETE)


def test_an_optimum_on_a_stated_bound_is_proved():
    printed = run(model("int_le(3,y)", "int_lt(y,x)", goal="minimize x"))
    assert (printed.values("x"), printed.status) == ([4], COMPLETE)


def test_bounds_that_hold_by_cases_are_proved():
    cases = "bool_not(b,c)", "int_eq_imp(x,5,b)", "int_eq_imp(x,9,c)"
    printed = run("var bool: c;" + model(*cases, goal="maximize x"))
    assert (printed.values("x"), printed.status) == ([9], COMPLETE)
    printed = run("var bool: c;" + model(*cases), "-a")
    assert (sorted(printed.values("x")), printed.status) == ([5, 9], COMPLETE)


def test_a_solution_far_outside_the_first_box_is_found():
    printed = run(model(f"int_eq_reif(x,{10**17},b)", "bool_eq(b,true)"))
    assert printed.values("x") == [10**17]


def test_a_solution_beyond_64_bits_is_not_called_unsatisfiable(capsys):
    assert run(model(f"int_le({2**62},y)", "int_lin_eq([1,-4],[x,y],0)")).status == UNKNOWN
    assert "give them domains" in capsys.readouterr().err


def test_an_objective_with_a_ray_is_unbounded():
    printed = run(model("int_le(0,x)", "int_lin_eq([2,-3],[x,y],1)", goal="maximize x"), "-t", "5000")
    assert (printed.solutions, printed.status) == ([], UNBOUNDED)


def test_an_unbounded_objective_without_a_ray_is_never_called_optimal():
    printed = run(model("int_le(0,x)", "int_abs(y,x)", goal="maximize x"), "-t", "5000")
    assert printed.solutions
    assert printed.status == ""


@pytest.mark.parametrize("constraints", [("int_le(x,2)", "int_le(3,x)"), ("int_le(x,y)", "bool_not(b,b)")])
def test_a_true_contradiction_is_reported(constraints):
    assert run(model(*constraints)).status == UNSATISFIABLE


def test_a_sum_beyond_128_bits_is_refused():
    big = 2**63 - 1
    wide = f"var -{big}..{big}: x; var -{big}..{big}: y;"
    with pytest.raises(TautenError, match=r"int_lin_le at <text>:1: .* smaller domains"):
        run(wide + f"constraint int_lin_le([{big},{big - 1}],[x,y],0); solve satisfy;")


def test_a_circuit_bounds_its_successors():
    printed = run(model("tauten_circuit([x,y],5)"), "-a")
    assert (printed.values("x"), printed.status) == ([6], COMPLETE)


def test_a_box_too_wide_for_a_global_ends_the_search_without_a_claim():
    assert run(model("tauten_cumulative([x],[1],[2],1)")).status == UNKNOWN


def test_no_claim_is_wrong_when_a_domain_is_stated_only_by_cases():
    """One variable loses its declared domain, and gets it back through half-reified equations."""
    claims = 0
    for seed in range(SEEDS):
        random_model = mixed_model(f"unbounded{seed}")
        integers = [x for x in random_model.variables if not x.is_boolean]
        if not integers or random_model.outliers:
            continue
        x = random_model.random.choice(integers)
        expected = sorted({solution[x.index] for solution in random_model.solutions()})
        cases = [f"case{i}" for i in range(len(x.domain))]
        lines = random_model.text().splitlines()[:-1]
        lines[x.index] = f"var int: {x} :: output_var;" + "".join(f"var bool: {case};" for case in cases)
        lines += [
            f"constraint int_eq_imp({x},{value},{case});" for value, case in zip(x.domain, cases, strict=True)
        ]
        text = "\n".join([*lines, f"constraint bool_clause([{','.join(cases)}],[]);"])
        every, best = run(text + "solve satisfy;", "-a"), run(text + f"solve maximize {x};")
        assert sorted(every.values(str(x))) == expected, text
        assert best.values(str(x)) == expected[-1:], text
        claims += every.status == best.status == COMPLETE
    assert claims


def test_a_cycle_of_strict_inequalities_has_no_solution():
    assert run(model("int_lt(x,y)", "int_lt(y,x)")).status == UNSATISFIABLE
    assert run(model("int_lin_eq([2,-2],[x,y],1)")).status == UNSATISFIABLE


def test_a_cycle_under_a_condition_rules_out_only_the_condition():
    text = "var int: x; var int: y; var bool: b :: output_var; constraint int_lt(x,y);"
    printed = run(text + "constraint int_lt_imp(y,x,b); solve satisfy;", "-a", "-t", "5000")
    assert (printed.solutions, printed.status) == ([{"b": "false"}], COMPLETE)


def test_a_projection_holds_wherever_its_rows_do():
    for seed in range(SEEDS):
        chance = random.Random(seed)
        rows = [
            Inequality.of(
                [(x, chance.randint(-4, 4)) for x in range(3)],
                chance.randint(-4, 9),
                [(3, chance.random() < 0.5)] * chance.randint(0, 1),
            )
            for _ in range(5)
        ]
        implied = project(rows, {0, 1})
        assert {x for row in implied for x, _ in row.terms} <= {2}
        for point in itertools.product(*[range(-4, 5)] * 3, (False, True)):
            assert not holds(rows, point) or holds(implied, point)


def holds(rows, point):
    enforced = (row for row in rows if all(point[x] == when for x, when in row.conditions))
    return all(sum(a * point[x] for x, a in row.terms) <= row.bound for row in enforced)


@pytest.mark.parametrize("flags", [(), ("-f", "-p", "2", "--deterministic")])
def test_a_first_solution_bounds_an_objective_that_was_declared_without(flags, monkeypatch):
    monkeypatch.setattr(tuning, "SLICE_TICKS", 500)
    bounds = []

    def note(report, solutions, statistics, *rest, update=Report.update):
        if {"objective", "objectiveBound"} <= statistics.keys():
            bounds.append((statistics["objectiveBound"], statistics["objective"]))
        update(report, solutions, statistics, *rest)

    monkeypatch.setattr(Report, "update", note)
    bounded_early = 0
    for seed in range(10):
        lengths = random.Random(seed).choices(range(1, 9), k=5)
        lines = [*(f"var 0..60: s{i};" for i in range(5)), "var int: end :: output_var;"]
        lines += [f"constraint int_lin_le([1,-1],[s{i},end],{-d});" for i, d in enumerate(lengths)]
        lines += [f"constraint tauten_cumulative([s0,s1,s2,s3,s4],{lengths},[1,1,1,1,1],2);"]
        text = "\n".join(
            [*lines, "solve :: int_search([s0,s1,s2,s3,s4],input_order,indomain_max) minimize end;"]
        )
        shares = (sum(itertools.compress(lengths, bits)) for bits in itertools.product((0, 1), repeat=5))
        optimum = min(max(share, sum(lengths) - share) for share in shares)
        bounds.clear()
        printed = run(text, "-a", *flags)
        values = printed.values("end")
        assert (
            printed.status == COMPLETE
            and values == sorted(set(values), reverse=True)
            and values[-1] == optimum
        )
        assert all(bound <= optimum for bound, _ in bounds)
        # A search in a made-up box claims no bound, and that box is not exhausted before the optimum.
        bounded_early += any(objective > optimum for _, objective in bounds)
    assert bounded_early
