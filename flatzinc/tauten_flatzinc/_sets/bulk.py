"""The commonest constraints on sets, many at once: operations on sets of Booleans over one universe, and
their sizes. A model may have tens of thousands, which one gate at a time would take seconds."""

from __future__ import annotations

import numpy as np

from tauten._model import kinds
from tauten._model.columns import Ints, Mask, Ragged, ints, spread, starts_of
from tauten._model.kinds import Control, Relation
from tauten._model.model import Model
from tauten_flatzinc._arguments import FIRST_VARIABLE
from tauten_flatzinc._document import Document, ItemKind, VariableType
from tauten_flatzinc._sets.layout import SetLayout

_GATES = {
    b"set_union": (kinds.DISJUNCTION, 2),
    b"set_intersect": (kinds.CONJUNCTION, 2),
    b"set_diff": (kinds.CONJUNCTION, 1),
}
"""With how many of the two operands are positive."""


def add_in_bulk(document: Document, model: Model, layouts: dict[int, SetLayout]) -> Mask:
    """Returns which constraints it took."""
    universes: dict[object, int] = {}
    shapes = np.full((len(document.variable_type) + 1, 3), -1)
    for x, layout in layouts.items():
        if not layout.has_slots:
            universe = universes.setdefault(tuple(layout.universe), len(universes))
            shapes[x] = universe, layout.variables.start, len(layout.variables)
    is_taken = np.zeros(len(document.constraint_call), bool)
    for name, (kind, positives) in _GATES.items():
        constraints, arguments = _calls(document, name, 3)
        universe, first, width = shapes[arguments].T
        fits = (universe[0] >= 0) & (universe == universe[0]).all(axis=0)
        is_taken[constraints[fits]] = True
        *operands, result = (spread(each[fits], width[0, fits]) for each in first)
        negative = Ragged.of_columns(operands[1]) if positives == 1 else Ragged.repeating([], len(result))
        model.add(
            kind,
            np.repeat(constraints[fits], width[0, fits]),
            positive=Ragged.of_columns(*operands[:positives]),
            negative=negative,
            control=result,
            mode=Control.EQUIVALENT,
        )
    constraints, arguments = _calls(document, b"set_card", 2)
    sets, sizes = arguments.T
    fits = (shapes[sets, 0] >= 0) & np.append(document.variable_type == VariableType.INT, False)[sizes]
    is_taken[constraints[fits]] = True
    _, first, width = shapes[sets[fits]].T
    members = Ragged(spread(first, width), starts_of(width), width)
    factors = members.with_values(np.ones_like(members.values)).appended(np.full(len(width), -1))
    model.add_sums(
        members.appended(sizes[fits] + FIRST_VARIABLE), factors, Relation.EQUAL, 0, constraints[fits]
    )
    return is_taken


def _calls(document: Document, name: bytes, arity: int) -> tuple[Ints, Ints]:
    """The constraints, and a row of their variables for each, with -1 for any other argument."""
    spans = document.constraint_call
    constraints = np.flatnonzero(document.named(name.__eq__) & (document.span_length[spans] == arity))
    items = document.span_start[spans[constraints], np.newaxis] + np.arange(arity)
    return constraints, ints(
        np.where(document.item_kind[items] == ItemKind.VARIABLE, document.item_value[items], -1)
    )
