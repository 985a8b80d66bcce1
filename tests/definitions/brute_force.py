"""Solutions, their number and the least total cost, by trying every assignment."""

from collections.abc import Iterator

from tests.definitions.network import Domains, Network, Values


def solutions(network: Network) -> list[Values]:
    """In lexicographic order. A constraint is checked once its last variable has a value."""
    due = [[c for c in network.constraints if max(c.scope) == x] for x in range(len(network.domains))]

    def completions(prefix: Values) -> Iterator[Values]:
        if len(prefix) == len(network.domains):
            yield prefix
            return
        for value in sorted(network.domains[len(prefix)]):
            longer = (*prefix, value)
            if all(c.allows(tuple(longer[x] for x in c.scope)) for c in due[len(prefix)]):
                yield from completions(longer)

    return list(completions(()))


def count(network: Network) -> int:
    return len(solutions(network))


def solution_domains(network: Network) -> Domains | None:
    """The values that occur in a solution: no sound level prunes more than this."""
    found = solutions(network)
    return [set(column) for column in zip(*found, strict=True)] if found else None


def cost(network: Network, assignment: Values) -> int:
    return sum(term.costs.get(tuple(assignment[x] for x in term.scope), 0) for term in network.costs)


def minimum_cost(network: Network) -> int | None:
    return min((cost(network, solution) for solution in solutions(network)), default=None)
