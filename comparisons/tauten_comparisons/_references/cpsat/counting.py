"""The globals that count or weigh the takers of a value, as sums of literals."""

from __future__ import annotations

from typing import Any

from tauten_comparisons._references.builtins import ALWAYS, Membership
from tauten_comparisons._references.cpsat.encoder import CpSatEncoder, require_small
from tauten_comparisons._terms import Term, interval


def global_cardinality(encoder: CpSatEncoder, xs: list[Term], cover: list[int], counts: list[Term]) -> None:
    for value, count in zip(cover, encoder.each(counts), strict=True):
        encoder.model.add(count == sum(encoder.are_equal(x, value) for x in xs))


def bin_packing_load(
    encoder: CpSatEncoder, loads: list[Term], least_index: int, bins: list[Term], weights: list[int]
) -> None:
    require_small([sum(map(abs, weights))])
    for place in bins:
        encoder.imply(ALWAYS, Membership(place, interval(least_index, least_index + len(loads) - 1)))
    items = list(zip(bins, weights, strict=True))
    for index, load in enumerate(encoder.each(loads), least_index):
        encoder.model.add(load == sum(weight * encoder.are_equal(place, index) for place, weight in items))


def nvalue(encoder: CpSatEncoder, count: Term, xs: list[Term]) -> None:
    """Counts the terms that repeat no earlier one, so the size does not depend on the domains."""
    firsts: list[Any] = []
    for position, x in enumerate(xs):
        repeats = [encoder.are_equal(x, earlier) for earlier in xs[:position]]
        firsts.append(is_first := encoder.model.new_bool_var(""))
        encoder.model.add_bool_or([is_first, *repeats])
        encoder.model.add_bool_and([~repeat for repeat in repeats]).only_enforce_if(is_first)
    encoder.model.add(encoder.of(count) == sum(firsts))
