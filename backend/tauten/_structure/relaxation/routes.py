"""Finds routes in the rows: choices that each make one quantity exceed another, as a load or a position does
along an arc (Miller, Tucker and Zemlin, 1960). If each quantity has at most one arc chosen into it and one
out, the chosen arcs form paths, and `cuts/routes.cpp` can count how many a set needs. A sort of the terms.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from typing import NamedTuple

import numpy as np

from tauten._model import tuning
from tauten._model.columns import Ints, Mask, ints
from tauten._model.deadline import looking

_LARGEST_NUMBER = 2**40


class Routes(NamedTuple):
    stops: Ints
    """Rows of the least rise along an arc into it, its least value less that, and its greatest value."""
    arcs: Ints
    """Rows of a tail, a head and a column."""


class _Arc(NamedTuple):
    tail: int
    head: int
    column: int
    rise: int


def find_routes(sides: Ints, terms: Ints, low: Ints, high: Ints) -> Routes:
    """`terms` is in order of row, and the bounds are the columns'."""
    is_binary = (low == 0) & (high == 1)
    arcs = _arcs(sides, terms, is_binary, np.maximum(-low, high) < _LARGEST_NUMBER)
    if arcs:
        groups = _exclusive_groups(sides, terms, is_binary)
        arcs = _one_at_a_time(_one_at_a_time(arcs, groups, end=0), groups, end=1)
    # A cut names each column once.
    table = ints(list({arc.column: arc for arc in arcs}.values())).reshape(-1, 4)
    columns, stops = np.unique(table[:, :2].ravel(), return_inverse=True)
    if len(columns) > tuning.LARGEST_SEPARATION:
        return Routes(np.zeros((0, 3), np.int64), np.zeros((0, 3), np.int64))
    stops = stops.reshape(-1, 2)
    rises = np.full(len(columns), _LARGEST_NUMBER * 4)
    np.minimum.at(rises, stops[:, 1], table[:, 3])
    rises[rises == _LARGEST_NUMBER * 4] = 0
    return Routes(
        ints(np.column_stack([rises, low[columns] - rises, high[columns]])),
        ints(np.column_stack([stops, table[:, 2]])),
    )


def _short_rows(sides: Ints, terms: Ints, length: int) -> tuple[Ints, Ints, Ints]:
    """The columns, coefficients and limits of the rows of that length, each side as an upper limit."""
    own = terms[(np.bincount(terms[:, 0], minlength=len(sides)) == length)[terms[:, 0]]].reshape(
        -1, length, 3
    )
    lower, upper = sides[own[:, 0, 0]].T
    columns, factors = np.vstack([own[..., 1]] * 2), np.vstack([own[..., 2], -own[..., 2]])
    limits = np.concatenate([upper, -lower])
    is_modest = np.maximum(np.abs(limits), np.abs(factors).max(axis=1)) < _LARGEST_NUMBER
    return columns[is_modest], factors[is_modest], limits[is_modest]


def _arcs(sides: Ints, terms: Ints, is_binary: Mask, is_modest: Mask) -> list[_Arc]:
    """From the rows tail - head + M * choice <= limit. A choice that implies that one is an arc too."""
    columns, factors, limits = _short_rows(sides, terms, 3)
    order = np.lexsort((-factors, is_binary[columns]))
    (tail, head, choice), (one, minus_one, big) = (
        np.take_along_axis(x, order, 1).T for x in (columns, factors)
    )
    is_arc = (
        (one == 1) & (minus_one == -1) & is_binary[choice] & ~is_binary[head] & (big > np.maximum(limits, 0))
    )
    found = np.column_stack([tail, head, choice, big - limits])[is_arc & is_modest[tail] & is_modest[head]]
    if not 0 < len(found) <= tuning.MOST_PASS_STEPS:
        return []
    columns, factors, limits = _short_rows(sides, terms, 2)
    is_implication = (limits == 0) & is_binary[columns].all(axis=1) & (factors.sum(axis=1) == 0)
    causes = defaultdict(list)
    for cause, effect in np.take_along_axis(columns, np.argsort(-factors), 1)[is_implication].tolist():
        causes[effect].append(cause)
    return [_Arc(a, b, x, rise) for a, b, own, rise in looking(found.tolist()) for x in (own, *causes[own])]


def _exclusive_groups(sides: Ints, terms: Ints, is_binary: Mask) -> dict[int, list[int]]:
    """For each column, the rows in which at most one column is chosen."""
    row, column, factor = terms.T
    groups = defaultdict(list)
    for sign, limit in ((1, sides[:, 1]), (-1, -sides[:, 0])):
        misfits = np.bincount(row, ~is_binary[column] | (factor != sign), len(sides))
        for member_row, member in looking(terms[((misfits == 0) & (limit == 1))[row], :2].tolist()):
            groups[member].append(member_row)
    return groups


def _one_at_a_time(arcs: list[_Arc], groups: dict[int, list[int]], end: int) -> list[_Arc]:
    """Of the arcs that share this end, those in the group that has most of them, one for each column."""
    counts = Counter((arc[end], group) for arc in looking(arcs) for group in groups[arc.column])
    best = {stop: group for (stop, group), count in reversed(counts.most_common()) if count > 1}
    return list(
        {(arc[end], arc.column): arc for arc in arcs if best.get(arc[end]) in groups[arc.column]}.values()
    )
