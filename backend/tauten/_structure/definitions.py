"""Which variables follow from others, and by which constraint. The rest are the model's decisions.

A function defines its result, and a reified constraint its truth. An equation defines the term that is wide
enough to take up whatever the others do. Each variable has one definition at most, and they may form cycles.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from tauten._model import kinds
from tauten._model.columns import Ints, Mask, Ragged, ints
from tauten._model.kinds import Control, Relation
from tauten._model.model import Block, Model
from tauten._presolve.relations.recovery import restates_views
from tauten._presolve.views import Views

DEFINED_COLUMN = {
    kinds.NVALUE: "count",
    kinds.CARDINALITY: "counts",
    kinds.BIN_PACKING: "loads",
    kinds.INVERSE: "backward",
    **{kind: "result" for kind in kinds.KINDS if "result" in kind.columns and kind not in kinds.REAL_KINDS},
}
_EQUATION_ROUNDS = 3


@dataclass(frozen=True)
class Definitions:
    """By variable. Only bases have any."""

    block: Ints
    """-1 if it has none."""
    row: Ints

    @property
    def is_defined(self) -> Mask:
        return self.block >= 0


def find_definitions(model: Model, views: Views) -> Definitions:
    found = Definitions(np.full(model.variable_count, -1), np.zeros(model.variable_count, np.int64))
    is_open = views.lower < views.upper

    def claim(place: int, rows: Ints, variables: Ints) -> None:
        bases = views.base[variables]
        is_new = is_open[bases] & (found.block[bases] < 0)
        bases, firsts = np.unique(bases[is_new], return_index=True)
        found.block[bases], found.row[bases] = place, rows[is_new][firsts]

    blocks = list(enumerate(model.blocks))
    controlled = [(place, block) for place, block in blocks if "control" in block.columns]
    for place, block in controlled:
        rows = np.flatnonzero(block.scalars("mode") == Control.EQUIVALENT)
        claim(place, rows, block.scalars("control")[rows])
    for place, block in blocks:
        column = block.columns.get(DEFINED_COLUMN.get(block.kind, ""))
        if isinstance(column, Ragged):
            claim(place, column.row_of_each(), column.flat())
        elif column is not None:
            claim(place, np.arange(len(block)), column)
    is_auxiliary = model.mask_of(model.auxiliary)
    for place, block in controlled:
        rows = np.flatnonzero(is_auxiliary[block.scalars("control")])
        claim(place, rows, block.scalars("control")[rows])
    equations = [(place, _equations(model, views, b)) for place, b in blocks if b.kind is kinds.LINEAR]
    for _ in range(_EQUATION_ROUNDS):
        for place, (rows, variables) in equations:
            is_unused = ~np.isin(rows, found.row[found.block == place])
            is_candidate = is_unused & ~found.is_defined[views.base[variables]]
            chosen, firsts = np.unique(rows[is_candidate], return_index=True)
            claim(place, chosen, variables[is_candidate][firsts])
    return found


def _equations(model: Model, views: Views, whole: Block) -> tuple[Ints, Ints]:
    """Each row with each variable that it could define, the likeliest first."""
    is_equation = model.unconditional(whole) & (whole.scalars("relation") == Relation.EQUAL)
    places = np.flatnonzero(is_equation & ~restates_views(model, views, whole))
    lists, coefficients = whole.lists("variables")[places], whole.lists("coefficients")[places].flat()
    variables, rows = lists.flat(), lists.row_of_each()
    bases = views.base[variables]
    width = (views.upper[bases].astype(float) - views.lower[bases]) * np.abs(coefficients)
    widest = np.zeros(len(places))
    np.maximum.at(widest, rows, width)
    side = 2 * rows + (coefficients > 0)
    is_alone = np.bincount(side, width > 0, 2 * len(places))[side] == 1
    merit = width * (1 + is_alone) * (1 + 3 * model.mask_of(model.auxiliary)[variables])
    is_only_widest = (width == widest[rows]) & (np.bincount(rows, width == widest[rows])[rows] == 1)
    is_fit = (width > 1) & ((merit > widest[rows]) | is_only_widest)
    if model.objective is not None:
        is_objective = bases == views.base[model.objective]
        merit[is_objective], is_fit[is_objective] = np.inf, True
    order = np.lexsort((-variables, -merit))
    order = order[(is_fit & (np.abs(coefficients) == 1))[order]]
    return places[rows[order]], ints(variables[order])
