"""A cheap guess, before any row is built, at how much of a model its relaxation would capture."""

from __future__ import annotations

import numpy as np

from tauten._model import kinds, tuning
from tauten._model.columns import ints
from tauten._model.kinds import Relation
from tauten._model.model import Model
from tauten._presolve.relations.evaluation import operand_counts

_TIGHT = (
    kinds.MEMBER,
    kinds.ELEMENT,
    kinds.ALL_DIFFERENT,
    kinds.CIRCUIT,
    kinds.INVERSE,
    kinds.CARDINALITY,
    kinds.BIN_PACKING,
    kinds.REACHABLE,
    kinds.ACYCLIC,
    *kinds.REAL_KINDS,
)


def linearity(model: Model) -> float:
    """The share of the constraints that have tight rows, where a long one counts for more."""
    is_open, tight, total = model.lower < model.upper, 0.0, 0.0
    controlled = model.blocks_of(kinds.LINEAR, kinds.DISJUNCTION, kinds.CONJUNCTION)
    is_condition = is_open & model.mask_of(
        np.concatenate([ints([]), *(b.scalars("control") for b in controlled)])
    )
    for block in model.blocks:
        weights = np.sqrt(operand_counts(block))
        is_tight = np.full(len(block), block.kind in _TIGHT)
        if block.kind is kinds.LINEAR:
            lists = block.lists("variables")
            open_counts = lists.count_where(is_open[lists.values])
            is_tight = model.unconditional(block) & (block.scalars("relation") != Relation.DIFFERS)
            # Views and reified atoms only name things.
            weights *= (open_counts > 1) & ~(
                is_tight & (open_counts == 2) & (block.scalars("relation") == Relation.EQUAL)
            )
        elif block.kind is kinds.DISJUNCTION:
            # Covering and packing clauses are tight. An implication says little either way.
            positive, negative = (block.lists(side).lengths for side in ("positive", "negative"))
            is_tight = model.unconditional(block) & (positive * negative == 0)
            is_tight &= ~block.touching(is_condition)
            weights *= ~(model.unconditional(block) & (positive == 1) & (negative == 1))
        elif block.kind is kinds.TABLE:
            is_tight = block.lists("rows").lengths <= tuning.SMALL_TABLE
        elif block.kind is kinds.VARIABLE_ELEMENT:
            is_tight = ~is_open[block.scalars("result")]
        tight, total = tight + weights[is_tight].sum(), total + weights.sum()
    # Nothing else does much with reals.
    real_share = float(is_open[model.reals].sum() / max(1, is_open.sum()))
    return max(float(tight / total) if total else 0.0, min(1.0, real_share / tuning.TELLING_SHARE_OF_REALS))


def has_long_sums(model: Model) -> bool:
    """Without an objective, only such rows tell the relaxation more than they tell propagation."""
    sums = model.blocks_of(kinds.LINEAR, kinds.REAL_LINEAR)
    return sum(int((block.lists("variables").lengths > 2).sum()) for block in sums) > 1
