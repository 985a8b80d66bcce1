"""The globals that depend on what comes first in an array, as enforced comparisons."""

from __future__ import annotations

from itertools import pairwise
from typing import Any

from tauten_comparisons._references.cpsat.encoder import CpSatEncoder
from tauten_comparisons._terms import Term


def lex(encoder: CpSatEncoder, xs: list[Term], ys: list[Term], is_strict: bool) -> None:
    ties: list[Any] = []
    for x, y in zip(xs, ys, strict=True):
        encoder.model.add(encoder.of(x) <= encoder.of(y)).only_enforce_if(ties)
        ties.append(encoder.are_equal(x, y))
    if is_strict:
        encoder.model.add_bool_or([~tie for tie in ties])


def value_precede_chain(encoder: CpSatEncoder, chain: list[int], xs: list[Term]) -> None:
    takes = {value: [encoder.are_equal(x, value) for x in xs] for value in chain}
    for s, t in pairwise(chain):
        for position, takes_t in enumerate(takes[t]):
            encoder.model.add_bool_or([~takes_t, *takes[s][:position]])


def first_extremum(encoder: CpSatEncoder, xs: list[Term], least_index: int, index: Term, sign: int) -> None:
    """The sign is 1 for the greatest element and -1 for the least."""
    chosen = [encoder.are_equal(index, least_index + position) for position in range(len(xs))]
    encoder.model.add_bool_or(chosen)
    for position, x in enumerate(encoder.each(xs)):
        for other, rival in enumerate(encoder.each(xs)):
            if other != position:
                lead = int(other < position)
                encoder.model.add(sign * (x - rival) >= lead).only_enforce_if(chosen[position])
