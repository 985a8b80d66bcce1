"""The algorithms PWBC_l and rPWBC_l for linear inequalities (Paparrizou, algorithm 25).

To bound a variable through one inequality, take a sub-sum of two or more of its other variables that a
second inequality also holds, up to a factor, and use the bound that the second puts on that sub-sum.
Tables are ignored.
"""

from collections import defaultdict, deque
from collections.abc import Iterable, Iterator
from fractions import Fraction
from math import ceil, gcd

from tests.definitions.fixpoint import Removal, fixpoint
from tests.definitions.network import Domains, Linear, Network


def _least(linear: Linear, domains: Domains, skipped: Iterable[int]) -> int:
    terms = linear.terms
    return sum(min(terms[x] * v for v in domains[x]) for x in terms.keys() - skipped)


def _least_sums_of_the_rest(
    network: Network, linear: Linear, variable: int, domains: Domains, rounded: bool
) -> Iterator[Fraction | int]:
    """Lower bounds on the terms of `linear` other than `variable`: the plain one, then one per sub-sum."""
    yield _least(linear, domains, {variable})
    terms = linear.terms
    for other in network.linears:
        matching = defaultdict(list)
        for x, coefficient in other.terms.items():
            if x in terms and x != variable:
                matching[Fraction(coefficient, terms[x])].append(x)
        for factor, subset in matching.items():
            # With a positive factor the other inequality bounds the sub-sum from above, which is no help.
            if factor < 0 and len(subset) > 1:
                least = (other.bound - _least(other, domains, subset)) / factor
                step = gcd(*(terms[x] for x in subset))
                if rounded:
                    least = Fraction(ceil(least / step) * step)
                yield least + _least(linear, domains, {variable, *subset})


def _excluded(network: Network, linear: Linear, variable: int, domains: Domains, rounded: bool) -> set[int]:
    room = linear.bound - max(_least_sums_of_the_rest(network, linear, variable, domains, rounded))
    return {value for value in domains[variable] if linear.terms[variable] * value > room}


def pwbc_linear(network: Network, *, rounded: bool = True) -> Domains | None:
    """The fixpoint of the rule, which is what the whole of algorithm 25 reaches.

    `rounded` uses that a sub-sum is a multiple of its coefficients' common divisor. Without it, the rule
    is to add the two inequalities. The two agree on unit coefficients.
    """

    def inconsistent(domains: Domains) -> Iterator[Removal]:
        for linear in network.linears:
            for x in linear.variables:
                yield from ((x, value) for value in _excluded(network, linear, x, domains, rounded))

    return fixpoint(network, inconsistent)


def rpwbc_linear(
    network: Network, queue: Iterable[int] | None = None, *, rounded: bool = True
) -> Domains | None:
    """Algorithm 25 without lines 12 to 16, from a first-in first-out `queue` of variables (default: all).

    An inequality is not revised when only its neighbour changes, so the result depends on the queue.
    Any order lands between `bc` and `pwbc_linear`.
    """
    domains = [set(domain) for domain in network.domains]
    if not all(domains):
        return None
    pending = deque(range(len(domains)) if queue is None else queue)
    while pending:
        changed = pending.popleft()
        for linear in network.linears:
            if changed not in linear.variables:
                continue
            # As printed, the algorithm would never revise a unary inequality.
            for x in [x for x in linear.variables if x != changed] or [changed]:
                excluded = _excluded(network, linear, x, domains, rounded)
                domains[x] -= excluded
                if not domains[x]:
                    return None
                if excluded and x not in pending:
                    pending.append(x)
    return domains
