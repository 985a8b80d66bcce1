"""Levels that look at one constraint at a time, and singleton tests (Paparrizou, definitions 1, 6, 8, 11)."""

from collections.abc import Collection, Iterator

from tests.definitions.fixpoint import Level, Removal, fixpoint, unsupported
from tests.definitions.network import Domains, Network


def gac(network: Network) -> Domains | None:
    """Every value occurs in a valid tuple of every constraint on its variable."""

    def inconsistent(domains: Domains) -> Iterator[Removal]:
        for constraint in network.constraints:
            yield from unsupported(constraint.scope, constraint.valid_tuples(domains), domains)

    return fixpoint(network, inconsistent)


def forward_checking(network: Network, assigned: Collection[int] | None = None) -> Domains | None:
    """GAC on the constraints with at most one unassigned variable.

    A variable counts as assigned as soon as it has one value. The textbook form counts only the
    variables that search has branched on: give those as `assigned`.
    """

    def inconsistent(domains: Domains) -> Iterator[Removal]:
        past = {x for x, domain in enumerate(domains) if len(domain) == 1}
        if assigned is not None:
            past.intersection_update(assigned)
        for constraint in network.constraints:
            if len(set(constraint.scope) - past) <= 1:
                yield from unsupported(constraint.scope, constraint.valid_tuples(domains), domains)

    return fixpoint(network, inconsistent)


def sac(network: Network, level: Level = gac) -> Domains | None:
    """No value, once assigned, makes `level` wipe out a domain."""

    def inconsistent(domains: Domains) -> Iterator[Removal]:
        current = network.with_domains(domains)
        for x, domain in enumerate(domains):
            yield from ((x, value) for value in domain if level(current.assigned(x, value)) is None)

    return fixpoint(network, inconsistent)
