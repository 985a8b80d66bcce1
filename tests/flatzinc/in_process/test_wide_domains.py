"""Creeping bounds and values tried in turn must not be the way to an answer. Work is counted in ticks."""

import itertools
import random

import pytest

from tauten._model import tuning
from tests.flatzinc.in_process.harness import SEEDS, mixed_model, solve
from tests.flatzinc.in_process.printed import COMPLETE, UNSATISFIABLE, run

WIDE = "".join(f"var 0..{10**9}: {name} :: output_var;" for name in "xyz")


def run_briefly(text, *flags):
    printed = run(text, "-s", "-t", "20000", *flags)
    assert int(printed.statistics["workTicks"]) < 10**7
    return printed


def test_parity_rules_out_the_value_that_is_tried_first():
    printed = run_briefly(
        WIDE + "var 0..1: r :: output_var; constraint int_lin_eq([1,-2],[x,y],0);"
        "constraint int_lin_eq([1,-2,-1],[x,z,r],0);"
        "solve :: int_search([r,x],input_order,indomain_max,complete) satisfy;"
    )
    assert (printed.values("r"), printed.values("x")) == ([0], [10**9])


@pytest.mark.parametrize(
    "constraints",
    [
        ["int_mod(x,6,1)", "int_mod(x,4,2)"],
        ["int_lin_eq([6,10,-14],[x,y,z],1)"],
        ["int_lin_eq([1,-3],[x,y],1)", "int_lin_eq([1,-6],[x,z],2)"],
        ["int_lt(x,y)", "int_lt(y,z)", "int_lt(z,x)"],
    ],
)
def test_a_contradiction_is_found_at_once(constraints):
    text = WIDE + "".join(f"constraint {each};" for each in constraints) + "solve satisfy;"
    assert run_briefly(text).status == UNSATISFIABLE


def test_an_objective_that_would_climb_by_one_jumps():
    printed = run_briefly(
        WIDE + f"constraint int_lin_le([3,1],[x,y],{10**9}); constraint int_lin_eq([4,1,-2],[x,y,z],0);"
        "solve :: int_search([x,y],input_order,indomain_min,complete) maximize z;",
    )
    assert (printed.values("z"), printed.status) == ([4 * (10**9 // 3) // 2], COMPLETE)


@pytest.fixture
def impatience(monkeypatch):
    """Small domains are treated as wide ones."""
    for name in ("CREEPING_WIDTH", "BISECTED_WIDTH", "MOST_WALKED_VALUES"):
        monkeypatch.setattr(tuning, name, 2)
    monkeypatch.setattr(tuning, "CREEPING_PRUNINGS", 7)
    monkeypatch.setattr(tuning, "CREEPING_PRUNINGS_PER_VARIABLE", 0)


def test_congruences_and_halving_keep_every_solution(impatience):
    for seed in range(SEEDS):
        chance = random.Random(seed)
        a, b, c, d = (chance.choice((-6, -4, -3, 2, 3, 5, 6)) for _ in range(4))
        period, rest, total = chance.randint(2, 5), chance.randint(-1, 1), chance.randint(-9, 9)
        text = (
            "var -14..14: x; var -14..14: y; var -14..14: z; var -1..1: r;"
            f"constraint int_lin_eq([{a},{b},1],[x,y,r],{total}); constraint int_mod(z,{period},{rest});"
            f"constraint int_lin_le([{c},{d}],[x,z],3); constraint int_lin_le([{-c},{-d}],[x,z],20);"
            "solve :: int_search([x,y,z,r],input_order,indomain_min,complete) satisfy;"
        )
        expected = [
            (x, y, z, r)
            for x, y, z in itertools.product(range(-14, 15), repeat=3)
            if abs(r := total - a * x - b * y) <= 1
            and abs(z) % period * (1 if z > 0 else -1) == rest
            and -20 <= c * x + d * z <= 3
        ]
        for learning in ("on", "off"):
            assert sorted(solve(text, expected, learning=learning)[0]) == expected, text


def test_mixed_constraints_keep_their_optimum_when_everything_seems_to_creep(impatience):
    for seed in range(SEEDS):
        model = mixed_model(f"creeping{seed}")
        expected = model.solutions()
        for x in model.variables[:2]:
            found, _ = solve(text := model.text(f"maximize {x}"), expected)
            assert found[-1][-1] == max(solution[x.index] for solution in expected), text
