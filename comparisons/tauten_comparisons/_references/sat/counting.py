"""The globals that count or weigh the takers of a value, as sums of literals."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable

from tauten_comparisons._references.sat.encoder import SatEncoder
from tauten_comparisons._references.sat.formula import FALSE, TRUE
from tauten_comparisons._references.sat.integers import indicator
from tauten_comparisons._terms import Term, interval


def _require_total(encoder: SatEncoder, weighted_literals: Iterable[tuple[int, int]], total: Term) -> None:
    terms = [
        (weight, indicator(encoder.formula, literal))
        for weight, literal in weighted_literals
        if weight and literal != FALSE
    ]
    encoder.sums.imply(TRUE, [*terms, (-1, encoder.of(total))], "==", 0)


def global_cardinality(encoder: SatEncoder, xs: list[Term], cover: list[int], counts: list[Term]) -> None:
    for value, count in zip(cover, counts, strict=True):
        _require_total(encoder, [(1, x.equals(value)) for x in encoder.each(xs)], count)


def bin_packing_load(
    encoder: SatEncoder, loads: list[Term], least_index: int, bins: list[Term], weights: list[int]
) -> None:
    places = encoder.each(bins)
    for place in places:
        encoder.formula.add(encoder.is_in(place, interval(least_index, least_index + len(loads) - 1)))
    for index, load in enumerate(loads, least_index):
        _require_total(encoder, zip(weights, [place.equals(index) for place in places], strict=True), load)


def nvalue(encoder: SatEncoder, count: Term, xs: list[Term]) -> None:
    """Counts the terms that repeat no earlier one, so the sum is no longer than the array."""
    formula = encoder.formula
    is_taken: defaultdict[int, int] = defaultdict(lambda: FALSE)
    firsts = []
    for x in encoder.each(xs):
        firsts.append(-formula.any_of(formula.all_of([x.equals(v), is_taken[v]]) for v in x.values))
        for value in x.values:
            is_taken[value] = formula.any_of([is_taken[value], x.equals(value)])
    _require_total(encoder, [(1, is_first) for is_first in firsts], count)
