"""A direction in which a solution can move for ever, and improve. With one, the objective has no bound.

Only variables without bounds move, and only those that nothing but sums constrain. So each condition keeps
its truth, and a sum that is enforced must not grow. A disequality fails at one point of the ray at most.
"""

from __future__ import annotations

import math

import numpy as np

from tauten._model.columns import Ints, ints
from tauten._model.kinds import LINEAR, REAL_LINEAR, Control, RealRelation, Relation
from tauten._model.model import Block, Model
from tauten._model.reals import key_of

_LONGEST_STEP = 2**20


def directions_from(model: Model, solution: Ints) -> Model | None:
    """Its solutions are such directions. None if the objective cannot move at all."""
    assert model.objective is not None
    is_real, endless = model.mask_of(model.reals), key_of(math.inf)
    may_fall = model.mask_of(model.unbounded) | (is_real & (model.lower == -endless))
    may_rise = model.mask_of(model.unbounded) | (is_real & (model.upper == endless))
    is_free = np.ones(model.variable_count, bool)
    sums = []
    for block in model.blocks:
        if block.kind in (LINEAR, REAL_LINEAR):
            sums += _homogeneous(block, solution)
        else:
            is_free[block.variables()] = False
    if not (is_free & (may_rise if model.maximise else may_fall))[model.objective]:
        return None
    step = np.where(is_real, key_of(_LONGEST_STEP), _LONGEST_STEP) * is_free
    directions = Model(-step * may_fall, step * may_rise, sums, reals=model.reals)
    directions.lower[1] = directions.upper[1] = 1
    least = key_of(1) if model.has_real_objective else 1
    (directions.lower if model.maximise else directions.upper)[model.objective] = -model.sign * least
    return directions


def _homogeneous(block: Block, solution: Ints) -> list[Block]:
    """The rows that the solution enforces, with nothing on the right."""
    is_true = solution[block.scalars("control")] == 1
    is_negated = ~is_true & (block.scalars("mode") == Control.EQUIVALENT)
    relation = block.scalars("relation")
    if block.kind is LINEAR:
        is_equation = np.where(
            is_true, relation == Relation.EQUAL, is_negated & (relation == Relation.DIFFERS)
        )
        is_bound = relation == Relation.AT_MOST
    else:
        is_equation, is_bound = is_true & (relation == RealRelation.EQUAL), relation != RealRelation.EQUAL
    found = []
    for chosen, sign, kept in (
        (is_equation, 1, 1),
        (is_bound & is_true, 1, 0),
        (is_bound & is_negated, -1, 0),
    ):
        rows = block[np.flatnonzero(chosen)]
        variables, coefficients = rows.lists("variables").packed(), rows.lists("coefficients").packed()
        zeros = np.zeros(len(rows), np.int64)
        found += [
            rows.with_columns(
                variables=variables,
                # The constant 1 is no direction.
                coefficients=coefficients.with_values(
                    ints(sign * coefficients.values * (variables.values != 1))
                ),
                bound=zeros,
                relation=zeros + kept,
                control=zeros + 1,
                mode=zeros + Control.IMPLIES,
            )
        ] * bool(len(rows))
    return found
