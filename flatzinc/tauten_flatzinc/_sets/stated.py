"""The sets and the constraints on them as the file states them, for the check of solutions.

Of the lowering it knows only which variables hold each set, as the output does.
"""

from __future__ import annotations

from enum import IntEnum

import numpy as np

from tauten._model.columns import Ints, Ragged, ints, same, stored_once
from tauten._model.kinds import SETS, Control
from tauten._model.model import FALSE, NO_ORIGIN, TRUE, Block
from tauten_flatzinc._arguments import FIRST_VARIABLE
from tauten_flatzinc._document import Document, ItemKind
from tauten_flatzinc._sets.layout import SetLayout


class SetOperation(IntEnum):
    """Matches its namesake in `kernel/check/sets.cpp`, which describes the rows."""

    CONSTANT = 0
    BOOLEANS = 1
    SLOTS = 2
    IN = 3
    EQ = 4
    NE = 5
    SUBSET = 6
    SUPERSET = 7
    LE = 8
    LT = 9
    UNION = 10
    INTERSECT = 11
    DIFF = 12
    SYMDIFF = 13
    CARD = 14
    ELEMENT = 15
    MIN = 16
    MAX = 17


_DEFAULTS = {"x": FALSE, "offset": 0, "if_empty": 0, "control": TRUE, "mode": Control.IMPLIES}
_INTEGER_PLACES = {"IN": 0, "ELEMENT": 0, "CARD": 1, "MIN": 2, "MAX": 2}


def stated_sets(document: Document, layouts: dict[int, SetLayout], constraints: Ints) -> Block:
    """The constraints are known to be well formed."""
    names = document.span_name[document.constraint_call[constraints]]
    groups = [constraints[names == name] for name in np.unique(names)]
    calls = [_calls(document, group) for group in groups]
    items = Ragged.joined([operands for operands, _ in calls])
    is_constant, values = document.item_kind[items.values] == ItemKind.SET, document.item_value[items.values]
    constants, variables = np.unique(values[is_constant]), ints(sorted(layouts))
    rows = np.where(
        is_constant, np.searchsorted(constants, values), len(constants) + np.searchsorted(variables, values)
    )
    spans = np.concatenate([constants, document.variable_set[variables]])
    ends = Ragged(document.item_value, document.span_start[spans], document.span_length[spans])
    parts = [
        {"operation": same(SetOperation.CONSTANT, len(constants))},
        _declarations([layouts[x] for x in variables.tolist()]),
        *(columns for _, columns in calls),
    ]

    def column(name: str) -> Ints:
        pieces = (
            part[name] if name in part else same(_DEFAULTS[name], len(part["operation"])) for part in parts
        )
        return stored_once(np.concatenate(list(pieces)))

    operands = Ragged.joined([ends, items.with_values(rows)])
    return Block(
        SETS,
        {name: operands if name == "operands" else column(name) for name in SETS.columns},
        np.concatenate([same(NO_ORIGIN, len(spans)), *groups]),
    )


def _declarations(layouts: list[SetLayout]) -> dict[str, Ints]:
    return {
        "operation": ints(
            [SetOperation.SLOTS if each.has_slots else SetOperation.BOOLEANS for each in layouts]
        ),
        "x": ints([each.variables.start for each in layouts]),
        "offset": ints([len(each.variables) for each in layouts]),
        "if_empty": ints([each.vacancy if each.has_slots else 0 for each in layouts]),
    }


def _calls(document: Document, constraints: Ints) -> tuple[Ragged, dict[str, Ints]]:
    """Of one predicate: the items that are its sets, and the other columns."""
    spans = document.constraint_call[constraints]
    first, values = document.span_start[spans], document.item_value
    name = document.text(document.span_name[spans[0]])
    word, _, suffix = name.partition("set_")[2].upper().partition("_")
    columns = {"operation": same(SetOperation[word], len(spans))}
    places = list(range(document.span_length[spans[0]]))
    if suffix:
        items = first + places.pop()
        # A Boolean constant is the variable with its number.
        columns["control"] = values[items] + FIRST_VARIABLE * (document.item_kind[items] == ItemKind.VARIABLE)
        columns["mode"] = same(Control.EQUIVALENT if suffix == "REIF" else Control.IMPLIES, len(spans))
    if word in _INTEGER_PLACES:
        items = first + places.pop(_INTEGER_PLACES[word])
        is_variable = document.item_kind[items] == ItemKind.VARIABLE
        columns["x"] = np.where(is_variable, values[items] + FIRST_VARIABLE, FALSE)
        columns["offset"] = np.where(is_variable, 0, values[items])
    if word in ("MIN", "MAX"):
        columns["if_empty"] = values[first + places.pop()]
    if word == "ELEMENT":
        arrays = values[first + 1]
        entries = Ragged(np.arange(len(values)), document.span_start[arrays], document.span_length[arrays])
        return entries.appended(first + 2), columns
    return Ragged.of_columns(*(first + place for place in places)), columns
