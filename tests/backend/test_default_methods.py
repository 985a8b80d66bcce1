"""The methods that only `auto` runs, each alone, against brute force."""

import itertools
import math
from dataclasses import replace
from functools import partial
from random import Random

import numpy as np
import pytest

import tauten
from tauten._driver.driver import Driver
from tauten._driver.solve import Solve
from tauten._engines.bit_matrices import BitMatrices
from tauten._engines.elimination import conditions
from tauten._engines.elimination.branching import Branching
from tauten._engines.elimination.decomposition import Decomposition
from tauten._model import tuning
from tauten._model.annotations import StatedSearch
from tauten._model.options import Settings
from tauten._model.query import Query, Wanted
from tauten._parallel.start import start_solving
from tests.backend.elimination_runs import SEEDS, query_for, run, with_objective
from tests.backend.networks import model_of
from tests.definitions import brute_force
from tests.definitions.network import CostTable, Linear, Network, table, tabulate
from tests.definitions.random_networks import binary_network, cost_network


def alone(engine, model, limit=None, **settings):
    return Solve(
        model,
        StatedSearch(),
        Settings(**settings),
        query_for(model, limit),
        partial(Driver, engines=[engine]),
    )


def on_matrices(network, monkeypatch, threads=1):
    class Leading(BitMatrices):
        def run(self, ticks, state):
            return super().run(ticks, replace(state, has_poor_nogoods=True))

    solver = alone(Leading, model_of(network), 1, threads=threads)
    return [tuple(row) for rows in solver.slices() for row in rows.tolist()], solver


def of_mixed_sizes(seed):
    """Domains that share a word, fill one, and take several. Tight, so that brute force is short."""
    chance = Random(seed)
    domains = [frozenset(range(chance.choice((2, 3, 5, 30, 64, 65, 130)))) for _ in range(4)]
    tables = []
    for x, y in itertools.combinations(range(4), 2):
        pairs = list(itertools.product(domains[x], domains[y]))
        tables.append(
            table((x, y), chance.sample(pairs, max(2, round(len(pairs) ** chance.uniform(0.5, 0.85)))))
        )
    return Network(tuple(domains), tables)


@pytest.mark.parametrize("probing_ticks", [-1, 10**7])
def test_bit_matrices_find_a_solution_just_if_there_is_one(monkeypatch, probing_ticks):
    monkeypatch.setattr(tuning, "BINARY_PROBING_TICKS", probing_ticks)
    monkeypatch.setattr(tuning, "RESTART_SCALE", 1)
    outcomes = set()
    for seed in range(2 * SEEDS):
        network = of_mixed_sizes(seed) if seed % 2 else binary_network(seed, 7, 3 + seed % 3)
        expected = brute_force.solutions(network)
        found, solver = on_matrices(network, monkeypatch)
        assert found[0] in expected if expected else not found and solver.complete, seed
        outcomes.add(bool(expected))
    assert outcomes == {False, True}


def test_bit_matrices_search_where_probing_cannot_refute(monkeypatch):
    pigeons = [tabulate(pair, range(5), lambda a, b: a != b) for pair in itertools.combinations(range(6), 2)]
    monkeypatch.setattr(tuning, "RESTART_SCALE", 2)
    found, solver = on_matrices(Network((frozenset(range(5)),) * 6, pigeons), monkeypatch)
    assert (found, solver.complete) == ([], True) and solver.counts["failures"] >= 120


def test_bit_matrices_on_threads_search_each_part_once(monkeypatch):
    for name, value in (
        ("SLICE_TICKS", 60),
        ("BINARY_PROBING_TICKS", -1),
        ("BINARY_RESTARTS", 1),
        ("RESTART_SCALE", 1),
    ):
        monkeypatch.setattr(tuning, name, value)
    for seed in range(SEEDS):
        network = binary_network(seed, 7, 4 + seed % 2)
        expected = brute_force.solutions(network)
        found, solver = on_matrices(network, monkeypatch, 3)
        assert found[0] in expected if expected else not found and solver.complete, seed
    pigeons = [tabulate(pair, range(6), lambda a, b: a != b) for pair in itertools.combinations(range(7), 2)]
    one, three = (
        on_matrices(Network((frozenset(range(6)),) * 7, pigeons), monkeypatch, n)[1] for n in (1, 3)
    )
    set_up = 3 * tuning.FIRST_SLICE_TICKS + tuning.SETUP_TICKS_PER_ARGUMENT["kernel"] * one._given.size
    assert three.complete and three.counts["failures"] >= math.factorial(6)
    assert three.ticks - set_up < 0.6 * (one.ticks - set_up)


def test_buckets_on_threads_count_the_colourings_of_a_complete_bipartite_graph():
    left, right, colours = 6, 6, 7
    edges = itertools.product(range(left), range(left, left + right))
    tables = [tabulate(pair, range(colours), lambda a, b: a != b) for pair in edges]
    network = Network((frozenset(range(colours)),) * (left + right), tables)

    def onto(used):
        return sum((-1) ** k * math.comb(used, k) * (used - k) ** left for k in range(used + 1))

    expected = sum(math.comb(colours, k) * onto(k) * (colours - k) ** right for k in range(1, colours))
    _, solver = run(model_of(network), 0, count=True, eliminate="adc", threads=3)
    assert (solver.counts["solutionCount"], solver.warnings) == (expected, [])


def test_an_odd_cycle_of_moves_is_refuted_without_a_decision(monkeypatch):
    moves = [tabulate((x, (x + 1) % 5), range(70), lambda a, b: abs(a - b) in (1, 3)) for x in range(5)]
    found, solver = on_matrices(Network((frozenset(range(70)),) * 5, moves), monkeypatch)
    assert (found, solver.complete, solver.counts["nodes"]) == ([], True, 0)


def test_the_pairs_that_a_path_rules_out_are_kept(monkeypatch):
    # x0 < x1 < x2 rules out x2 = x0 + 1, which has three pairs among the values that stay.
    tables = [tabulate(pair, range(6), lambda a, b: a < b) for pair in ((0, 1), (1, 2), (0, 2))]
    assert on_matrices(Network((frozenset(range(6)),) * 3, tables), monkeypatch)[1].counts["probedPairs"] == 3


def with_dense_costs(seed):
    chance = Random(seed)
    domains = tuple(frozenset(range(chance.randint(2, 3))) for _ in range(7))
    scopes = [*((x,) for x in range(7)), *chance.sample(list(itertools.combinations(range(7), 2)), 14)]
    costs = [
        CostTable(
            scope,
            {row: chance.randint(0, 1 + seed % 9) for row in itertools.product(*(domains[x] for x in scope))},
        )
        for scope in scopes
    ]
    return Network(domains, [tabulate((0, 1), range(3), lambda a, b: a != b)], costs=costs)


def test_best_first_search_keeps_the_optimum_and_never_passes_it(monkeypatch):
    monkeypatch.setattr(conditions, "has_cost_tables", lambda problem, network: True)
    monkeypatch.setattr(tuning, "SLICE_TICKS", 300)
    for seed in range(2 * SEEDS):
        network = with_dense_costs(seed) if seed % 3 else cost_network(seed, terms=9, hard=seed % 4)
        least = brute_force.minimum_cost(network)
        solver = alone(Branching, with_objective(network), eliminate_arity=seed % 4 - 1)
        for _ in solver.slices():
            assert least is None or solver.objective_bound is None or solver.objective_bound <= least, seed
        assert (solver.complete, solver.objective) == (True, least), seed


def in_clusters(seed):
    """Triangles that hang on none, one or two earlier variables, with some pairs forbidden."""
    chance, scopes = Random(seed), []
    for first in range(0, 9, 3):
        members = [
            *chance.sample(range(max(first - 3, 0), first), min(first, chance.randint(0, 2))),
            *range(first, first + 3),
        ]
        scopes += itertools.combinations(sorted(members), 2)
    domains = tuple(frozenset(range(chance.randint(2, 3))) for _ in range(9))
    rows = {scope: list(itertools.product(*(domains[x] for x in scope))) for scope in scopes}
    hard = [table(scope, chance.sample(rows[scope], 3)) for scope in chance.sample(scopes, 1 + seed % 5)]
    return Network(
        domains,
        hard,
        costs=[CostTable(scope, {row: chance.randint(0, 9) for row in rows[scope]}) for scope in rows],
    )


def test_the_clusters_optima_make_up_the_optimum(monkeypatch):
    monkeypatch.setattr(conditions, "require_too_wide", lambda problem, network: ())
    monkeypatch.setattr(tuning, "SMALLEST_CLUSTER", 1)
    monkeypatch.setattr(tuning, "SLICE_TICKS", 4000)
    outcomes = set()
    for seed in range(SEEDS):
        network = in_clusters(seed)
        least, solver = brute_force.minimum_cost(network), alone(Decomposition, with_objective(network))
        for _ in solver.slices():
            assert least is None or solver.objective_bound is None or solver.objective_bound <= least, seed
        assert (solver.complete, solver.objective) == (True, least), seed
        outcomes.add(least is None)
    assert False in outcomes


@pytest.mark.parametrize("learning", ["on", "off"])
def test_the_tree_search_keeps_the_optimum_under_soft_arc_consistency(learning):
    prunings = 0
    for seed in range(SEEDS):
        network = replace(
            with_dense_costs(seed), linears=[Linear((1, -1, 1, 1, 1), (0, 2, 3, 5, 6), seed % 4)]
        )
        weight = (1, -1, 1000)[seed % 3]
        model = with_objective(network, weight)
        model.auxiliary = np.arange(model.outputs.max() + 1, model.variable_count)
        solver = run(model, learning=learning, singleton="off", relaxation="off")[1]
        assert (solver.complete, solver.objective) == (True, weight * brute_force.minimum_cost(network)), seed
        prunings += solver.counts.get("softArcPrunings", 0)
    assert prunings > SEEDS


def test_the_tree_search_has_turns_before_a_long_elimination_of_unary_costs():
    model = tauten.Model()
    duty, pay = model.integer(0, 2, shape=(4, 7)), [[10, 14, 0], [12, 15, 0], [11, 19, 0], [16, 20, 0]]
    model.add([(duty == 0).sum(axis=0) == 1, (duty == 1).sum(axis=0) == 1, (duty != 2).sum(axis=1) <= 4])
    model.add((duty[:, :-1] == 1).implies(duty[:, 1:] == 2))
    model.minimize(sum(tauten.element(pay[nurse], duty[nurse]).sum() for nurse in range(4)))
    solver = start_solving(model._builder.draft.model(), StatedSearch(), Settings(), Query(Wanted.BEST))
    for _ in itertools.takewhile(lambda _: solver.strategy != "tree search", solver.slices()):
        assert solver.strategy != "elimination" and not solver.complete
    assert solver.strategy == "tree search"
