"""On random networks the levels are ordered as the thesis says, really differ, and lose no solution."""

from functools import partial
from itertools import pairwise, product
from operator import eq, ne

import pytest

from tests.definitions.arc import forward_checking, gac, sac
from tests.definitions.bounds import bc, pwbc
from tests.definitions.brute_force import cost, minimum_cost, solution_domains, solutions
from tests.definitions.fixpoint import within
from tests.definitions.network import Linear, Network, tabulate
from tests.definitions.pairwise import full_hostr, full_pwc, hostr, max_rpwc
from tests.definitions.path import max_rpc
from tests.definitions.random_networks import (
    binary_network,
    cost_network,
    linear_network,
    sparse_network,
    table_network,
)
from tests.definitions.shared_sums import pwbc_linear, rpwbc_linear

SEEDS = range(30)
unrounded_pwbc_linear = partial(pwbc_linear, rounded=False)


def results(generate, levels):
    """For each seed, what each level leaves; checked to shrink from level to level and to be sound."""
    rows = []
    for seed in SEEDS:
        network = generate(seed)
        row = [level(network) for level in levels]
        for weaker, stronger in pairwise([network.domains, *row, solution_domains(network)]):
            assert within(stronger, weaker), f"seed {seed}"
        assert network == generate(seed)
        rows.append(row)
    return rows


@pytest.mark.parametrize(
    ("generate", "levels"),
    [
        (partial(binary_network, parallel=False), [forward_checking, gac, max_rpc, sac]),
        (table_network, [gac, max_rpwc, full_pwc]),
        (linear_network, [bc, pwbc_linear, pwbc]),
    ],
    ids=["binary", "tables", "linear"],
)
def test_each_level_is_strictly_stronger_than_the_last(generate, levels):
    columns = zip(*results(generate, levels), strict=True)
    for weaker, stronger in pairwise(columns):
        assert sum(map(ne, weaker, stronger)) >= len(SEEDS) // 10


@pytest.mark.parametrize(
    ("generate", "levels"),
    [
        (binary_network, [gac, lambda network: gac(network.merged()), max_rpc]),
        (table_network, [gac, hostr, full_pwc]),
        (linear_network, [bc, rpwbc_linear, pwbc_linear]),
        (linear_network, [bc, unrounded_pwbc_linear, pwbc_linear]),
        (linear_network, [pwbc, max_rpwc]),
        (sparse_network, [forward_checking, gac, sac]),
    ],
    ids=["parallel", "hostr", "rpwbc", "unrounded", "holes", "sparse"],
)
def test_approximations_lie_between_their_neighbours(generate, levels):
    assert any(row[0] != row[1] for row in results(generate, levels))


@pytest.mark.parametrize(
    ("generate", "first", "second"),
    [
        (table_network, full_hostr, full_pwc),
        (table_network, partial(hostr, full=True, sees_deletions=False), max_rpwc),
        (partial(binary_network, parallel=False), max_rpwc, gac),
        (linear_network, bc, gac),
        (partial(linear_network, unit=True), unrounded_pwbc_linear, pwbc_linear),
    ],
    ids=["fhostr", "function 16", "overlaps of one", "bc on inequalities", "unit coefficients"],
)
def test_levels_that_coincide(generate, first, second):
    for seed in SEEDS:
        network = generate(seed)
        assert first(network) == second(network), f"seed {seed}"


def test_max_rpc_refutes_a_triangle_of_two_colours_and_only_sac_a_pentagon():
    def cycle(length):
        edges = [tabulate((x, (x + 1) % length), (0, 1), ne) for x in range(length)]
        return Network([{0, 1} for _ in range(length)], edges)

    assert gac(cycle(3)) == cycle(3).domains
    assert max_rpc(cycle(3)) is None
    assert max_rpc(cycle(5)) == cycle(5).domains
    assert sac(cycle(5)) is None


def test_rpwbc_misses_a_change_that_only_touches_the_neighbour():
    # x0 <= x1 + x2 <= x3, just after x3 has become 1.
    linears = [Linear((1, -1, -1), (0, 1, 2), 0), Linear((1, 1, -1), (1, 2, 3), 0)]
    network = Network([{0, 1, 2}, {0, 1}, {0, 1}, {1}], linears=linears)
    assert rpwbc_linear(network, queue=[3]) == network.domains
    assert pwbc_linear(network) == network.without(0, 2).domains


def test_textbook_forward_checking_stops_at_the_neighbours():
    chain = Network([{0}, {0, 1}, {0, 1}], [tabulate(pair, (0, 1), eq) for pair in ((0, 1), (1, 2))])
    assert forward_checking(chain, assigned={0}) == [{0}, {0}, {0, 1}]
    assert forward_checking(chain) == [{0}, {0}, {0}]


@pytest.mark.parametrize("seed", range(10))
def test_brute_force_agrees_with_filtering_all_assignments(seed):
    network = cost_network(seed)
    feasible = [
        row
        for row in product(*map(sorted, network.domains))
        if all(tuple(row[x] for x in c.scope) in c.tuples for c in network.tables)
    ]
    assert solutions(network) == feasible
    assert minimum_cost(network) == min((cost(network, row) for row in feasible), default=None)
