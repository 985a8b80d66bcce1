"""Takes the common factors out of a long convex sum of products, so that n * n of them become n.

Their own envelopes add nothing to the tangents of the whole, and would make up most of the relaxation. The
products that go are worked out again for each solution. It is linear, but for one matrix's eigenvalues.
"""

from __future__ import annotations

import math

import numpy as np

from tauten._model import tuning
from tauten._model.columns import Ints, Mask, Ragged, ints
from tauten._model.deadline import look
from tauten._model.kinds import REAL_FUNCTION, REAL_LINEAR, Function, RealRelation
from tauten._model.model import Block, Model
from tauten._model.original import Factored
from tauten._model.reals import Reals, keys_of, numbers_of
from tauten._presolve.dead import use_counts
from tauten._presolve.floats.expressions import bounds_of
from tauten._presolve.floats.rows import merged


def factor_dense_sums(model: Model, unobserved: Mask) -> list[Factored]:
    if sum(map(len, model.blocks_of(REAL_FUNCTION))) <= tuning.MOST_QUADRATIC_VARIABLES:
        return []
    products, dropped = _Products(model, unobserved), {}
    found: list[Factored] = []
    for place, block in enumerate(list(model.blocks)):
        if block.kind is REAL_LINEAR:
            lists = block.lists("variables")
            rows = np.flatnonzero(
                lists.count_where(products.is_spare[lists.values]) > tuning.MOST_QUADRATIC_VARIABLES
            )
            factored = {row: each for row in rows.tolist() if (each := products.factor(block[ints([row])]))}
            found += factored.values()
            dropped[place] = ints(list(factored))
    if found:
        model.drop_rows(dropped)
        gone = model.mask_of(
            np.concatenate([part for each in found for part in (each.products, each.multiples)])
        )
        model.drop_rows(
            {place: np.flatnonzero(block.touching(gone)) for place, block in enumerate(model.blocks)}
        )
        model.lower[gone] = model.upper[gone] = 0
        model.reals = model.reals[~gone[model.reals]]
    return found


class _Products:
    def __init__(self, model: Model, unobserved: Mask) -> None:
        self._model, count = model, model.variable_count
        self._uses, self._is_real = use_counts(model), model.mask_of(model.reals)
        self._bounds = np.array(bounds_of(model))
        self._is_hidden = unobserved & self._is_real
        self._factors = np.zeros((2, count), np.int64)
        # Each variable is a slope times its source, plus a shift. So is the `c * x` in `c * x * y`.
        self._sources, self._slopes, self._shifts = np.arange(count), np.ones(count), np.zeros(count)
        for block in model.blocks_of(REAL_FUNCTION):
            rows = block[block.scalars("function") == Function.PRODUCT]
            self._factors[:, rows.scalars("result")] = rows.scalars("x"), rows.scalars("y")
        for block in model.blocks_of(REAL_LINEAR):
            is_pair = (block.scalars("relation") == RealRelation.EQUAL) & (
                block.lists("variables").lengths == 2
            )
            rows = block[is_pair & model.unconditional(block)]
            pairs, factors = (
                rows.lists(name).flat().reshape(-1, 2) for name in ("variables", "coefficients")
            )
            order = np.argsort(pairs)
            x, y = np.take_along_axis(pairs, order, 1).T
            a, b = numbers_of(np.take_along_axis(factors, order, 1)).T
            is_unit = (np.abs(b) == 1) & (a != 0)
            self._sources[y[is_unit]], self._slopes[y[is_unit]] = x[is_unit], (-a * b)[is_unit]
            self._shifts[y[is_unit]] = (numbers_of(rows.scalars("bound")) * b)[is_unit]
        first, second = self._bounds[:, self._factors[0]], self._bounds[:, self._factors[1]]
        with np.errstate(all="ignore"):
            self.is_spare = self._may_go(np.nan_to_num(first[:, None] * second, nan=0).reshape(4, -1))
            self._is_loose = self._may_go(self._bounds[:, self._sources] * self._slopes + self._shifts)
        self.is_spare &= (self._factors[0] > 0) & (self._uses == 2) & (self._uses[self._factors] > 0).all(0)

    def _may_go(self, corners: Reals) -> Mask:
        """Its bounds must say nothing more than these values do."""
        low, high = self._bounds
        is_within = (corners >= low - 1e-14 * np.abs(low)) & (corners <= high + 1e-14 * np.abs(high))
        return np.asarray(self._is_hidden & is_within.all(0))

    def _is_convex(self, products: Ints, weights: Reals) -> bool:
        """Or concave. Any other sum is better bounded product by product."""
        factors = self._factors[:, products]
        variables, places = np.unique(self._sources[factors].ravel(), return_inverse=True)
        if len(variables) > min(tuning.MOST_QUADRATIC_VARIABLES, len(products) / 4):
            return False
        matrix = np.zeros((len(variables), len(variables)))
        np.add.at(matrix, tuple(places.reshape(2, -1)), weights * self._slopes[factors].prod(0))
        if not np.isfinite(matrix).all():
            return False
        least, most = np.linalg.eigvalsh(matrix + matrix.T)[[0, -1]]
        return bool(min(-least, most) < tuning.NEARLY_CONVEX * max(-least, most))

    def factor(self, row: Block) -> Factored | None:
        """Adds the row's replacement."""
        look()
        model, variables = self._model, row.lists("variables").flat()
        coefficients = numbers_of(row.lists("coefficients").flat())
        is_product, is_spare = self._factors[0, variables] > 0, self.is_spare[variables]
        products, weights = variables[is_spare], coefficients[is_spare]
        factors = self._factors[:, products]
        if self.is_spare[factors].any() or not self._is_convex(
            variables[is_product], coefficients[is_product]
        ):
            return None
        inner, outer = np.where(np.abs(self._slopes[factors[0]]) == 1, factors[::-1], factors)
        # A weight goes inside the brackets only where no two numbers need be multiplied.
        inside = np.where((np.abs(self._slopes[inner]) == 1) & (self._shifts[inner] == 0), weights, 1)
        groups, places = np.unique(
            np.column_stack([outer, keys_of(weights / inside)]), axis=0, return_inverse=True
        )
        if 2 * len(groups) > len(products):
            return None
        endless = np.full(2 * len(groups), np.inf)
        sums, results = model.hide(model.add_reals(-endless, endless)).reshape(2, -1)
        members = np.split(np.argsort(places.ravel()), np.cumsum(np.bincount(places.ravel()))[:-1])
        model.add_real_sums(
            Ragged.of_rows([*self._sources[inner[own]], x] for own, x in zip(members, sums, strict=True)),
            np.concatenate([[*(inside[own] * self._slopes[inner[own]]), -1] for own in members]),
            RealRelation.EQUAL,
            [-math.fsum(self._shifts[inner[own]]) for own in members],
        )
        model.blocks[-1] = merged(model.blocks[-1], model.lower < model.upper)
        model.add(REAL_FUNCTION, x=sums, y=groups[:, 0], result=results, function=Function.PRODUCT)
        kept = Ragged.of_rows([[*variables[~is_spare], *results]])
        keys = np.concatenate([keys_of(coefficients[~is_spare]), groups[:, 1]])
        model.blocks.append(row.with_columns(variables=kept, coefficients=kept.with_values(keys)))
        multiples, counts = np.unique(inner, return_counts=True)
        is_made = self._sources[multiples] != multiples
        multiples = multiples[is_made & self._is_loose[multiples] & (self._uses[multiples] == counts + 1)]
        return Factored(
            self._is_real,
            self._bounds,
            multiples,
            (self._sources[multiples], self._slopes[multiples], self._shifts[multiples]),
            products,
            factors,
            weights,
            (results, numbers_of(groups[:, 1])),
        )
