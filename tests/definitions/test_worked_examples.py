"""The definitions do to the papers' examples what the papers say."""

import pytest

from tests.definitions import elimination_examples as papers
from tests.definitions.brute_force import count, minimum_cost, solutions
from tests.definitions.elimination import (
    forbidding,
    induced_graph,
    inferred_nogoods,
    join,
    original_nogoods,
    project_with_memory,
)
from tests.definitions.network import Network, table
from tests.definitions.pairwise import hostr, pairwise_consistent_tuples
from tests.definitions.thesis_examples import AUSTRALIA, AUSTRALIA_SOLUTION, EXAMPLES, LEVELS


@pytest.mark.parametrize(
    ("name", "level"), [(name, level) for name, example in EXAMPLES.items() for level in example.removals]
)
def test_thesis_example(name, level):
    example = EXAMPLES[name]
    assert LEVELS[level](example.network) == example.expected(level)


def test_map_colouring_solutions():
    assert AUSTRALIA_SOLUTION in solutions(AUSTRALIA)
    # Three colours for SA, two ways round it, and Tasmania is free.
    assert count(AUSTRALIA) == 3 * 2 * 3


def test_hostr_depends_on_the_order_of_revisions():
    example = EXAMPLES["figure 5.2"]
    assert hostr(example.network, [0, 1, 2]) == example.network.domains
    assert hostr(example.network, [1, 0, 2]) == example.expected("full_pwc")


def test_hostr_misses_the_loss_of_a_pairwise_support():
    network = EXAMPLES["proposition 6"].network
    assert hostr(network, [1]) == network.domains


def test_a_tuple_whose_overlap_is_missing_is_deleted():
    assert pairwise_consistent_tuples(EXAMPLES["figure 6.1"].network)[0] == {(0, 0, 0), (1, 1, 0)}


def test_induced_graph():
    graph = induced_graph(papers.LARROSA_FIGURE_1.edges, papers.LARROSA_FIGURE_1.order)
    assert graph.added_edges == papers.LARROSA_FIGURE_1_ADDED_EDGES
    assert graph.width == papers.LARROSA_FIGURE_1_WIDTH


@pytest.mark.parametrize(
    "example", [papers.LARROSA_FIGURE_1_SEARCH, papers.LARROSA_FIGURE_2, papers.LARROSA_FIGURE_3]
)
def test_number_of_branching_variables(example):
    found = {k: len(induced_graph(example.edges, example.order, k).branched) for k in example.branchings}
    assert found == example.branchings


def test_three_queens():
    network = papers.THREE_QUEENS
    memories = [project_with_memory(relation, 0) for relation in network.tables[:2]]
    assert [original_nogoods(m, network.domains) for m in memories] == papers.THREE_QUEENS_ORIGINAL_NOGOODS
    assert inferred_nogoods(*memories) == papers.THREE_QUEENS_INFERRED_NOGOODS
    assert join(*memories).supports.keys() == papers.letters("ab cb")
    assert minimum_cost(network) is None
    assert minimum_cost(network.as_max_csp()) == 1


def test_four_queens():
    network = papers.FOUR_QUEENS
    c12, c13, c14, c23, c24, c34 = network.tables

    first, second, third = (project_with_memory(relation, 0) for relation in (c12, c13, c14))
    n1 = inferred_nogoods(first, second)
    n2 = inferred_nogoods(join(first, second), third)

    bucket = table(c23.scope, c23.tuples - n1), c24, forbidding((1, 2, 3), n2, network.domains)
    first, second, third = (project_with_memory(relation, 1) for relation in bucket)
    n3 = inferred_nogoods(first, second)
    n4 = inferred_nogoods(join(first, second), third)

    assert [n1, n2, n3, n4] == papers.FOUR_QUEENS_NOGOODS
    assert c34.tuples - n3 - n4 == papers.FOUR_QUEENS_LAST_RELATION
    assert {solution[2:] for solution in solutions(network)} == papers.FOUR_QUEENS_LAST_RELATION


def test_an_empty_domain_is_a_wipe_out_at_every_level():
    assert all(level(Network([{0}, set()])) is None for level in LEVELS.values())
