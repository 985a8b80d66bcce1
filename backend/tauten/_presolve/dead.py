"""Drops the constraints that cannot matter: sums that the bounds already satisfy, and definitions of a
variable that nothing else looks at, which is then fixed anywhere. Each round is linear in the model.
"""

from __future__ import annotations

import numpy as np

from tauten._columns import Ints, Mask, Ragged
from tauten._kinds import LINEAR, Control, Relation
from tauten._model import Block, Model
from tauten._presolve.terms import LinearTerms

_MOST_ROUNDS = 4


def drop_dead_constraints(model: Model, unobserved: Mask) -> int:
    """Returns how many went."""
    count = _drop(model, [_is_entailed(model, block) for block in model.blocks])
    for _ in range(_MOST_ROUNDS):
        is_loose = unobserved & (_uses(model) == 1) & (model.lower < model.upper)
        if not is_loose.any():
            break
        dropped = _drop(model, [_defines(model, block, is_loose) for block in model.blocks])
        if not dropped:
            break
        count += dropped
        freed = is_loose & (_uses(model) == 0)
        model.upper[freed] = model.lower[freed]
    return count


def _drop(model: Model, doomed: list[Mask]) -> int:
    model.drop_rows(dict(enumerate(map(np.flatnonzero, doomed))))
    return sum(int(rows.sum()) for rows in doomed)


def _is_entailed(model: Model, block: Block) -> Mask:
    if block.kind is not LINEAR:
        return np.zeros(len(block), bool)
    only_binds = (block.scalars("mode") == Control.IMPLIES) & (block.scalars("relation") == Relation.AT_MOST)
    if not only_binds.any():
        return np.asarray(only_binds)
    terms = LinearTerms(model, block)
    return np.asarray(only_binds & terms.is_moderate & (terms.sums(terms.most()) <= terms.bound))


def _uses(model: Model) -> Ints:
    """Exact up to two."""
    uses = np.zeros(model.variable_count, np.int64)
    for block in model.blocks:
        for name in block.kind.variable_columns:
            column = block.columns[name]
            if not isinstance(column, Ragged):
                np.add.at(uses, column, 1)
            elif block.kind is LINEAR or "control" in block.columns:
                np.add.at(uses, column.flat(), 1)
            else:
                uses[column.values] += 2
    return uses


def _defines(model: Model, block: Block, is_loose: Mask) -> Mask:
    """Which rows have a loose variable that can satisfy them whatever the others are."""
    if "control" not in block.columns:
        return np.zeros(len(block), bool)
    defines = is_loose[block.scalars("control")]
    if block.kind is LINEAR and is_loose[block.lists("variables").values].any():
        terms = LinearTerms(model, block)
        least, most = terms.least(), terms.most()
        is_equation = model.unconditional(block) & (block.scalars("relation") == Relation.EQUAL)
        is_total = (is_equation & terms.is_moderate)[terms.row] & is_loose[terms.variables]
        is_total &= np.abs(terms.coefficients) == 1
        is_total &= (terms.sums(most) - terms.bound)[terms.row] <= most - least
        is_total &= (terms.bound - terms.sums(least))[terms.row] <= most - least
        defines[terms.row[is_total]] = True
    return defines
