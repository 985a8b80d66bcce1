"""Branch and cut alone: its open nodes, its cuts on mixed programs, and float objectives."""

import itertools
import random
from functools import cache
from statistics import mean

import pytest

from tauten._engines.relaxed.branch_and_cut import BranchAndCut
from tauten._model import tuning
from tauten._model.reals import key_of
from tests.backend.faults import Fault, rig
from tests.backend.turns import hurry
from tests.flatzinc.in_process.programs import Program, lot_sizing, proved, watched

ALONE = (BranchAndCut,)


@cache
def covering(seed, is_mixed):
    """With its solutions. If it is mixed, a row may fall short at a price, and they fall short the least."""
    chance, program = random.Random(seed), Program()
    names = [program.variable(f"x{i}", 0, 1) for i in range(11)]
    rows = [[chance.randint(10, 60) for _ in names] for _ in range(3)]
    costs = [sum(column) + chance.randint(0, 20) for column in zip(*rows, strict=True)]
    shortfalls = [program.variable(f"s{i}", 0.0, 20.0) for i in range(3 * is_mixed)]
    needs = [sum(row) // 2 + 0.5 if is_mixed else sum(row) // 2 for row in rows]
    for i, row in enumerate(rows):
        terms = {x: -a for x, a in zip(names, row, strict=True)} | dict.fromkeys(shortfalls[i : i + 1], -1)
        program.add(terms, "le", -needs[i])
    prices = dict(zip(names, costs, strict=True)) | dict.fromkeys(shortfalls, 8)
    program.define("cost", prices, *((0.0, 9999.0) if is_mixed else (0, 9999)))
    solutions = []
    for x in itertools.product((0, 1), repeat=len(names)):
        short = [max(need - dot(row, x), 0.0) for row, need in zip(rows, needs, strict=True)]
        if max(short) <= 20 * is_mixed:
            values = (*x, *short[: len(shortfalls)])
            solutions.append((*values, dot(prices.values(), values)))
    return program, solutions


def dot(factors, values):
    return sum(a * x for a, x in zip(factors, values, strict=True))


def highest_bound(monkeypatch, seed, is_mixed):
    """Before the proof, as a share of the way from the plain relaxation's optimum to the true one."""
    program, solutions = covering(seed, is_mixed)
    optimum, relaxed = min(each[-1] for each in solutions), program.optimum(is_relaxed=True)
    best = sorted(solutions, key=lambda each: each[-1])[:100]
    rig(monkeypatch, Fault.NONE, [[key_of(x) if type(x) is float else x for x in each] for each in best])
    printed, turns = watched(monkeypatch, program.text(), ALONE, "-r", str(seed))
    assert optimum == proved(printed)
    highest = max(turn.bound for turn in turns[:-1])
    assert highest <= optimum + 1e-6
    return (highest - relaxed) / (optimum - relaxed)


@pytest.mark.parametrize("is_mixed", [False, True])
def test_the_bound_rises_from_the_roots_and_never_passes_the_optimum(monkeypatch, is_mixed):
    hurry(monkeypatch, 500)
    monkeypatch.setattr(tuning, "MOST_CUT_ROUNDS", 0)
    with_nodes = mean(highest_bound(monkeypatch, seed, is_mixed) for seed in range(4))
    # What is learnt raises the root's own bound too.
    monkeypatch.setattr(tuning, "MOST_OPEN_NODES", 0)
    at_root = mean(highest_bound(monkeypatch, seed, is_mixed) for seed in range(4))
    assert with_nodes > at_root + 0.15


@pytest.mark.parametrize("is_mixed", [False, True])
@pytest.mark.parametrize("most", [2, 5])
def test_the_optimum_is_the_same_with_room_for_few_open_nodes(monkeypatch, is_mixed, most):
    hurry(monkeypatch, 2000)
    monkeypatch.setattr(tuning, "MOST_OPEN_NODES", most)
    monkeypatch.setattr(tuning, "MOST_CUT_ROUNDS", most // 2)
    for seed in range(4):
        highest_bound(monkeypatch, seed, is_mixed)


@pytest.mark.parametrize("seed", range(4))
def test_cuts_close_lot_sizing_in_few_nodes(monkeypatch, seed):
    program, optimum = lot_sizing(seed, 40)
    printed, _ = watched(monkeypatch, program.text(), ALONE, most_ticks=10**8)
    assert optimum == proved(printed)
    assert int(printed.statistics["nodes"]) < 150


def fixed_charge_flow(seed):
    """Node 0 supplies the others. A ring of wide arcs sees to it that it can."""
    chance, program, costs, count = random.Random(seed), Program(), {}, 7
    demands = [chance.randint(5, 60) / 4 for _ in range(count)]
    ring = [(i, i + 1) for i in range(count - 1)]
    others = [(i, j) for i, j in itertools.permutations(range(count), 2) if j and j != i + 1]
    arcs = ring + chance.sample(others, 10)
    for i, j in arcs:
        capacity = 100.0 if (i, j) in ring else chance.choice((12.5, 30.0, 100.0))
        flow, is_open = program.variable(f"f{i}{j}", 0.0, capacity), program.variable(f"y{i}{j}", 0, 1)
        program.add({flow: 1, is_open: -capacity}, "le", 0)
        costs |= {flow: chance.randint(1, 12) / 4, is_open: chance.randint(20, 90)}
    for node in range(1, count):
        balance = {f"f{i}{j}": 1 if j == node else -1 for i, j in arcs if node in (i, j)}
        program.add(balance, "eq", demands[node])
    program.define("cost", costs, 0.0, 1e5)
    return program


def test_cuts_keep_the_cheapest_flow_with_fixed_charges(monkeypatch):
    cuts = 0
    for seed in range(6):
        program = fixed_charge_flow(seed)
        printed, _ = watched(monkeypatch, program.text(), ALONE)
        assert program.optimum() == proved(printed), seed
        cuts += int(printed.statistics["cuts"])
    assert cuts > 30


def transport(seed, size, has_subtotals, least_cost=0.0, least_subtotal=0.0):
    """Each source's costs have a subtotal, and so have those of each half of the sources."""
    chance, program, places = random.Random(seed), Program(), range(size)
    flows = [[program.variable(f"f{i}_{j}", 0.0, 50.0) for j in places] for i in places]
    for i in places:
        program.add(dict.fromkeys(flows[i], 1), "le", chance.randint(25, 40) + 0.5)
        program.add({row[i]: -1 for row in flows}, "le", -chance.randint(10, 24) - 0.25)
    costs = [{flow: chance.randint(4, 99) / 4 for flow in row} for row in flows]
    if has_subtotals:
        own = [program.define(f"source{i}", costs[i], least_subtotal, 1e5) for i in places]
        costs = [{program.define(f"half{k}", dict.fromkeys(own[k::2], 1), 0.0, 1e6): 1} for k in (0, 1)]
    # One whole variable makes it a matter for branch and cut.
    program.add({flows[0][0]: 1, program.variable("lorries", 0, 9): -7.5}, "le", 0)
    program.define(
        "cost", {x: a for terms in costs for x, a in terms.items()} | {"lorries": 3}, least_cost, 1e7
    )
    return program


def solved(monkeypatch, program):
    """Returns the pivots."""
    printed, _ = watched(monkeypatch, program.text(), ALONE)
    assert program.optimum() == proved(printed)
    return int(printed.statistics["lpIterations"])


@pytest.mark.parametrize("seed", range(3))
def test_subtotals_change_neither_the_optimum_nor_much_the_pivots(monkeypatch, seed):
    """Without prices for the subtotals' equations, it takes over four pivots for each source."""
    size = 20
    pivots = [solved(monkeypatch, transport(seed, size, each)) for each in (False, True)]
    assert max(pivots) < 3.3 * size


@pytest.mark.parametrize("has_subtotals", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_an_objectives_own_lower_bound_binds(monkeypatch, seed, has_subtotals):
    least = round(1.3 * transport(seed, 5, has_subtotals).optimum()) + 0.5
    program = transport(seed, 5, has_subtotals, least_cost=least)
    solved(monkeypatch, program)
    assert program.optimum() == pytest.approx(least)


@pytest.mark.parametrize("seed", range(3))
def test_a_subtotals_own_lower_bound_binds(monkeypatch, seed):
    program = transport(seed, 5, True, least_subtotal=150.0)
    assert program.optimum() > transport(seed, 5, True).optimum() + 1
    solved(monkeypatch, program)
