"""Pairwise bounds consistency on inequalities, PWBC and rPWBC (Paparrizou, 2013, chapter 8).

When one inequality holds a sub-sum and another holds a negative multiple of it, the second bounds what the
first must leave room for. That is bounds consistency on their sum, in which the sub-sum cancels, so this pass
finds those sums once and the kernel propagates them. It joins the positive and negative occurrences of each
variable: the cost is the number of such meetings, which for sliding windows is linear in their number.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from tauten._model.columns import Ints, Ragged, ints, lexical_order, spread, starts_of
from tauten._model.kinds import COMBINED_SUM, Relation
from tauten._model.model import Block, Model
from tauten._presolve.views import Views

# These keep every scaled coefficient and bound inside 64 bits.
_LARGEST_COEFFICIENT = 2**20
_LARGEST_BOUND = 2**40


@dataclass(frozen=True)
class _Inequalities:
    variables: Ragged
    coefficients: Ints
    """Parallel to `variables.values`, which is packed."""
    bounds: Ints
    scopes: Ints
    origins: Ragged


def combined_sums(
    model: Model,
    views: Views,
    linears: list[tuple[Block, int]],
    most_meetings: int,
    *,
    restricted: bool,
    every: bool,
) -> Iterator[Block]:
    """`restricted` gives rPWBC. Without `every`, half of the shorter inequality must cancel."""
    rows = _inequalities(model, linears)
    if rows is None:
        return
    first, second, first_factor, second_factor, shared = _cancellations(rows, views, most_meetings)
    lengths = rows.variables.lengths
    useful = shared >= (2 if every else np.maximum(2, np.minimum(lengths[first], lengths[second]) / 2))
    useful &= np.cumsum((lengths[first] + lengths[second]) * useful) <= most_meetings // (1 if every else 4)
    first, second, first_factor, second_factor = (
        a[useful] for a in (first, second, first_factor, second_factor)
    )
    if not len(first):
        return
    if restricted:
        first, second = np.append(first, second), np.append(second, first)
        first_factor, second_factor = (
            np.append(first_factor, second_factor),
            np.append(second_factor, first_factor),
        )
    sides = np.column_stack([first, second]).ravel()
    factors = np.repeat(np.column_stack([first_factor, second_factor]).ravel(), lengths[sides])
    terms = spread(rows.variables.starts[sides], lengths[sides])
    totals = lengths[first] + lengths[second]
    variables = Ragged(rows.variables.values[terms], starts_of(totals), totals)
    yield Block(
        COMBINED_SUM,
        {
            "variables": variables,
            "coefficients": variables.with_values(rows.coefficients[terms] * factors),
            "bound": rows.bounds[first] * first_factor + rows.bounds[second] * second_factor,
            "scope": rows.scopes[first],
            "revised": rows.variables[first] if restricted else Ragged.repeating([], len(first)),
        },
        rows.origins.gathered(Ragged.of_columns(first, second)),
    )


def _inequalities(model: Model, linears: list[tuple[Block, int]]) -> _Inequalities | None:
    moderate = np.maximum(np.abs(model.lower), np.abs(model.upper)) < 2**60
    parts, origins = [], []
    for block, first_scope in linears:
        coefficients, relation = block.lists("coefficients"), block.scalars("relation")
        usable = model.unconditional(block) & (coefficients.lengths > 1) & (relation != Relation.DIFFERS)
        if not usable.any():
            continue
        usable &= coefficients.count_where(np.abs(coefficients.values) > _LARGEST_COEFFICIENT) == 0
        usable &= (np.abs(block.scalars("bound")) < _LARGEST_BOUND) & ~block.touching(~moderate)
        # An equation of two terms is a view, or no more than the bounds that it already gives.
        usable &= (relation == Relation.AT_MOST) | (coefficients.lengths > 2)
        for sign, chosen in ((1, usable), (-1, usable & (relation == Relation.EQUAL))):
            variables = block.lists("variables")[chosen]
            scopes = first_scope + np.flatnonzero(chosen)
            bounds = sign * block.scalars("bound")[chosen]
            origins.append(block.origin_lists()[chosen])
            parts.append(
                (variables.flat(), variables.lengths, sign * coefficients[chosen].flat(), bounds, scopes)
            )
    if not parts:
        return None
    values, lengths, all_coefficients, bounds, scopes = (
        np.concatenate(part) for part in zip(*parts, strict=True)
    )
    return _Inequalities(
        Ragged(values, starts_of(lengths), lengths), all_coefficients, bounds, scopes, Ragged.joined(origins)
    )


def _cancellations(rows: _Inequalities, views: Views, most_meetings: int) -> Ints:
    """Rows: two inequalities, the factor for each, and how many variables cancel in their sum."""
    row_of = np.repeat(np.arange(len(rows.bounds)), rows.variables.lengths)
    variable = views.base[rows.variables.values]
    weight = rows.coefficients * views.sign[rows.variables.values] * (views.lower < views.upper)[variable]
    count = len(views.base)
    meetings = np.bincount(variable[weight > 0], minlength=count) * np.bincount(
        variable[weight < 0], minlength=count
    )
    # Over budget, the variables that are in most sums are left out.
    by_cost = np.argsort(meetings, kind="stable")
    meetings[by_cost[np.cumsum(meetings[by_cost]) > most_meetings]] = 0
    rising, falling = (np.flatnonzero((side * weight > 0) & (meetings[variable] > 0)) for side in (1, -1))
    falling = falling[np.argsort(variable[falling], kind="stable")]
    partners = np.bincount(variable[falling], minlength=count)
    left = np.repeat(rising, partners[variable[rising]])
    right = falling[spread(starts_of(partners)[variable[rising]], partners[variable[rising]])]
    apart = rows.scopes[row_of[left]] != rows.scopes[row_of[right]]
    left, right = left[apart], right[apart]
    left, right = np.minimum(left, right), np.maximum(left, right)
    divisor = np.gcd(weight[left], weight[right])
    pair = row_of[left] * len(rows.bounds) + row_of[right]
    ratio = np.abs(weight[right]) // divisor * (_LARGEST_COEFFICIENT + 1) + np.abs(weight[left]) // divisor
    order = lexical_order((ratio, pair))
    pair, ratio = pair[order], ratio[order]
    firsts = np.flatnonzero((np.diff(pair, prepend=-1) != 0) | (np.diff(ratio, prepend=-1) != 0))
    sizes = np.diff(firsts, append=len(pair))
    return ints(
        [
            *np.divmod(pair[firsts], max(len(rows.bounds), 1)),
            *np.divmod(ratio[firsts], _LARGEST_COEFFICIENT + 1),
            sizes,
        ]
    )
