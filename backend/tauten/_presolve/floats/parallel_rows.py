"""Adds the exact difference of two rows that are nearly parallel, which doubles would lose to cancellation.

Only neighbours in one sorting of the rows are compared, so it is n log n.
"""

from __future__ import annotations

import math
from fractions import Fraction

import numpy as np

from tauten._model.columns import Ragged, mixed
from tauten._model.deadline import look
from tauten._model.draft import Draft
from tauten._model.kinds import REAL_LINEAR, RealRelation
from tauten._model.model import TRUE, Model
from tauten._model.reals import numbers_of
from tauten._presolve.floats.numbers import read_number

_NEAR = 1e-5
"""Relative. The simplex copes with rows that differ by more."""


def add_differences(model: Model) -> None:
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
    totals = np.bincount(rows, sizes, count)
    means = np.bincount(rows, sizes * (hashes % 1009 + 1), count) / np.where(totals, totals, 1)
    order = np.lexsort((totals, means, supports))
    order = order[variables.count_where(is_open)[order] > 1]
    gaps = np.diff(means[order]) / means[order[1:]]
    is_endless = model.mask_of(model.reals) & np.isinf(numbers_of(np.maximum(-model.lower, model.upper)))
    is_endless[model.unbounded], draft = True, Draft(model)
    is_twin = (gaps == 0) & (np.diff(totals[order]) == 0)
    for place in np.flatnonzero((np.diff(supports[order]) == 0) & (gaps < _NEAR) & ~is_twin).tolist():
        look()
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
        own = reals[slice(*np.searchsorted(rows, [pair[0], pair[0] + 1]))].tolist()
        total = _difference(forms, is_equation[pair].tolist(), own) if len(forms) == 2 else None
        # The kernel allows for the rounding of a coefficient only by its variable's bounds.
        if total and not any(is_endless[x] and Fraction(f"{float(a):.15g}") != a for x, a in total.items()):
            _add(draft, total, bool(is_equation[pair].all()))
    draft.add_to(model)


def _difference(
    forms: list[dict[int, float]], are_equations: list[bool], reals: list[int]
) -> dict[int, Fraction] | None:
    """Each form is at most zero, or equal to it. Data that may have been rounded have no exact difference."""
    numbers = [{x: read_number(float(a)) for x, a in form.items()} for form in forms]
    if reals[0] not in forms[1] or not all(a.is_exact for form in numbers for a in form.values()):
        return None
    first, second = ({x: a.value for x, a in form.items()} for form in numbers)
    weights = [abs(second[reals[0]]), abs(first[reals[0]])]
    if first[reals[0]] * second[reals[0]] > 0:
        if not any(are_equations):
            return None
        weights[are_equations.index(True)] *= -1
    total = {x: weights[0] * first.get(x, 0) + weights[1] * second.get(x, 0) for x in first | second}
    largest = max(abs(total[x]) for x in reals)
    if not 0 < largest < _NEAR * abs(weights[0]) * max(abs(first[x]) for x in reals):
        return None
    scale = Fraction(10) ** -math.floor(math.log10(largest))
    return {x: a * scale for x, a in total.items() if a}


def _add(draft: Draft, form: dict[int, Fraction], is_equation: bool) -> None:
    bound = -form.pop(TRUE, 0)
    relation = RealRelation.EQUAL if is_equation else RealRelation.AT_MOST
    draft.add_real_sum(list(form), list(map(float, form.values())), relation, float(bound))
