"""Writes the objective as a weighted sum, expanding each variable that an equation makes a sum."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from tauten._columns import Ints, ints
from tauten._kinds import LINEAR, Relation
from tauten._model import Block, Model

_WIDEST = 2**50


@dataclass(frozen=True)
class WeightedSum:
    """What is minimised: the objective, or its negation."""

    variables: Ints
    weights: Ints
    constant: int


def objective_terms(model: Model) -> WeightedSum | None:
    """None unless there are several terms, of moderate size."""
    assert model.objective is not None
    definitions = _definitions(model)
    weights: dict[int, int] = defaultdict(int)
    constant = 0
    pending = [(model.objective, -1 if model.maximise else 1)]
    while pending:
        variable, weight = pending.pop()
        if variable not in definitions:
            weights[variable] += weight
            continue
        block, row, place = definitions.pop(variable)
        variables, coefficients = (
            block.lists(name).row(row).tolist() for name in ("variables", "coefficients")
        )
        weight *= coefficients[place]
        constant += weight * int(block.scalars("bound")[row])
        pending += [
            (x, -weight * a)
            for i, (x, a) in enumerate(zip(variables, coefficients, strict=True))
            if i != place
        ]
    weights = {x: weight for x, weight in weights.items() if weight}
    reach = sum(abs(w) * (1 + max(-int(model.lower[x]), int(model.upper[x]))) for x, w in weights.items())
    if len(weights) < 3 or reach + abs(constant) > _WIDEST:
        return None
    return WeightedSum(ints(list(weights)), ints(list(weights.values())), constant)


def _definitions(model: Model) -> dict[int, tuple[Block, int, int]]:
    """An equation's total is taken to be the objective, or else a unit term wider than all the others."""
    found = {}
    width = model.upper.astype(float) - model.lower
    width[model.objective] = np.inf
    for block in model.blocks_of(LINEAR):
        is_equation = (block.scalars("relation") == Relation.EQUAL) & model.unconditional(block)
        equations = block[is_equation & (block.lists("variables").lengths > 1)]
        if not len(equations):
            continue
        variables, sizes = (
            equations.lists("variables").packed(),
            np.abs(equations.lists("coefficients").flat()),
        )
        reach = width[variables.values]
        is_widest = reach == np.repeat(np.maximum.reduceat(reach, variables.starts), variables.lengths)
        row_of = np.repeat(np.arange(len(equations)), variables.lengths)
        is_total = is_widest & (variables.count_where(is_widest) == 1)[row_of] & (sizes == 1) & (reach > 1)
        for position in np.flatnonzero(is_total).tolist():
            row = int(row_of[position])
            found[int(variables.values[position])] = equations, row, position - int(variables.starts[row])
    return found
