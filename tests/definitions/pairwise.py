"""Levels that compare intersecting constraints (Paparrizou, definitions 14 to 16, chapters 5 and 6).

A tuple has a pairwise support in another constraint if a tuple there agrees with it on the shared
variables. maxRPWC accepts any valid tuple as that support. Full pairwise consistency deletes tuples
that lack one, and a deleted tuple supports nothing.
"""

from collections import deque
from collections.abc import Iterable, Iterator, Sequence

from tests.definitions.fixpoint import Removal, fixpoint, unsupported
from tests.definitions.network import Constraint, Domains, Network, Values, project, shared_variables

Relations = list[set[Values]]


def _pairwise_supported(
    constraints: Sequence[Constraint], index: int, rows: set[Values], relations: Relations, overlap: int = 1
) -> set[Values]:
    """The rows of one constraint with a support in each other that shares `overlap` variables or more."""
    own = constraints[index]
    for position, other in enumerate(constraints):
        shared = shared_variables(own, other)
        if position != index and len(shared) >= overlap:
            offered = {project(other.scope, row, shared) for row in relations[position]}
            rows = {row for row in rows if project(own.scope, row, shared) in offered}
    return rows


def max_rpwc(network: Network) -> Domains | None:
    """Every value has, on each constraint, a valid tuple with a pairwise support in every other."""
    constraints = network.constraints

    def inconsistent(domains: Domains) -> Iterator[Removal]:
        valid = [constraint.valid_tuples(domains) for constraint in constraints]
        for i, constraint in enumerate(constraints):
            supports = _pairwise_supported(constraints, i, valid[i], valid)
            yield from unsupported(constraint.scope, supports, domains)

    return fixpoint(network, inconsistent)


def pairwise_consistent_tuples(network: Network) -> Relations:
    """For each of `network.constraints`, the valid tuples that pairwise consistency leaves."""
    constraints = network.constraints
    live = [constraint.valid_tuples(network.domains) for constraint in constraints]
    while True:
        kept = [_pairwise_supported(constraints, i, rows, live) for i, rows in enumerate(live)]
        if kept == live:
            return live
        live = kept


def full_pwc(network: Network) -> Domains | None:
    """Pairwise consistency and GAC together: what eSTR reaches (proposition 15)."""

    def inconsistent(domains: Domains) -> Iterator[Removal]:
        live = pairwise_consistent_tuples(network.with_domains(domains))
        for constraint, rows in zip(network.constraints, live, strict=True):
            yield from unsupported(constraint.scope, rows, domains)

    return fixpoint(network, inconsistent)


def hostr(
    network: Network, queue: Iterable[int] | None = None, *, full: bool = False, sees_deletions: bool = True
) -> Domains | None:
    """Algorithm 15, from a first-in first-out `queue` of constraints (all of them by default).

    Only a deleted value wakes a constraint, so the result depends on the queue; the same goes for weak
    eSTR. With `full`, a deleted tuple does too. Without `sees_deletions`, pairwise supports are sought
    in the original tables, as in function 16.
    """
    constraints = network.constraints
    domains = [set(domain) for domain in network.domains]
    live = [constraint.valid_tuples(domains) for constraint in constraints]
    pending = deque(range(len(constraints)) if queue is None else queue)
    while pending and all(domains):
        i = pending.popleft()
        valid = [constraint.valid_tuples(domains) for constraint in constraints]
        current = [rows & still_valid for rows, still_valid in zip(live, valid, strict=True)]
        kept = _pairwise_supported(constraints, i, current[i], current if sees_deletions else valid, 2)
        changed = set(constraints[i].scope) if full and kept != live[i] else set()
        live[i] = kept
        for x, value in unsupported(constraints[i].scope, kept, domains):
            domains[x].remove(value)
            changed.add(x)
        for j, other in enumerate(constraints):
            if j != i and j not in pending and changed.intersection(other.scope):
                pending.append(j)
    return domains if all(domains) else None


def full_hostr(network: Network) -> Domains | None:
    """fHOSTR, which reaches exactly full pairwise consistency (proposition 11).

    That holds only if a deleted tuple supports nothing. Built on function 16, it reaches maxRPWC.
    """
    return hostr(network, full=True)
