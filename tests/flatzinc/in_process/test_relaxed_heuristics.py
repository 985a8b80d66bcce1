"""The heuristics that search a sketch of the relaxation, each beside branch and cut alone."""

import itertools
import random

import pytest

from tauten._engines.relaxed import heuristic
from tauten._engines.relaxed.branch_and_cut import BranchAndCut
from tauten._engines.relaxed.jumps import Jumps
from tauten._engines.relaxed.parts import Parts
from tauten._model import tuning
from tests.backend.turns import hurry
from tests.flatzinc.in_process.programs import Program, lot_sizing, proved, watched


@pytest.fixture(autouse=True)
def short_turns(monkeypatch):
    hurry(monkeypatch, 5000)
    monkeypatch.setattr(tuning, "PART_TICKS", 200_000)


def hold_back(monkeypatch, good_cost, most_ticks):
    """Once it has solved the root, branch and cut waits for a solution that is so good, or for so long."""

    def is_ready(self, state):
        is_good = state.best and self._problem.model.measure(state.best.cost) <= good_cost
        return is_good or state.ticks > most_ticks or not (self._relaxation and self._kernel.root_optima())

    monkeypatch.setattr(BranchAndCut, "is_ready", is_ready)


def planted_cover(seed, size=30, width=5):
    """With its optimum. No set costs under ten an element, and some that cost just that are a partition."""
    chance, program = random.Random(seed), Program()
    order = chance.sample(range(size), size)
    sets = [(order[first : first + width], 10 * width) for first in range(0, size, width)]
    sets += [(chance.sample(order, width), 10 * width + chance.randint(0, 1)) for _ in range(3 * size)]
    chance.shuffle(sets)
    costs = {program.variable(f"x{i}", 0, 1): cost for i, (_, cost) in enumerate(sets)}
    for element in order:
        program.add({f"x{i}": -1 for i, (members, _) in enumerate(sets) if element in members}, "le", -1)
    program.define("cost", costs, 0, 10**5)
    return program, 10 * size


@pytest.mark.parametrize(
    ("kind", "make"),
    [(Jumps, planted_cover), (Parts, planted_cover), (Parts, lambda seed: lot_sizing(seed, 14))],
    ids=["jumps", "parts", "mixed parts"],
)
def test_a_heuristic_is_the_finder_of_a_good_solution(monkeypatch, kind, make):
    for seed in range(3):
        program, optimum = make(seed)
        hold_back(monkeypatch, 1.02 * optimum, 10**8)
        printed, turns = watched(monkeypatch, program.text(), (BranchAndCut, kind))
        assert optimum == proved(printed)
        assert next(turn.engine for turn in turns if turn.cost <= 1.02 * optimum) == kind.name


def test_jumps_have_no_turn_without_local_search(monkeypatch):
    text = planted_cover(0)[0].text()
    for flags, expected in (((), True), (("--local-search", "off"), False)):
        printed, turns = watched(monkeypatch, text, (BranchAndCut, Jumps), *flags)
        assert (proved(printed), any(turn.engine == Jumps.name for turn in turns)) == (300, expected)


@pytest.mark.parametrize("kind", [Jumps, Parts])
def test_a_constraint_without_rows_refuses_proposals_and_the_optimum_is_still_proved(monkeypatch, kind):
    """It forbids the sum that the cheapest solution of the rows has under random weights."""
    hold_back(monkeypatch, 0, 500_000)
    verdicts, complete = [], heuristic.complete
    monkeypatch.setattr(heuristic, "complete", lambda *a: (verdicts.append(complete(*a)), verdicts[-1])[1])
    for seed in range(3):
        chance, program = random.Random(seed), Program()
        names = [program.variable(f"x{i}", 0, 1) for i in range(11)]
        *rows, costs, weights = ([chance.randint(10, 60) for _ in names] for _ in range(6))
        for row in rows:
            program.add({x: -a for x, a in zip(names, row, strict=True)}, "le", -(sum(row) // 2))
        program.define("cost", dict(zip(names, costs, strict=True)), 0, 999)
        solutions = sorted(
            (sum(itertools.compress(costs, x)), sum(itertools.compress(weights, x)))
            for x in itertools.product((0, 1), repeat=len(names))
            if all(sum(itertools.compress(row, x)) >= sum(row) // 2 for row in rows)
        )
        forbidden = solutions[0][1]
        more = f"constraint int_lin_ne({weights},[{','.join(names)}],{forbidden});"
        printed, _ = watched(monkeypatch, program.text(more), (BranchAndCut, kind))
        assert proved(printed) == next(cost for cost, weight in solutions if weight != forbidden)
    assert not all(is_whole for _, is_whole in verdicts)
