"""`goal_hierarchy`, which orders several objectives. Any objective of the solve item comes before them."""

from __future__ import annotations

from tauten._model.columns import ints
from tauten._model.errors import TautenError
from tauten._model.model import Goal, Model
from tauten_flatzinc._arguments import Type, have_type, operands
from tauten_flatzinc._document import Document, ItemKind

HIERARCHY = "goal_hierarchy"
_MAXIMISES = {
    "sat_goal": True,
    **{f"{kind}{way}_goal": way == "max" for kind in ("", "int_", "float_") for way in ("min", "max")},
}


def stated_goals(document: Document, model: Model) -> list[Goal]:
    goals, pending = [], list(document.items(document.solve_annotations))
    while pending:
        name, arguments = _call(document, pending.pop(0))
        if name == "seq_search" and len(arguments) and document.item_kind[arguments[0]] == ItemKind.ARRAY:
            pending[:0] = document.items(int(document.item_value[arguments[0]]))
        if name != HIERARCHY:
            continue
        if len(arguments) != 1 or document.item_kind[arguments[0]] != ItemKind.ARRAY:
            raise TautenError(f"{HIERARCHY} takes one array of goals")
        goals += [
            _goal(document, model, each) for each in document.items(int(document.item_value[arguments[0]]))
        ]
    return goals


def _goal(document: Document, model: Model, item: int) -> Goal:
    name, arguments = _call(document, item)
    aim = ints(arguments)
    is_number = have_type(document, aim, Type.VAR_INT) | have_type(document, aim, Type.VAR_FLOAT)
    if name not in _MAXIMISES or is_number.tolist() != [True]:
        raise TautenError(
            f"{HIERARCHY} has {name or 'an entry'} where it needs a min_goal, a max_goal or a sat_goal"
        )
    return Goal(int(operands(document, model, aim)[0]), _MAXIMISES[name])


def _call(document: Document, item: int) -> tuple[str, range]:
    if document.item_kind[item] != ItemKind.CALL:
        return "", range(0)
    span = int(document.item_value[item])
    return document.text(document.span_name[span]), document.items(span)
