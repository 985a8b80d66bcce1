"""Small seeded networks, at the tightness where one level of consistency prunes more than the next."""

from dataclasses import replace
from itertools import combinations, product
from random import Random

from tests.definitions.network import CostTable, Domains, Linear, Network, Table, Values, table


def _domains(rng: Random, variables: int, size: int) -> Domains:
    """Domains of one size, some with a hole or negative values."""
    starts = [rng.randint(-2, 1) for _ in range(variables)]
    return [set(rng.sample(range(start, start + size + 1), size)) for start in starts]


def _random_table(rng: Random, scope: Values, domains: Domains, allowed_share: float) -> Table:
    rows = list(product(*(sorted(domains[x]) for x in scope)))
    return table(scope, rng.sample(rows, round(allowed_share * len(rows))))


def binary_network(seed: int, variables: int = 6, size: int = 4, parallel: bool = True) -> Network:
    """A dense graph of binary tables. With `parallel`, some pairs of variables have two."""
    rng = Random(seed)
    domains = _domains(rng, variables, size)
    share = rng.uniform(0.54, 0.66)
    tables = []
    for pair in combinations(range(variables), 2):
        if rng.random() < 0.85:
            tables.append(_random_table(rng, tuple(rng.sample(pair, 2)), domains, share))
            if parallel and rng.random() < 0.1:
                tables.append(_random_table(rng, tuple(rng.sample(pair, 2)), domains, 0.85))
    return Network(domains, tables)


def table_network(seed: int, variables: int = 8, size: int = 3, constraints: int = 7) -> Network:
    """Tables of arity three and four, each sharing at least two variables with an earlier one."""
    rng = Random(seed)
    domains = _domains(rng, variables, size)
    share = rng.uniform(0.42, 0.52)
    scopes = [rng.sample(range(variables), 3)]
    while len(scopes) < constraints:
        shared = rng.sample(rng.choice(scopes), 2)
        scope = shared + rng.sample([x for x in range(variables) if x not in shared], rng.choice((1, 1, 2)))
        scopes.append(rng.sample(scope, len(scope)))
    return Network(domains, [_random_table(rng, tuple(scope), domains, share) for scope in scopes])


def linear_network(
    seed: int, variables: int = 6, size: int = 4, constraints: int = 4, unit: bool = False
) -> Network:
    """Inequalities that mostly hold a sub-sum of an earlier one, times a negative factor."""
    rng = Random(seed)
    domains = _domains(rng, variables, size)
    coefficients = (-1, 1) if unit else (-1, 1, -1, 1, -2, 2, 3)
    factors = (-1, -1, -1, -1, 1) if unit else (-1, -1, -1, -2, 1)
    linears: list[Linear] = []
    for _ in range(constraints):
        terms = {}
        if linears:
            factor = rng.choice(factors)
            shared = rng.sample(list(rng.choice(linears).terms.items()), rng.choice((2, 2, 3)))
            terms = {x: factor * coefficient for x, coefficient in shared}
        others = [x for x in range(variables) if x not in terms]
        for x in rng.sample(others, 1 if terms else 3):
            terms[x] = rng.choice(coefficients)
        least, most = (sum(end(a * v for v in domains[x]) for x, a in terms.items()) for end in (min, max))
        bound = least + round(rng.uniform(0.4, 0.55) * (most - least))
        linears.append(Linear(tuple(terms.values()), tuple(terms), bound))
    return Network(domains, linears=linears)


def sparse_network(seed: int, variables: int = 7, size: int = 3, constraints: int = 7) -> Network:
    """Few tables of arity one to three, loose and tight, so that elimination has work at every k."""
    rng = Random(seed)
    domains = _domains(rng, variables, size)
    scopes = [tuple(rng.sample(range(variables), rng.choice((1, 2, 2, 2, 3, 3)))) for _ in range(constraints)]
    return Network(domains, [_random_table(rng, s, domains, rng.uniform(0.3, 0.9)) for s in scopes])


def cost_network(seed: int, variables: int = 6, size: int = 3, terms: int = 7, hard: int = 3) -> Network:
    """A sparse network of `hard` tables with an objective of `terms` cost tables, some costs negative."""
    network = sparse_network(seed, variables, size, hard)
    rng = Random(f"costs {seed}")
    costs = []
    for _ in range(terms):
        scope = tuple(rng.sample(range(variables), rng.choice((1, 2, 2, 3))))
        rows = product(*(sorted(network.domains[x]) for x in scope))
        costs.append(CostTable(scope, {row: rng.randint(-2, 9) for row in rows}))
    return replace(network, costs=costs)
