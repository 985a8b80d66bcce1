"""The variables whose values are only names: no constraint does more than compare them for equality,
with each other or with a constant. Only such values can be interchangeable. Each round is linear."""

from __future__ import annotations

import numpy as np

from tauten._model import kinds, tuning
from tauten._model.columns import Ints, Mask, Ragged
from tauten._model.deadline import look
from tauten._model.kinds import Relation
from tauten._model.model import Block, Model
from tauten._presolve.terms import LinearTerms
from tauten._presolve.views import Views

_LARGEST_SHIFT = 2.0**55
_COMPARING = (kinds.ALL_DIFFERENT, kinds.NVALUE, kinds.CARDINALITY, kinds.BIN_PACKING)


def are_moderate(model: Model, views: Views, block: Block) -> Mask:
    """The linear rows that can be restated over bases without overflow."""
    terms = LinearTerms(model, block)
    shifts = np.abs(terms.coefficients) * np.abs(views.offset[terms.variables]).astype(float)
    return np.asarray(terms.is_moderate & (np.bincount(terms.row, shifts, len(block)) < _LARGEST_SHIFT))


def comparisons(model: Model, views: Views, block: Block) -> tuple[Mask, Mask]:
    """Of linear rows: which compare one variable with a constant, and which compare two variables."""
    variables, coefficients = block.lists("variables").packed(), block.lists("coefficients").flat()
    bases, rows = views.base[variables.values], variables.row_of_each()
    is_open = (views.lower < views.upper)[bases]
    is_plain = (bases == variables.values) & (np.abs(coefficients) == 1)
    open_counts = variables.count_where(is_open)
    is_simple = (block.scalars("relation") != Relation.AT_MOST) & (
        variables.count_where(is_open & ~is_plain) == 0
    )
    is_simple &= are_moderate(model, views, block)
    is_balanced = np.bincount(rows, coefficients, len(block)) == 0
    is_pair = (open_counts == 2) & (variables.lengths == 2) & is_balanced & (block.scalars("bound") == 0)
    return is_simple & (open_counts == 1), is_simple & is_pair


def naming_classes(model: Model, views: Views, blocks: list[Block]) -> Ints:
    """For each variable its class, which is one for each range, or -1."""
    width = views.upper.astype(float) - views.lower
    is_name = (views.base == np.arange(len(width))) & (width >= 1)
    if model.objective is not None:
        is_name[views.base[model.objective]] = False
    compared = []
    for block in blocks:
        for name in block.kind.variable_columns:
            column = block.columns[name]
            lists = column if isinstance(column, Ragged) else Ragged.of_columns(column)
            is_comparing = np.full(len(block), block.kind in _COMPARING and name == "variables")
            if block.kind is kinds.LINEAR and name == "variables":
                is_atom, is_comparing = comparisons(model, views, block)
                lists, is_comparing = lists[~is_atom], is_comparing[~is_atom]
            is_name[views.base[lists[~is_comparing].flat()]] = False
            compared.append(lists[is_comparing])
    together = Ragged.joined(compared)
    variables, rows = together.values, together.row_of_each()
    ends = np.column_stack([views.lower, views.upper])[is_name]
    _, firsts, ranges = np.unique(ends, axis=0, return_index=True, return_inverse=True)
    # Each value is tried against another, on a graph that has a vertex for each. The narrowest come first.
    sizes = np.sort(width[is_name][firsts])
    too_wide = sizes[np.cumsum(sizes + 1) ** 2 > tuning.MOST_PASS_VALUES].min(initial=np.inf)
    classes = np.full(len(width), -1)
    classes[is_name] = np.where(width[is_name] < too_wide, ranges.ravel(), -1)
    while True:
        look()
        is_odd = (classes[variables] < 0) | (classes[variables] != classes[variables[together.starts[rows]]])
        spoilt = views.base[variables[(together.count_where(is_odd) > 0)[rows]]]
        if (classes[spoilt] < 0).all():
            return classes
        classes[spoilt] = -1
