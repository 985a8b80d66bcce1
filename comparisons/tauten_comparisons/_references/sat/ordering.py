"""The globals that depend on what comes first in an array, as clauses."""

from __future__ import annotations

from itertools import pairwise

from tauten_comparisons._references.sat.encoder import SatEncoder
from tauten_comparisons._references.sat.formula import FALSE
from tauten_comparisons._terms import Term


def lex(encoder: SatEncoder, xs: list[Term], ys: list[Term], is_strict: bool) -> None:
    is_decided = FALSE
    for x, y in zip(encoder.each(xs), encoder.each(ys), strict=True):
        difference = [(1, x), (-1, y)]
        encoder.sums.imply(-is_decided, difference, "<=", 0)
        is_decided = encoder.formula.any_of([is_decided, encoder.only_if_at_most(difference, -1)])
    if is_strict:
        encoder.formula.add(is_decided)


def value_precede_chain(encoder: SatEncoder, chain: list[int], xs: list[Term]) -> None:
    for s, t in pairwise(chain):
        has_seen_s = FALSE
        for x in encoder.each(xs):
            encoder.formula.add(-x.equals(t), has_seen_s)
            has_seen_s = encoder.formula.any_of([has_seen_s, x.equals(s)])


def first_extremum(encoder: SatEncoder, xs: list[Term], least_index: int, index: Term, sign: int) -> None:
    """The sign is 1 for the greatest element and -1 for the least."""
    chosen = [encoder.of(index).equals(least_index + position) for position in range(len(xs))]
    encoder.formula.add(*chosen)
    for position, x in enumerate(encoder.each(xs)):
        for other, rival in enumerate(encoder.each(xs)):
            if other != position:
                lead = int(other < position)
                encoder.sums.imply(chosen[position], [(sign, rival), (-sign, x)], "<=", -lead)
