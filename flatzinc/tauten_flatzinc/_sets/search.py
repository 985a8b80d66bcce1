"""`set_search`. An `indomain` choice first takes an element in, and an `outdomain` one leaves it out."""

from __future__ import annotations

import numpy as np

from tauten._model.annotations import Phase, ValueChoice, VariableChoice
from tauten._model.columns import Ints, Ragged, ints
from tauten_flatzinc._sets.layout import SetLayout

_FROM_THE_TOP = (ValueChoice.INDOMAIN_MAX, ValueChoice.OUTDOMAIN_MAX, ValueChoice.INDOMAIN_REVERSE_SPLIT)
_FROM_THE_MIDDLE = (ValueChoice.INDOMAIN_MEDIAN, ValueChoice.INDOMAIN_MIDDLE, ValueChoice.OUTDOMAIN_MEDIAN)
_AT_RANDOM = (ValueChoice.INDOMAIN_RANDOM, ValueChoice.INDOMAIN_SPLIT_RANDOM, ValueChoice.OUTDOMAIN_RANDOM)


def set_phases(
    sets: list[SetLayout], variable_choice: VariableChoice, value_choice: ValueChoice
) -> list[Phase]:
    """A set in slots is a stage of its own."""
    takes_in = not value_choice.name.startswith("OUT")
    first_value = ValueChoice.INDOMAIN_MAX if takes_in else ValueChoice.INDOMAIN_MIN
    phases, waiting = [], list[SetLayout]()
    for each in [*sets, None]:
        if each and not each.has_slots:
            waiting.append(each)
            continue
        if waiting:
            orders = [_order(len(layout.variables), value_choice) for layout in waiting]
            pairs = list(zip(waiting, orders, strict=True))
            bits = np.concatenate([layout.variables.start + order for layout, order in pairs])
            elements = Ragged.of_rows(layout.elements[order] for layout, order in pairs)
            phases.append(
                Phase(
                    bits,
                    variable_choice,
                    ValueChoice.INDOMAIN_RANDOM if value_choice in _AT_RANDOM else first_value,
                    elements,
                )
            )
            waiting = []
        if each:
            is_high = (value_choice in _FROM_THE_TOP) == takes_in
            member = ValueChoice.INDOMAIN_MAX if is_high else ValueChoice.INDOMAIN_MIN
            if value_choice in (*_AT_RANDOM, *_FROM_THE_MIDDLE):
                member = ValueChoice.INDOMAIN_SPLIT_RANDOM if value_choice in _AT_RANDOM else value_choice
            phases.append(Phase(ints([each.size]), value_choice=first_value))
            phases.append(Phase(ints(each.variables), value_choice=member))
    return phases


def _order(count: int, value_choice: ValueChoice) -> Ints:
    places = np.arange(count)
    if value_choice in _FROM_THE_MIDDLE:
        return np.argsort(np.abs(2 * places - (count - 1)), kind="stable")
    return places[::-1] if value_choice in _FROM_THE_TOP else places
