"""Looks at the deadline, and the limit on memory, on the benchmark's shapes. Nothing here is timed."""

import itertools
import math
import traceback

import numpy as np
import pytest
from responsiveness import SHAPES

import tauten
from tauten._engines import local_search
from tauten._engines.elimination import method
from tauten._engines.kernel import loading
from tauten._engines.kernel.relaxation import LoadedRelaxation
from tauten._kernel import Lookout
from tauten._model import memory, tuning
from tauten._model.columns import concatenated, lexical_order
from tauten._model.deadline import OutOfTime
from tauten._structure.clusters import decompose
from tauten._structure.orders import graph_of
from tauten_comparisons._fuzzing.hurry import HURRIED


def shaped(name, size):
    model = tauten.Model()
    SHAPES[name](model, size, np.random.default_rng(0))
    return model


class SetAtLook:
    def __init__(self, count=math.inf):
        self.looks, self._count = 0, count

    def is_set(self):
        self.looks += 1
        return self.looks > self._count


class SetAfterTurns(SetAtLook):
    """It counts only the looks between turns."""

    def is_set(self):
        callers = {frame.f_code.co_name for frame, _ in traceback.walk_stack(None)}
        return "look" not in callers and super().is_set()


@pytest.fixture
def hurried(monkeypatch):
    for name, value in (HURRIED | {"SECONDS_BETWEEN_LOOKS": 0}).items():
        monkeypatch.setattr(tuning, name, value)


@pytest.mark.parametrize("name", SHAPES)
def test_looking_does_not_change_the_search(monkeypatch, name):
    model, results = shaped(name, 1000), []
    for seconds in (0, math.inf):
        monkeypatch.setattr(tuning, "SECONDS_BETWEEN_LOOKS", seconds)
        results.append(model.solve(stop=SetAfterTurns(5)))
    assert results[0].statistics["workTicks"] == results[1].statistics["workTicks"] > 0


@pytest.mark.parametrize("options", [{}, {"eliminate": "off"}, {"eliminate": "off", "threads": 2}])
def test_a_stop_at_any_look_claims_nothing_false(hurried, options):
    chance, model = np.random.default_rng(1), tauten.Model()
    x = model.integer(0, 3, shape=7)
    tables = {pair: chance.integers(9, size=(4, 4)) for pair in itertools.combinations(range(7), 2)}
    model.minimize(sum(tauten.element(table, x[a], x[b]) for (a, b), table in tables.items()))
    every = np.indices([4] * 7)
    optimum = sum(table[every[a], every[b]] for (a, b), table in tables.items()).min()
    whole = SetAtLook()
    assert model.solve(stop=whole, **options).solution.objective == optimum
    statuses = set()
    for count in np.unique(np.geomspace(1, whole.looks, 40).astype(int) - 1).tolist():
        result = model.solve(stop=SetAtLook(count), **options)
        statuses.add(result.status)
        assert result.bound is None or result.bound <= optimum
        assert result.status is not tauten.Status.OPTIMAL or result.solution.objective == optimum
    assert tauten.Status.UNKNOWN in statuses and tauten.Status.UNSATISFIABLE not in statuses


@pytest.mark.parametrize(
    ("name", "size", "module", "caller", "options"),
    [
        ("long_table", 5000, loading, "post", {}),
        ("colouring", 3000, loading, "fill", {}),
        ("knapsacks", 10_000, loading, "run", {}),
        ("knapsacks", 10_000, loading, "__init__", {"relaxation": "root"}),
        ("curved_floats", 10_000, loading, "run", {}),
        ("many_tables", 1000, local_search, "_made", {"local_search": "only"}),
        ("cost_tables", 10_000, method, "_advance", {}),
        ("grid", 10_000, method, "_advance", {"eliminate": "adc", "threads": 2}),
    ],
)
def test_the_kernel_unwinds_from_a_look(monkeypatch, name, size, module, caller, options):
    """`caller` is the function that called the kernel."""
    callers = []

    def look():
        callers.append(traceback.extract_stack(limit=2)[0].name)
        if callers[-1] == caller:
            raise OutOfTime

    monkeypatch.setattr(module, "lookout", lambda: Lookout(look, 0))
    result = shaped(name, size).solve(stop=SetAfterTurns(50), **options)
    assert result.status in (tauten.Status.UNKNOWN, tauten.Status.SATISFIED)
    assert callers.count(caller) == 1 and callers[-1] == caller


@pytest.mark.parametrize("most_ticks", [0, 25_000, 35_000, math.inf])
def test_a_decomposition_is_valid_wherever_its_planning_stops(most_ticks):
    cliques = [range(first, first + 6) for first in range(0, 40, 4)]
    clusters = decompose(graph_of(42, cliques), [2] * 42, 4, 1, most_ticks).subtree()
    assert sorted(x for cluster in clusters for x in cluster.own) == list(range(42))
    for clique in cliques:
        assert any(set(clique) <= {*cluster.own, *cluster.separator} for cluster in clusters)
    for cluster in clusters:
        assert all(set(child.separator) <= {*cluster.own, *cluster.separator} for child in cluster.children)
    assert (len(clusters) == 1, len(clusters) == len(cliques)) == (most_ticks == 0, most_ticks == math.inf)


@pytest.mark.parametrize(("megabytes", "is_copied"), [(5, False), (1000, True)])
def test_the_rows_of_tables_count_against_the_memory_limit(monkeypatch, hurried, megabytes, is_copied):
    """Its 720,000 values take 5.5 MB."""
    monkeypatch.setattr(memory, "resident_bytes", lambda: 0)
    result = shaped("many_tables", 4000).solve(
        stop=SetAfterTurns(40), memory_limit=megabytes, eliminate="off"
    )
    assert ("ticksOfLocalSearch" in result.statistics, "ticksOfSymmetry" in result.statistics) == (
        is_copied,
    ) * 2


def test_a_relaxation_has_fewer_terms_under_a_memory_limit(monkeypatch):
    monkeypatch.setattr(memory, "resident_bytes", lambda: 0)
    counts, make = [], LoadedRelaxation.__init__

    def counted(relaxation, *arguments):
        make(relaxation, *arguments)
        counts.append(len(relaxation.program.terms))
        raise OutOfTime

    monkeypatch.setattr(LoadedRelaxation, "__init__", counted)
    for megabytes in (10, 1000):
        shaped("roster", 5000).solve(relaxation="root", eliminate="off", memory_limit=megabytes)
    assert 0 < 2 * counts[0] < counts[1]


def test_permutations_past_their_budget_lose_no_solution(monkeypatch):
    """There are 576 Latin squares of order 4. The clauses of a line take 3,200 bytes."""
    model, sizes = shaped("latin_square", 16), []

    def measured(kernel, *arguments):
        loading.fill(kernel, *arguments)
        sizes.append(kernel.size())

    monkeypatch.setattr("tauten._engines.kernel.shared.fill", measured)
    for budget in (0, 7000, 10**6):
        monkeypatch.setattr("tauten._engines.kernel.levels.memory_beside_others", lambda _, most=budget: most)
        assert model.count(eliminate="off") == 576
    assert sizes[0] < sizes[1] < sizes[2]


@pytest.mark.parametrize("widths", [[1], [3, 5000], [2**20] * 4, [7, 2**63 - 1, 2], [2**40, 1, 2**40]])
def test_long_keys_are_ordered_as_tuples_are(widths):
    chance = np.random.default_rng(0)
    keys = [chance.choice(chance.integers(-width + 1, width, 20), 5000) for width in widths]
    tuples = list(zip(*(key.tolist() for key in reversed(keys)), strict=True))
    assert lexical_order(keys).tolist() == sorted(range(5000), key=tuples.__getitem__)


def test_long_parts_are_joined_in_order():
    whole = np.arange(3_000_000)
    assert np.array_equal(concatenated(np.split(whole, [5, 5, 2_500_000])), whole)
