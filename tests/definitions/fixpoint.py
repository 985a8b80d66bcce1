"""What all domain consistencies share: delete the values that fail a test until none does."""

from collections.abc import Callable, Iterable

from tests.definitions.network import Domains, Network, Values

Level = Callable[[Network], Domains | None]
Removal = tuple[int, int]


def fixpoint(network: Network, inconsistent: Callable[[Domains], Iterable[Removal]]) -> Domains | None:
    domains = [set(domain) for domain in network.domains]
    while all(domains):
        removals = list(inconsistent(domains))
        if not removals:
            return domains
        for variable, value in removals:
            domains[variable].discard(value)
    return None


def unsupported(scope: Values, supports: Iterable[Values], domains: Domains) -> set[Removal]:
    """The values of the scope's variables that occur in none of the supports."""
    supported = {pair for row in supports for pair in zip(scope, row, strict=True)}
    return {(x, value) for x in scope for value in domains[x]} - supported


def within(stronger: Domains | None, weaker: Domains | None) -> bool:
    """Whether the first result prunes everything that the second does."""
    if stronger is None or weaker is None:
        return stronger is None
    return all(a <= b for a, b in zip(stronger, weaker, strict=True))
