"""The globals that depend on what comes first in an array, as enforced comparisons."""

from __future__ import annotations

from itertools import pairwise

from tauten_comparisons._references.builtins import ALWAYS, Membership
from tauten_comparisons._references.cpsat.encoder import CpSatEncoder
from tauten_comparisons._terms import Term, interval


def lex(encoder: CpSatEncoder, xs: list[Term], ys: list[Term], is_strict: bool) -> None:
    model = encoder.model
    was_tied = encoder.of(1)
    for x, y in zip(encoder.each(xs), encoder.each(ys), strict=True):
        is_tied = model.new_bool_var("")
        model.add_implication(is_tied, was_tied)
        model.add(x <= y).only_enforce_if(was_tied)
        model.add(x == y).only_enforce_if(is_tied)
        model.add(x < y).only_enforce_if([was_tied, ~is_tied])
        was_tied = is_tied
    if is_strict:
        model.add_bool_or([~was_tied])


def value_precede_chain(encoder: CpSatEncoder, chain: list[int], xs: list[Term]) -> None:
    for s, t in pairwise(chain):
        has_seen = encoder.of(0)
        for x in xs:
            if t in encoder.domain(x):
                encoder.model.add_implication(encoder.takes(x, t), has_seen)
            if s in encoder.domain(x):
                has_seen = encoder.any_of([has_seen, encoder.takes(x, s)])


def first_extremum(encoder: CpSatEncoder, xs: list[Term], least_index: int, index: Term, sign: int) -> None:
    """The sign is 1 for the greatest element and -1 for the least."""
    encoder.imply(ALWAYS, Membership(index, interval(least_index, least_index + len(xs) - 1)))
    if not xs:
        return
    model, signed = encoder.model, [sign * x for x in encoder.each(xs)]
    ends = [sign * end for x in xs for end in encoder.bounds(x)]
    best = encoder.new_variable(interval(min(ends), max(ends)))
    model.add_max_equality(best, signed)
    for place, x in enumerate(signed, least_index):
        is_best = encoder.holds(x == best, x < best)
        model.add_implication(encoder.takes(index, place), is_best)
        model.add(encoder.of(index) <= place).only_enforce_if(is_best)
