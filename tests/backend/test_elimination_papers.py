"""Orders and methods against the two papers' definitions and worked examples."""

from random import Random

import pytest

from tauten import _kernel
from tauten._engines.elimination.lists import Form
from tauten._model.columns import ints
from tauten._structure.network import Effort, network_of
from tauten._structure.orders import Heuristic, best_order, branched_variables, graph_of, greedy_order
from tests.backend.elimination_runs import SEEDS, run
from tests.backend.networks import model_of
from tests.definitions import brute_force
from tests.definitions import elimination_examples as examples
from tests.definitions.elimination import induced_graph
from tests.definitions.network import Network, tabulate


@pytest.mark.parametrize(
    "example", [examples.LARROSA_FIGURE_1_SEARCH, examples.LARROSA_FIGURE_2, examples.LARROSA_FIGURE_3]
)
def test_branchings_are_those_of_larrosas_figures(example):
    graph = graph_of(len(example.order) + 1, example.edges)
    found = {k: len(branched_variables(graph, example.order[::-1], k)) for k in example.branchings}
    assert found == example.branchings


def test_search_branches_once_on_larrosas_first_figure():
    tables = [tabulate((a - 1, b - 1), range(6), int.__ne__) for a, b in examples.LARROSA_FIGURE_1.edges]
    model = model_of(Network([set(range(6))] * 9, tables))
    _, solver = run(model, 1, eliminate="search", var_order="dom/ddeg")
    assert (solver.counts["nodes"], solver.counts["eliminatedVariables"]) == (1, 8)


@pytest.mark.parametrize("heuristic", Heuristic)
def test_an_orders_width_is_that_of_its_induced_graph(heuristic):
    for seed in range(SEEDS):
        generator = Random(seed)
        edges = [tuple(generator.sample(range(14), 2)) for _ in range(24)]
        order = greedy_order(graph_of(14, edges), [2] * 14, {3, 5}, heuristic, 2**30, seed)
        assert set(order.variables[:2]) == {3, 5} and sorted(order.variables) == list(range(14))
        assert order.width == induced_graph(edges, order.variables[::-1]).width


def test_a_grid_gets_its_treewidth():
    rows, count = 9, 9 * 20
    edges = [(x, x + rows) for x in range(count - rows)] + [
        (x, x + 1) for x in range(count) if (x + 1) % rows
    ]
    assert best_order(graph_of(count, edges), [4] * count, set(), 2**40, 10**7).width == rows


@pytest.mark.parametrize("form", Form)
@pytest.mark.parametrize("queens", [examples.THREE_QUEENS, examples.FOUR_QUEENS])
def test_the_queens_of_sanchez_are_solved_in_the_papers_order(queens, form):
    network = network_of(model_of(queens), Effort(100, 10**6), distinguishes=True)
    size = len(queens.domains)
    method = _kernel.adaptive_consistency(network.for_kernel(), ints(range(size)), form, 0, 2**20)
    exhausted, count, values = method.run(10**9, 100)
    assert exhausted
    assert sorted(map(tuple, values.reshape(count, size).tolist())) == brute_force.solutions(queens)
