"""Every method of elimination against brute force."""

import itertools
from dataclasses import replace
from random import Random

import pytest

from tauten._model import tuning
from tauten._model.annotations import Phase, StatedSearch, ValueChoice
from tauten._model.columns import Ragged
from tauten._model.errors import TautenError
from tauten._model.kinds import CIRCUIT
from tests.backend.elimination_runs import SEEDS, run, with_objective
from tests.backend.networks import model_of
from tests.backend.turns import hurry
from tests.definitions import brute_force
from tests.definitions.network import CostTable, Network, tabulate
from tests.definitions.random_networks import binary_network, cost_network, sparse_network

LISTS = [
    {"eliminate": "adc"},
    {"eliminate": "adc-neg"},
    {"eliminate": "adc-f"},
    {"eliminate": "adc-f", "join_order": "nogoods"},
]


def searches(seed):
    pick = Random(seed).choice
    return [
        {
            "eliminate": "search",
            "eliminate_arity": arity,
            "binary": pick(["fc", "fc", "ac", "ac", "maxrpc3", "lmaxrpc3rm"]),
            "singleton": pick(["off", "off", "root", "search"]),
            "branching": pick(["auto", "2-way", "d-way", "split"]),
            "var_order": pick(["auto", "lex", "deg", "dom", "dom/deg", "dom/ddeg", "dom/wdeg"]),
        }
        for arity in (-1, 0, 1, 2, 3, 9)
    ]


def some_network(seed):
    return sparse_network(seed, constraints=4 + seed % 6) if seed % 3 else binary_network(seed, 5 + seed % 2)


def some_costs(seed):
    if seed % 2:
        return cost_network(seed, terms=9, hard=seed % 5)
    network, generator = binary_network(seed, size=3), Random(seed)
    costs = [
        CostTable(table.scope, {row: generator.randint(0, 1 + seed % 7) for row in table.tuples})
        for table in network.tables
    ]
    return replace(network, tables=network.tables[: seed % 3], costs=costs)


def assert_optimal(network, weight, found, solver):
    least = brute_force.minimum_cost(network)
    assert solver.complete
    assert solver.objective == (None if least is None else weight * least)
    feasible = set(brute_force.solutions(network))
    costs = [brute_force.cost(network, row[:-1]) for row in found]
    assert all(row[:-1] in feasible for row in found)
    assert [row[-1] for row in found] == [weight * cost for cost in costs]
    assert costs == sorted(set(costs), reverse=True)


def test_each_solution_is_found_and_counted_once():
    for seed in range(SEEDS):
        network = some_network(seed)
        shown = [x for x in range(len(network.domains)) if seed % 2 or Random(seed + x).random() < 0.6]
        expected = sorted({tuple(row[x] for x in shown) for row in brute_force.solutions(network)})
        model = model_of(network)
        model.outputs = model.outputs[shown]
        for settings in [{}, *LISTS, *searches(seed)]:
            found, solver = run(model, **settings)
            assert (sorted(found), solver.complete) == (expected, True), (seed, settings)
            found, solver = run(model, 0, count=True, **settings)
            assert (found, solver.counts["solutionCount"]) == ([], len(expected)), (seed, settings)


def test_the_optimum_is_that_of_brute_force():
    for seed in range(SEEDS):
        network, weight = some_costs(seed), (1, -1, 300, -(10**9))[seed // 2 % 4]
        model = with_objective(network, weight)
        for settings in [{}, {"eliminate": "adc"}, *searches(seed)]:
            assert_optimal(network, weight, *run(model, **settings))


@pytest.mark.parametrize("end", ["lower", "upper"])
def test_the_objectives_own_bounds_are_kept(end):
    for seed in range(SEEDS // 2):
        network = cost_network(seed, variables=4, terms=3, hard=0)
        costs = sorted(brute_force.cost(network, row) for row in brute_force.solutions(network))
        model, bound = with_objective(network), costs[0] + seed % 4 - 1
        getattr(model, end)[model.objective] = bound
        left = [cost for cost in costs if (cost >= bound if end == "lower" else cost <= bound)]
        for method in ("auto", "adc", "search"):
            assert run(model, eliminate=method)[1].objective == min(left, default=None)


@pytest.mark.parametrize("least_share", [100, 2])
def test_presolve_leaves_search_what_a_global_constraint_needs(monkeypatch, least_share):
    hurry(monkeypatch, 600)
    monkeypatch.setattr(tuning, "LEAST_SHARES", (least_share, 1, 1))
    eliminated = 0
    for seed in range(SEEDS):
        given = cost_network(seed, variables=7, terms=4, hard=3)
        network = replace(given, domains=[{0, 1, 2}] * 3 + given.domains[3:])
        weight = (1, -2)[seed % 2]
        model, satisfaction = with_objective(network, weight), model_of(network)
        for each in (model, satisfaction):
            each.add(CIRCUIT, variables=Ragged.of_rows([each.outputs[:3]]), least=0, may_skip=0)
        tours = tabulate((0, 1, 2), range(3), lambda *row: row in ((1, 2, 0), (2, 0, 1)))
        network = replace(network, tables=[*network.tables, tours])
        found, solver = run(model)
        assert_optimal(network, weight, found, solver)
        eliminated += solver.counts["eliminatedVariables"]
        feasible, (found, _) = brute_force.solutions(network), run(satisfaction, 1)
        assert len(found) == bool(feasible) and set(found) <= set(feasible)
    assert eliminated > SEEDS // 2


@pytest.mark.parametrize("list_slices", [1, 100])
def test_auto_is_right_where_dense_tables_do_not_fit(monkeypatch, list_slices):
    hurry(monkeypatch, 300)
    monkeypatch.setattr(tuning, "MOST_BUCKET_TUPLES", 1)
    monkeypatch.setattr(tuning, "LIST_BYTES", 100 * list_slices**3)
    for seed in range(SEEDS):
        network = some_network(seed)
        feasible, (found, solver) = brute_force.solutions(network), run(model_of(network), 1)
        assert len(found) == bool(feasible) and set(found) <= set(feasible)
        assert solver.complete or found
        network = some_costs(seed)
        assert_optimal(network, 1, *run(with_objective(network)))


def test_a_stated_search_decides_the_first_solution():
    for seed in range(SEEDS):
        network = some_costs(seed)
        model, satisfaction = with_objective(network), model_of(network)
        stated = StatedSearch([Phase(model.outputs, value_choice=ValueChoice.INDOMAIN_MAX)])
        feasible = brute_force.solutions(network)[::-1]
        assert run(satisfaction, 1, stated)[0] == feasible[:1]
        best = sorted(feasible, key=lambda row: brute_force.cost(network, row))
        assert [row[:-1] for row in run(model, None, stated)[0][-1:]] == best[:1]


def colouring(count, edges, colours):
    return model_of(
        Network([set(range(colours))] * count, [tabulate(e, range(colours), int.__ne__) for e in edges])
    )


def test_counts_are_exact_beyond_64_bits():
    length, colours = 200, 5
    cycle = colouring(length, [(x, (x + 1) % length) for x in range(length)], colours)
    chromatic_polynomial = (colours - 1) ** length + (colours - 1)
    assert run(cycle, 0, count=True)[1].counts["solutionCount"] == chromatic_polynomial


@pytest.mark.parametrize("settings", [*LISTS[:3], {"eliminate": "search", "eliminate_arity": 20}])
def test_a_forced_method_stops_at_the_memory_limit(settings):
    clique = colouring(12, itertools.combinations(range(12), 2), 12)
    width = "" if settings["eliminate"] == "search" else "induced width 11"
    with pytest.raises(TautenError, match=rf"needs at least [\d,]+ MB at {width}.*--memory-limit is 1 MB"):
        run(clique, 1, memory_limit=1, **settings)
    ((*found,),), _ = run(clique, 1, memory_limit=1)
    assert len(set(found)) == 12


def test_what_cannot_be_done_is_refused_by_name():
    model = with_objective(cost_network(0))
    with pytest.raises(TautenError, match="adc-f stores nogoods"):
        run(model, eliminate="adc-f")
    with pytest.raises(TautenError, match=r"--count .* has an objective"):
        run(model, count=True)
    model.add(CIRCUIT, variables=Ragged.of_rows([model.outputs]), least=0, may_skip=0)
    with pytest.raises(TautenError, match="adc cannot apply: a constraint of kind circuit"):
        run(model, eliminate="adc")
