"""Finds the sums of products that are convex, or concave, and states each as a sum of squares as well.

The envelopes of the products alone lose that, and leave a gap that splitting closes only in a few dimensions.
Tangents to the squares close it without splitting. Cubic in the variables of a sum, for its eigenvectors.
"""

from __future__ import annotations

from collections import defaultdict
from typing import TypeAlias

import numpy as np

from tauten._model import tuning
from tauten._model.columns import Ints, Ragged, ints
from tauten._model.deadline import look
from tauten._model.kinds import REAL_FUNCTION, REAL_LINEAR, Function, RealRelation
from tauten._model.model import Model
from tauten._model.reals import Reals, key_of, numbers_of

_Multiple: TypeAlias = tuple[float, int]
_SHAVED = 1e-12
"""Relative to the largest eigenvalue. Far more than rounding, so that the squares stay below the sum."""


def with_squares(model: Model) -> Model:
    """The model's own variables keep their numbers."""
    products = _products(model) if model.has_reals else {}
    if len(products) < 2:
        return model
    extended, is_product = model.copy(), model.mask_of(ints(list(products)))
    for block in model.blocks_of(REAL_LINEAR):
        lists = block.lists("variables")
        for row in np.flatnonzero(lists.count_where(is_product[lists.values]) > 1).tolist():
            look()
            is_kept = is_product[lists.row(row)]
            factors = numbers_of(block.lists("coefficients").row(row))[is_kept]
            _add_squares(extended, lists.row(row)[is_kept], factors, products)
    return extended


def _products(model: Model) -> dict[int, tuple[_Multiple, _Multiple]]:
    """By the result. MiniZinc often makes a variable of a coefficient times one factor."""
    multiples: dict[int, _Multiple] = {}
    for block in model.blocks_of(REAL_LINEAR):
        is_scaling = model.unconditional(block) & (block.scalars("relation") == RealRelation.EQUAL)
        is_scaling &= (block.lists("variables").lengths == 2) & (block.scalars("bound") == 0)
        for row in block[is_scaling].rows():
            (x, a), (y, b) = sorted(
                zip(row["variables"], numbers_of(row["coefficients"]).tolist(), strict=True)
            )
            if a and b and x != y:
                multiples.setdefault(y, (-a / b, x))
    found, is_real = {}, model.mask_of(model.reals)
    for block in model.blocks_of(REAL_FUNCTION):
        x, y, function = (block.scalars(name) for name in ("x", "y", "function"))
        two = np.where(is_real[y], key_of(2), 2)
        is_square = (function == Function.POWER) & (model.lower[y] == two) & (model.upper[y] == two)
        rows = np.column_stack([x, np.where(is_square, x, y), block.scalars("result")])
        for first, second, result in rows[is_square | (function == Function.PRODUCT)].tolist():
            found[result] = multiples.get(first, (1, first)), multiples.get(second, (1, second))
    return found


def _add_squares(
    model: Model, results: Ints, factors: Reals, products: dict[int, tuple[_Multiple, _Multiple]]
) -> None:
    weights: dict[tuple[int, int], float] = defaultdict(float)
    heaviest = 0.0
    for result, factor in zip(results.tolist(), factors.tolist(), strict=True):
        (a, x), (b, y) = products[result]
        weights[x, y] += factor * a * b
        heaviest = max(heaviest, abs(factor * a * b))
    pairs = ints(list(weights))
    variables, places = np.unique(pairs.ravel(), return_inverse=True)
    if (pairs[:, 0] == pairs[:, 1]).all() or len(variables) > tuning.MOST_QUADRATIC_VARIABLES:
        return
    form = np.zeros((len(variables), len(variables)))
    form[places[::2], places[1::2]] = list(weights.values())
    if not np.isfinite(form).all():
        return
    form = (form + form.T) / 2
    values, vectors = np.linalg.eigh(form)
    sign = 1 if values[-1] >= -values[0] else -1
    values, largest = sign * values, np.abs(values).max()
    if not largest or values.min() < -tuning.NEARLY_CONVEX * largest:
        return
    # What the squares leave out, and the rounding of each entry of that, must be well within the shaving.
    missed = np.linalg.norm(sign * form - (vectors * values) @ vectors.T)
    missed += np.finfo(float).eps * len(values) * (largest + heaviest)
    if missed > _SHAVED * largest / 2:
        return
    count, endless = len(values), np.full(len(values), np.inf)
    axes, squares = model.add_reals(-endless, endless), model.add_reals(np.zeros(count), endless)
    model.hide(np.concatenate([axes, squares]))
    along = np.column_stack([vectors.T, np.full(count, -1)]).ravel()
    model.add_real_sums(Ragged.of_rows([*variables, axis] for axis in axes), along, RealRelation.EQUAL, 0)
    model.add(REAL_FUNCTION, x=axes, y=axes, result=squares, function=Function.PRODUCT)
    total = np.concatenate([values - _SHAVED * largest, -sign * factors])
    model.add_real_sums(Ragged.of_rows([[*squares, *results]]), total, RealRelation.AT_MOST, 0)
