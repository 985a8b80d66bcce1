"""Dual fixing (Achterberg, Bixby, Gu, Rothberg and Weninger, 2020): a variable that can move one way without
breaking a constraint or raising the cost is fixed at that end. Any solution then has a twin that is no worse,
and that differs at most in the objective besides. Each round is linear in the model.
"""

from __future__ import annotations

import numpy as np

from tauten._model import kinds, tuning
from tauten._model.columns import Mask
from tauten._model.deadline import looking
from tauten._model.kinds import Control, Relation
from tauten._model.model import Block, Model
from tauten._presolve.equations import Equations
from tauten._presolve.terms import LinearTerms
from tauten._presolve.views import Views


def fix_dominated(model: Model, may_fix: Mask) -> int:
    """Returns how many were fixed."""
    count = 0
    for _ in range(tuning.MOST_ROUNDS):
        may_fall, may_rise = _freedoms(model) & may_fix & model.is_open_integer
        may_rise &= ~may_fall
        if not (may_fall.any() or may_rise.any()):
            break
        model.upper[may_fall], model.lower[may_rise] = model.lower[may_fall], model.upper[may_rise]
        count += int(may_fall.sum() + may_rise.sum())
    return count


def _freedoms(model: Model) -> Mask:
    """Two rows: which variables may fall, and which may rise."""
    is_free = np.ones((2, model.variable_count), bool)
    uses = sum(int(np.count_nonzero(block.variables() == model.objective)) for block in model.blocks)
    for block in looking(model.blocks):
        if block.kind not in (kinds.LINEAR, kinds.DISJUNCTION, kinds.CONJUNCTION):
            is_free[:, block.variables()] = False
            continue
        control = block.scalars("control")
        is_two_way = (block.scalars("mode") == Control.EQUIVALENT) & ~model.unconditional(block)
        is_free[1, control] = is_free[0, control[is_two_way]] = False
        is_live = is_two_way | (model.upper[control] > 0)
        if block.kind is kinds.LINEAR:
            _lock_sums(model, block[is_live], is_two_way[is_live], is_free, uses == 1)
            continue
        positive, negative = block.lists("positive"), block.lists("negative")
        if block.kind is kinds.DISJUNCTION:
            holds = positive.count_where(model.lower[positive.values] == 1)
            is_live &= is_two_way | (holds + negative.count_where(model.upper[negative.values] == 0) == 0)
        for side, lists in enumerate((positive, negative)):
            is_free[side, lists[is_live].flat()] = is_free[1 - side, lists[is_two_way].flat()] = False
    if model.objective is not None:
        is_free[:, model.objective] = False
    return is_free


def _lock_sums(
    model: Model, block: Block, is_two_way: Mask, is_free: Mask, is_objective_private: bool
) -> None:
    terms, relation = LinearTerms(model, block), block.scalars("relation")
    is_one_way = (relation == Relation.AT_MOST) & ~is_two_way
    is_idle = is_one_way & terms.is_moderate & (terms.sums(terms.most()) <= terms.bound)
    signs = np.ones(len(block), np.int64)
    # The objective's equation only prices the other terms, if nothing else holds the objective up.
    if is_objective_private and model.objective in terms.variables:
        equations = Equations(model, Views.identity(model), block)
        for place in equations.unknowns(equations.variables == model.objective):
            row = equations.rows[equations.row[place]]
            signs[row] = -model.sign * equations.coefficients[place]
            is_one_way[row] = equations.take_up()[int(signs[row] > 0), place]
    factors = terms.coefficients * signs[terms.row]
    for side, is_pressing in enumerate((factors < 0, factors > 0)):
        is_free[side, terms.variables[(is_pressing | ~is_one_way[terms.row]) & ~is_idle[terms.row]]] = False
