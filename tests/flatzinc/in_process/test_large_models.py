"""The forms that only large models and long runs meet, forced on small ones, against brute force."""

import itertools
import json
import math
import random

import pytest

from tauten._engines.kernel.kernels import Kernels
from tauten._engines.kernel.role import Role
from tauten._engines.kernel.turn import KernelTurn, Outcome
from tauten._model import memory, tuning
from tests.backend.faults import Fault, rig
from tests.flatzinc.in_process.harness import SEEDS, solve
from tests.flatzinc.in_process.printed import COMPLETE, UNSATISFIABLE, run
from tests.flatzinc.in_process.test_parallel import (
    SEARCH_ONLY,
    pigeons,
    placements,
    problem_of,
    projected_model,
    queens,
    rows_of,
)
from tests.flatzinc.in_process.test_portfolio import turns, weighted_cover  # noqa: F401


@pytest.fixture
def as_if_large(monkeypatch):
    for name, value in (
        ("LARGE_MODEL", 0),
        ("MOST_ROWS_AT_ONCE", 2),
        ("MOST_STRONG_ALL_DIFFERENTS", 0),
        ("LEAST_VARIABLES_FOR_PLAIN_DIVE", 0),
        ("MOST_STEPS_KEPT", 2),
        ("FIRST_SLICE_TICKS", 50),
    ):
        monkeypatch.setattr(tuning, name, value)


def test_pieces_and_a_first_plain_dive_change_no_answer(as_if_large):
    for seed in range(SEEDS // 2):
        text, expected = projected_model(f"large{seed}")
        solutions = run(text, "-a", *SEARCH_ONLY).solutions
        assert sorted(tuple(map(json.loads, each.values())) for each in solutions) == expected, text
        text, optimum = weighted_cover(seed)
        printed = run(text, *SEARCH_ONLY)
        assert (printed.values("cost"), printed.status) == ([optimum], COMPLETE)
    assert sorted(rows_of(run(queens(6), "-a", *SEARCH_ONLY))) == placements(6)


def test_a_dive_that_is_stuck_gives_way_to_learning(as_if_large):
    printed = run(
        pigeons(5), "-s", "--linear", "bc", "--singleton", "off", "--relaxation", "off", *SEARCH_ONLY
    )
    assert printed.status == UNSATISFIABLE and int(printed.statistics["backjumps"]) > 0


def test_one_propagator_serves_a_short_all_different(as_if_large):
    text = "".join(f"var 1..4: {name};" for name in "abcde")
    text += "constraint fzn_all_different_int([a,b,c,d]); constraint fzn_all_different_int([d,e,a,2]);"
    expected = [
        (a, b, c, d, e)
        for a, b, c, d, e in itertools.product(range(1, 5), repeat=5)
        if len({a, b, c, d}) == len({d, e, a, 2}) == 4
    ]
    found, kernel = solve(text + "solve satisfy;", expected, binary="ac", tables="ct")
    assert sorted(found) == expected and kernel.statistics()["propagators"] == 2


def test_sums_on_either_side_of_32_bits_agree_with_brute_force():
    for seed in range(SEEDS // 2):
        chance, count = random.Random(seed), 3 + seed % 7
        scales = (1, 2**29, 2**31 - 2, 2**40)
        rows = [
            [chance.choice(scales) * chance.choice((-1, 1)) + chance.randint(0, 3) for _ in range(count)]
            for _ in range(3)
        ]
        rows = [(factors, sum(factors) // 2) for factors in rows]
        names = ",".join(f"x{i}" for i in range(count))
        text = "".join(f"var 0..{1 + (i < 2)}: x{i};" for i in range(count))
        text += "".join(f"constraint int_lin_le({factors},[{names}],{most});" for factors, most in rows)
        expected = [
            x
            for x in itertools.product(*(range(2 + (i < 2)) for i in range(count)))
            if all(sum(map(int.__mul__, factors, x)) <= most for factors, most in rows)
        ]
        assert sorted(solve(text + "solve satisfy;", expected, presolve="off")[0]) == expected, text


@pytest.mark.parametrize("learning", ["on", "off"])
def test_chains_that_are_joined_arc_by_arc_count_the_circuits(learning):
    count = 7
    text = "".join(f"var 1..{count}: x{i} :: output_var;" for i in range(count))
    names = ",".join(f"x{i}" for i in range(count))
    cycles = {size: math.comb(count, size) * math.factorial(size - 1) for size in range(2, count + 1)}
    for predicate, expected in (
        ("tauten_circuit", cycles[count]),
        ("tauten_subcircuit", 1 + sum(cycles.values())),
    ):
        model = text + f"constraint {predicate}([{names}],1); solve satisfy;"
        printed = run(model, "--count", "--learning", learning, *SEARCH_ONLY)
        assert int(printed.statistics["solutionCount"]) == expected


def most_clause_bytes(monkeypatch, budget):
    monkeypatch.setattr(tuning, "CLAUSE_BYTES", budget)
    kernel = Kernels(problem_of(pigeons(7), linear="bc", singleton="off"), Role()).main
    sizes = []
    while (outcome := kernel.run(2000, 1)[0]) == Outcome.PAUSED:
        sizes.append(kernel.clause_bytes())
    assert outcome == Outcome.EXHAUSTED
    return max(sizes)


def test_even_the_best_clauses_give_way_to_the_budget(monkeypatch):
    monkeypatch.setattr(tuning, "GLUE_LBD", 1000)
    budget = 20_000
    assert most_clause_bytes(monkeypatch, 2**30) > 3 * budget > 2 * most_clause_bytes(monkeypatch, budget)


def test_no_solution_is_lost_under_a_budget_that_holds_hardly_a_clause(monkeypatch):
    monkeypatch.setattr(tuning, "CLAUSE_BYTES", 100)
    rig(monkeypatch, Fault.NONE, placements(8))
    assert sorted(rows_of(run(queens(8), "-a", "--learning", "on", *SEARCH_ONLY))) == placements(8)


def test_near_the_memory_limit_it_sheds_makes_no_second_kernel_and_goes_on(monkeypatch, turns):  # noqa: F811
    sizes = itertools.count(90 * 2**20, 2**20)
    monkeypatch.setattr(memory, "resident_bytes", lambda: next(sizes))
    monkeypatch.setattr(tuning, "NEGLIGIBLE_BYTES", 0)
    budgets, users = [], {}

    def begin(turn, kernel, *arguments, original=KernelTurn.__init__):
        assert users.setdefault(kernel.problem.memory, kernel) is kernel, "a second kernel"
        budgets.append(kernel.problem.memory.clause_bytes)
        original(turn, kernel, *arguments)

    monkeypatch.setattr(KernelTurn, "__init__", begin)
    for seed in range(6):
        text, optimum = weighted_cover(seed)
        printed = run(text, "-f", "-s", "--memory-limit", "100", "--singleton", "off", *SEARCH_ONLY)
        assert (printed.values("cost"), printed.status) == ([optimum], COMPLETE)
        assert int(printed.statistics["memorySheddings"]) > 0
    assert turns["_start"] and min(budgets) < max(budgets) < 100 * 2**20 / 8
