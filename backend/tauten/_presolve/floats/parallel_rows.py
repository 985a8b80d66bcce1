"""Adds the exact difference of two rows that are nearly parallel, which doubles would lose to cancellation.

Only neighbours in one sorting of the rows are compared, so it is n log n.
"""

from __future__ import annotations

import math
from fractions import Fraction

import numpy as np

from tauten._model.columns import Ragged, mixed
from tauten._model.deadline import Deadline
from tauten._model.kinds import REAL_LINEAR, RealRelation
from tauten._model.model import TRUE, Model
from tauten._model.reals import numbers_of
from tauten._presolve.floats.numbers import read_number

_NEAR = 1e-5
"""Relative. The simplex copes with rows that differ by more."""
_SAME = 1e-15


def add_differences(model: Model, deadline: Deadline) -> None:
    blocks = [block[model.unconditional(block)] for block in model.blocks_of(REAL_LINEAR)]
    if not blocks:
        return
    variables, keys = (
        Ragged.joined([b.lists(name) for b in blocks]) for name in ("variables", "coefficients")
    )
    bounds = numbers_of(np.concatenate([block.scalars("bound") for block in blocks]))
    is_equation = np.concatenate([block.scalars("relation") == RealRelation.EQUAL for block in blocks])
    is_open = (model.mask_of(model.reals) & (model.lower < model.upper))[variables.values]
    rows, reals = variables.row_of_each()[is_open], variables.values[is_open]
    sizes, count = np.abs(numbers_of(keys.values[is_open])), len(variables)
    # Rows on the same reals have one support, and parallel ones also have one mean of their reals' hashes.
    hashes = mixed(reals + 1) >> 32
    supports = np.bincount(rows, hashes, count)
    means = np.bincount(rows, sizes * (hashes % 1009 + 1), count) / np.maximum(
        np.bincount(rows, sizes, count), 1e-300
    )
    order = np.lexsort((means, supports))
    order = order[variables.count_where(is_open)[order] > 1]
    gaps = np.diff(means[order]) / means[order[1:]]
    for place in np.flatnonzero((np.diff(supports[order]) == 0) & (gaps < _NEAR) & (gaps > _SAME)).tolist():
        deadline.require_time()
        pair = order[place : place + 2].tolist()
        forms = [
            dict(
                zip(
                    [*variables.row(row).tolist(), TRUE],
                    [*numbers_of(keys.row(row)).tolist(), -bounds[row]],
                    strict=True,
                )
            )
            for row in pair
            if TRUE not in variables.row(row)
        ]
        if len(forms) == 2:
            _add_difference(model, forms, is_equation[pair].tolist(), reals[np.searchsorted(rows, pair[0])])


def _add_difference(
    model: Model, forms: list[dict[int, float]], are_equations: list[bool], pivot: int
) -> None:
    """Each form is at most zero, or equal to it. Data that may have been rounded have no exact difference."""
    numbers = [{x: read_number(float(a)) for x, a in form.items()} for form in forms]
    if pivot not in forms[1] or not all(a.is_exact for form in numbers for a in form.values()):
        return
    first, second = ({x: a.value for x, a in form.items()} for form in numbers)
    weights = [abs(second[pivot]), abs(first[pivot])]
    if first[pivot] * second[pivot] > 0:
        if not any(are_equations):
            return
        weights[are_equations.index(True)] *= -1
    total = {x: weights[0] * first.get(x, 0) + weights[1] * second.get(x, 0) for x in first | second}
    # The kernel allows for the rounding of a coefficient only by its variable's bounds.
    is_endless = model.mask_of(model.unbounded) | (
        model.mask_of(model.reals) & np.isinf(numbers_of(np.maximum(-model.lower, model.upper)))
    )
    if any(is_endless[x] and Fraction(f"{float(a):.15g}") != a for x, a in total.items()):
        return
    scale = Fraction(10) ** -math.floor(math.log10(max(abs(a) for x, a in total.items() if x != TRUE) or 1))
    total = {x: a * scale for x, a in total.items()}
    bound = -total.pop(TRUE)
    terms = {x: float(a) for x, a in total.items() if a}
    relation = RealRelation.EQUAL if all(are_equations) else RealRelation.AT_MOST
    if terms:
        model.add_real_sums(Ragged.of_rows([list(terms)]), list(terms.values()), relation, float(bound))
