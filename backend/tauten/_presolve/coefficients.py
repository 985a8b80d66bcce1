"""Coefficient tightening (Savelsbergh, 1994). If one step of a variable from its worst value is already
enough to satisfy an inequality, its coefficient can shrink to the most by which the sum can exceed the bound.
The same assignments satisfy it. Linear in the terms.
"""

from __future__ import annotations

import numpy as np

from tauten._model.kinds import LINEAR, Relation
from tauten._model.model import Model
from tauten._presolve.terms import LinearTerms


def tighten_coefficients(model: Model) -> int:
    """Returns how many changed."""
    count = 0
    for index, block in enumerate(model.blocks):
        if block.kind is not LINEAR or np.abs(block.lists("coefficients").values).max(initial=0) < 2:
            continue
        terms = LinearTerms(model, block)
        excess = terms.sums(terms.most()) - terms.bound
        can_fail = terms.is_moderate & (block.scalars("relation") == Relation.AT_MOST) & (excess > 0)
        old = terms.coefficients
        is_loose = can_fail[terms.row] & (np.abs(old) > excess[terms.row]) & (terms.lower < terms.upper)
        if not is_loose.any():
            continue
        new = np.where(is_loose, np.sign(old) * excess[terms.row], old)
        bound = terms.bound - terms.sums((old - new) * np.where(old > 0, terms.upper, terms.lower))
        model.blocks[index] = block.with_columns(coefficients=terms.as_rows(new), bound=bound)
        count += int(is_loose.sum())
    return count
