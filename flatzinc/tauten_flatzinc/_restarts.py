"""The calls that MiniZinc makes of `on_restart` and its functions. They only steer the search."""

from __future__ import annotations

import math

import numpy as np

from tauten._model.annotations import Copy, Draw, OnRestart
from tauten._model.columns import ints
from tauten._model.errors import TautenError
from tauten._model.model import Model
from tauten_flatzinc._arguments import operands
from tauten_flatzinc._document import Document, ItemKind

ON_RESTART = "fzn_on_restart_"


def read_on_restart(document: Document, model: Model) -> OnRestart | None:
    calls = np.flatnonzero(document.named(lambda name: name.startswith(ON_RESTART.encode()))).tolist()
    found = OnRestart()
    for constraint in calls:
        span = int(document.constraint_call[constraint])
        name = document.text(document.span_name[span])
        if not _add(found, document, model, name.removeprefix(ON_RESTART), document.items(span)):
            place = document.place(int(document.constraint_line[constraint]))
            raise TautenError(f"{place}: {name} is unknown, or does not take these arguments")
    return found if calls else None


def _add(found: OnRestart, document: Document, model: Model, word: str, items: range) -> bool:
    arguments = list(map(document.item, items))
    if any(
        each.kind not in (ItemKind.INT, ItemKind.BOOL, ItemKind.FLOAT, ItemKind.VARIABLE)
        for each in arguments
    ):
        return False
    variables = operands(document, model, ints(items)).tolist()
    family, _, sort = word.rpartition("_")
    if word in ("status", "complete") and len(items) == 1:
        (found.statuses if word == "status" else found.markers).append(variables[0])
    elif family in ("sol", "last_val") and len(items) == 2:
        (found.of_solution if family == "sol" else found.of_last_value).append(
            Copy(variables[0], variables[1])
        )
    elif (
        family == "uniform"
        and len(items) == 3
        and ItemKind.VARIABLE not in (arguments[0].kind, arguments[1].kind)
    ):
        low, high = (each.real if each.kind == ItemKind.FLOAT else each.value for each in arguments[:2])
        found.draws.append(Draw(low if sort == "int" else float(low), high, variables[2]))
        return 0 <= high - low < math.inf
    else:
        return False
    return True
