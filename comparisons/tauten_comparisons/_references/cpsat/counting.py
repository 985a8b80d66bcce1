"""The globals that count or weigh the takers of a value, as sums of literals."""

from __future__ import annotations

from collections import defaultdict
from typing import Any

from ortools.sat.python import cp_model

from tauten_comparisons._references.builtins import ALWAYS, Membership
from tauten_comparisons._references.cpsat.encoder import CpSatEncoder, require_small
from tauten_comparisons._terms import Term, interval, members, size_of

_SMALL_DOMAIN = 100


def _weight_at(encoder: CpSatEncoder, value: int, xs: list[Term], weights: list[int]) -> Any:
    takers = [place for place, x in enumerate(xs) if value in encoder.domain(x)]
    return cp_model.LinearExpr.weighted_sum(
        [encoder.takes(xs[place], value) for place in takers], [weights[place] for place in takers]
    )


def global_cardinality(encoder: CpSatEncoder, xs: list[Term], cover: list[int], counts: list[Term]) -> None:
    for value, count in zip(cover, encoder.each(counts), strict=True):
        encoder.model.add(count == _weight_at(encoder, value, xs, [1] * len(xs)))
    count_of = dict(zip(cover, encoder.each(counts), strict=True))
    if all(value in count_of for x in xs for value in members(encoder.domain(x))):
        encoder.model.add(sum(count_of.values()) == len(xs))


def bin_packing_load(
    encoder: CpSatEncoder, loads: list[Term], least_index: int, bins: list[Term], weights: list[int]
) -> None:
    require_small([sum(map(abs, weights))])
    for place in bins:
        encoder.imply(ALWAYS, Membership(place, interval(least_index, least_index + len(loads) - 1)))
    for index, load in enumerate(encoder.each(loads), least_index):
        encoder.model.add(load == _weight_at(encoder, index, bins, weights))
    encoder.model.add(sum(encoder.each(loads)) == sum(weights))


def nvalue(encoder: CpSatEncoder, count: Term, xs: list[Term]) -> None:
    """Counts the values taken or, where there are too many to list, the terms that repeat no earlier one."""
    if sum(size_of(encoder.domain(x)) for x in xs) <= len(xs) * max(len(xs), _SMALL_DOMAIN):
        takers = defaultdict(list)
        for x in xs:
            for value in members(encoder.domain(x)):
                takers[value].append(encoder.takes(x, value))
        counted = [encoder.any_of(literals) for literals in takers.values()]
    else:
        counted = [
            ~encoder.any_of([encoder.are_equal(x, earlier) for earlier in xs[:place]])
            for place, x in enumerate(xs)
        ]
    encoder.model.add(encoder.of(count) == cp_model.LinearExpr.sum(counted))
    encoder.model.add_linear_constraint(encoder.of(count), min(len(xs), 1), len(xs))
