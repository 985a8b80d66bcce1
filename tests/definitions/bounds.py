"""Bounds consistency and pairwise bounds consistency (Paparrizou, definitions 9 and 17).

A bound support is an allowed tuple within the variables' bounds; it may use a hole in a domain.
Only the smallest and largest value of a domain are ever tested.
"""

from collections.abc import Iterator
from itertools import product

from tests.definitions.fixpoint import Removal, fixpoint
from tests.definitions.network import Constraint, Domains, Linear, Network, Values


def _ranges(constraint: Constraint, fixed: dict[int, int], domains: Domains) -> list[range]:
    ends = ((fixed[x],) if x in fixed else domains[x] for x in constraint.scope)
    return [range(min(values), max(values) + 1) for values in ends]


def _bound_supports(constraint: Constraint, fixed: dict[int, int], domains: Domains) -> Iterator[Values]:
    return filter(constraint.allows, product(*_ranges(constraint, fixed, domains)))


def _has_bound_support(constraint: Constraint, fixed: dict[int, int], domains: Domains) -> bool:
    if isinstance(constraint, Linear):
        # If any tuple satisfies an inequality, the one with the smallest sum does.
        terms = zip(constraint.coefficients, _ranges(constraint, fixed, domains), strict=True)
        return constraint.allows(tuple(values[0 if a > 0 else -1] for a, values in terms))
    return any(_bound_supports(constraint, fixed, domains))


def _bounds(constraint: Constraint, domains: Domains) -> set[Removal]:
    return {(x, end(domains[x])) for x in constraint.scope for end in (min, max)}


def bc(network: Network) -> Domains | None:
    """Both bounds of every variable have a bound support on each of its constraints."""

    def inconsistent(domains: Domains) -> Iterator[Removal]:
        for constraint in network.constraints:
            for x, value in _bounds(constraint, domains):
                if not _has_bound_support(constraint, {x: value}, domains):
                    yield x, value

    return fixpoint(network, inconsistent)


def pwbc(network: Network) -> Domains | None:
    """As `bc`, and that one support extends to a bound support on every intersecting constraint.

    This is the definition. The thesis's algorithm, in `shared_sums`, prunes less.
    """

    def extends(constraint: Constraint, row: Values, domains: Domains) -> bool:
        fixed = dict(zip(constraint.scope, row, strict=True))
        return all(
            _has_bound_support(other, fixed, domains)
            for other in network.constraints
            if other is not constraint and fixed.keys() & other.scope
        )

    def inconsistent(domains: Domains) -> Iterator[Removal]:
        for constraint in network.constraints:
            for x, value in _bounds(constraint, domains):
                supports = _bound_supports(constraint, {x: value}, domains)
                if not any(extends(constraint, row, domains) for row in supports):
                    yield x, value

    # The result is the same from the original domains, but wide ones take far longer to enumerate.
    narrowed = bc(network)
    return None if narrowed is None else fixpoint(network.with_domains(narrowed), inconsistent)
