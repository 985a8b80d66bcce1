"""Drops the constraints that cannot matter: sums that the bounds already satisfy, and definitions of a
variable that nothing else looks at, which is then fixed anywhere. Each round is linear in the model.
"""

from __future__ import annotations

import numpy as np

from tauten._kernel import RowCheck
from tauten._model import tuning
from tauten._model.columns import Ints, Mask, Ragged, ints
from tauten._model.deadline import looking
from tauten._model.kinds import LINEAR, REAL_LINEAR, Control, Relation
from tauten._model.model import Block, Model
from tauten._presolve.equations import Equations
from tauten._presolve.terms import LinearTerms
from tauten._presolve.views import Views


class DeadRows:
    """Rows that were dropped for a loose variable, and can give it its value again."""

    def __init__(self, block: Block, targets: Ints) -> None:
        self._block = block
        self._targets = targets

    def restore(self, solutions: Ints) -> None:
        block, targets = self._block, self._targets
        solutions[:, targets] = 0
        if np.array_equal(targets, block.scalars("control")):
            check = RowCheck(block.kind.name, len(block), block.for_kernel())
            solution, row = np.divmod(check.violations(solutions), len(block))
            solutions[solution, targets[row]] = 1
            return
        variables, coefficients = block.lists("variables").packed(), block.lists("coefficients").flat()
        rest = np.add.reduceat(solutions[:, variables.values] * coefficients, variables.starts, axis=1)
        signs = coefficients[variables.values == targets[variables.row_of_each()]]
        solutions[:, targets] = signs * (block.scalars("bound") - rest)


def drop_dead_constraints(model: Model, unobserved: Mask) -> tuple[int, list[DeadRows]]:
    """Returns how many went, and those that defined a variable, in the order in which they went."""
    before, dead = sum(map(len, model.blocks)), []
    model.drop_rows({i: np.flatnonzero(_is_entailed(model, block)) for i, block in enumerate(model.blocks)})
    for _ in range(tuning.MOST_ROUNDS):
        is_loose = unobserved & (use_counts(model) == 1) & model.is_open_integer
        if not is_loose.any():
            break
        doomed = {}
        for index, block in looking(enumerate(model.blocks)):
            if "control" in block.columns and block.kind is not REAL_LINEAR:
                reified = np.flatnonzero(is_loose[block.scalars("control")])
                equations, totals = _loose_totals(model, block, is_loose)
                doomed[index] = np.concatenate([reified, equations])
                found = (reified, block.scalars("control")[reified]), (equations, totals)
                dead += [DeadRows(block[rows], targets) for rows, targets in found if len(rows)]
        if not any(map(len, doomed.values())):
            break
        model.drop_rows(doomed)
        freed = is_loose & (use_counts(model) == 0)
        model.upper[freed] = model.lower[freed]
    return before - sum(map(len, model.blocks)), dead


def _is_entailed(model: Model, block: Block) -> Mask:
    if block.kind is not LINEAR:
        return np.zeros(len(block), bool)
    only_binds = (block.scalars("mode") == Control.IMPLIES) & (block.scalars("relation") == Relation.AT_MOST)
    if not only_binds.any():
        return np.asarray(only_binds)
    terms = LinearTerms(model, block)
    return np.asarray(only_binds & terms.is_moderate & (terms.sums(terms.most()) <= terms.bound))


def use_counts(model: Model) -> Ints:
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


def _loose_totals(model: Model, block: Block, is_loose: Mask) -> tuple[Ints, Ints]:
    """The equations with a loose variable that can satisfy them whatever the others are, and those."""
    if block.kind is not LINEAR or not is_loose[block.lists("variables").values].any():
        return ints([]), ints([])
    equations = Equations(model, Views.identity(model), block)
    places = equations.unknowns(is_loose[equations.variables] & equations.take_up().all(axis=0))
    return equations.rows[equations.row[places]], equations.variables[places]
