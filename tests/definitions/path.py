"""Max restricted path consistency (Paparrizou, definitions 2 and 5).

On each binary constraint, every value has a support such that the pair extends to every third variable.
"""

from collections.abc import Iterator

from tests.definitions.fixpoint import Removal, fixpoint, unsupported
from tests.definitions.network import Domains, Network, Values


def max_rpc(network: Network) -> Domains | None:
    """Tables on one pair of variables are intersected first. All other constraints get GAC."""
    relations: dict[Values, frozenset[Values]] = {}
    for constraint in network.merged().tables:
        if len(constraint.scope) == 2:
            relations[constraint.scope] = constraint.tuples
            relations[constraint.scope[::-1]] = frozenset(row[::-1] for row in constraint.tuples)

    def compatible(x: int, a: int, y: int, b: int) -> bool:
        return (x, y) not in relations or (a, b) in relations[x, y]

    def path_consistent(x: int, a: int, y: int, b: int, domains: Domains) -> bool:
        return compatible(x, a, y, b) and all(
            any(compatible(x, a, z, c) and compatible(y, b, z, c) for c in domain)
            for z, domain in enumerate(domains)
            if z not in (x, y)
        )

    def inconsistent(domains: Domains) -> Iterator[Removal]:
        for constraint in network.constraints:
            yield from unsupported(constraint.scope, constraint.valid_tuples(domains), domains)
        for x, y in relations:
            for a in domains[x]:
                if not any(path_consistent(x, a, y, b, domains) for b in domains[y]):
                    yield x, a

    return fixpoint(network, inconsistent)
