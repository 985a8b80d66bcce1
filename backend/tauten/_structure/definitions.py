"""Which variables follow from others, and by which constraint. The rest are the model's decisions.

A function defines its result, and a reified constraint its truth. An equation defines the term that is wide
enough to take up whatever the others do. Each variable has one definition at most, and they may form cycles.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from tauten._model import kinds
from tauten._model.columns import Ints, Mask, Ragged
from tauten._model.kinds import Control
from tauten._model.model import Model
from tauten._presolve.equations import Equations
from tauten._presolve.views import Views, restates_views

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
    sums = [
        (place, Equations(model, views, block, ~restates_views(model, views, block)))
        for place, block in blocks
        if block.kind is kinds.LINEAR
    ]
    for _ in range(_EQUATION_ROUNDS):
        for place, equations in sums:
            rows = equations.rows[equations.row]
            is_free = ~np.isin(rows, found.row[found.block == place]) & ~found.is_defined[equations.bases]
            chosen = equations.unknowns(is_free & equations.is_likely)
            claim(place, rows[chosen], equations.variables[chosen])
    return found
