"""Takes the objective's equations out of the model, so that they do not join its terms into a clique.

A sum is replaced by its terms only if nothing else constrains it. The one exception is the objective's own
bounds, which are handed on.
"""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np

from tauten._columns import Ints, Mask, Ragged, ints
from tauten._kinds import LINEAR, Relation
from tauten._model import Block, Model
from tauten._presolve.views import Views
from tauten._relations.recovery import restates_views


@dataclass(frozen=True)
class Sum:
    """Over base variables."""

    weights: dict[int, int]
    constant: int

    def ends(self, views: Views) -> tuple[int, int]:
        pairs = [(w * int(views.lower[x]), w * int(views.upper[x])) for x, w in self.weights.items()]
        return self.constant + sum(map(min, pairs)), self.constant + sum(map(max, pairs))


@dataclass
class Objective:
    """What is minimised: the objective, or its negation."""

    total: Sum
    least: int
    most: int
    equations: list[Mask]
    """For each block, the rows that were taken out."""
    sums: dict[int, Sum] = field(default_factory=dict)
    """What they defined. Each comes before the sums among its terms."""


def operands_of(block: Block) -> Ints:
    columns = [block.columns[name] for name in block.kind.variable_columns]
    return np.concatenate([column.flat() if isinstance(column, Ragged) else column for column in columns])


def read_objective(model: Model, views: Views, expand: bool) -> Objective:
    equations = [np.zeros(len(block), bool) for block in model.blocks]
    if model.objective is None:
        return Objective(Sum({}, 0), 0, 0, equations)
    total = _over_bases(views, [model.objective], [-1 if model.maximise else 1], 0)
    objective = Objective(total, *total.ends(views), equations)
    if expand:
        _expand(model, views, objective)
    return objective


def _over_bases(views: Views, variables: list[int], coefficients: list[int], constant: int) -> Sum:
    weights: dict[int, int] = defaultdict(int)
    bases = views.base[variables]
    columns = bases, views.sign[variables], views.offset[variables], views.lower[bases], views.upper[bases]
    for coefficient, (base, sign, offset, lower, upper) in zip(
        coefficients, np.column_stack(columns).tolist(), strict=True
    ):
        constant += coefficient * (offset + sign * lower * (lower == upper))
        if lower != upper:
            weights[base] += coefficient * sign
    return Sum(dict(weights), constant)


def _expand(model: Model, views: Views, objective: Objective) -> None:
    uses = np.zeros(model.variable_count, np.int64)
    mentions = [np.zeros((3, 0), np.int64)]
    for index, block in enumerate(model.blocks):
        counts = ~restates_views(model, views, block)
        uses += np.bincount(views.base[operands_of(block[counts])], minlength=len(uses))
        if block.kind is LINEAR:
            counts &= model.unconditional(block) & (block.scalars("relation") == Relation.EQUAL)
            variables = block.lists("variables")[counts]
            rows = np.repeat(np.flatnonzero(counts), variables.lengths)
            mentions.append(np.stack([views.base[variables.flat()], np.full(len(rows), index), rows]))
    bases, blocks, rows = np.concatenate(mentions, axis=1)
    equations_on: dict[int, list[tuple[int, int]]] = defaultdict(list)
    for base, index, row in np.column_stack([bases, blocks, rows])[uses[bases] <= 2].tolist():
        equations_on[base].append((index, row))
    weights, constant = defaultdict(int, objective.total.weights), objective.total.constant
    pending = list(weights)
    while pending:
        base = pending.pop()
        is_inner = bool(objective.sums)
        unused = [(index, row) for index, row in equations_on[base] if not objective.equations[index][row]]
        if uses[base] != 1 + is_inner or len(unused) != 1:
            continue
        ((index, row),) = unused
        terms = _solved_for(base, views, model.blocks[index], row)
        if terms is None:
            continue
        least, most = terms.ends(views)
        if is_inner and (least < int(views.lower[base]) or most > int(views.upper[base])):
            continue
        objective.equations[index][row] = True
        objective.sums[base] = terms
        weight = weights.pop(base)
        constant += weight * terms.constant
        for term, coefficient in terms.weights.items():
            weights[term] += weight * coefficient
        pending += terms.weights
    objective.total = Sum(dict(weights), constant)


def _solved_for(base: int, views: Views, block: Block, row: int) -> Sum | None:
    variables, coefficients = (block.lists(name).row(row).tolist() for name in ("variables", "coefficients"))
    zero = _over_bases(views, variables, coefficients, -int(block.scalars("bound")[row]))
    own = zero.weights.pop(base)
    if abs(own) != 1:
        return None
    return Sum({term: -own * weight for term, weight in zero.weights.items()}, -own * zero.constant)


def reach_of(total: Sum, views: Views) -> int:
    """A bound on the size of every partial sum."""
    bases = ints(list(total.weights))
    sizes: list[int] = np.maximum(np.abs(views.lower[bases]), np.abs(views.upper[bases])).tolist()
    return abs(total.constant) + sum(
        abs(w) * size for w, size in zip(total.weights.values(), sizes, strict=True)
    )
