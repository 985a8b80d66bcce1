"""The annotations of the solve item, as a stated search."""

from __future__ import annotations

import math
from enum import IntEnum
from typing import TypeVar

import numpy as np

from tauten._model.annotations import (
    Phase,
    Relaxation,
    RestartKind,
    Restarts,
    StatedSearch,
    ValueChoice,
    VariableChoice,
    WarmStart,
)
from tauten._model.columns import Ints, ints
from tauten._model.model import Model
from tauten_flatzinc._arguments import Type, have_type, operands
from tauten_flatzinc._document import Document, ItemKind

_Choice = TypeVar("_Choice", bound=IntEnum)

_GROUPS = ("seq_search", "warm_start_array")
_RESTARTS = {f"restart_{kind.name.lower()}": kind for kind in RestartKind}


class _MalformedError(Exception):
    pass


def stated_search(document: Document, model: Model) -> tuple[StatedSearch, list[str]]:
    """The search, and one warning for each annotation that was not understood."""
    reader = _Reader(document, model)
    for item in document.items(document.solve_annotations):
        reader.read(item)
    return reader.search, list(dict.fromkeys(reader.warnings))


class _Reader:
    def __init__(self, document: Document, model: Model) -> None:
        self._document = document
        self._model = model
        self.search = StatedSearch()
        self.warnings: list[str] = []

    def read(self, item: int) -> None:
        name = "that is not a name or a call"
        try:
            name, arguments = self._call(item)
            if name in _GROUPS:
                for member in self._array(arguments[0]):
                    self.read(member)
            elif name in ("int_search", "bool_search"):
                self.search.phases.append(
                    self._phase(self._integers(arguments[0]), arguments[1], arguments[2])
                )
            elif name == "float_search":
                members = ints(self._array(arguments[0]))
                variables = members[self._document.item_kind[members] == ItemKind.VARIABLE]
                self.search.phases.append(self._phase(variables, arguments[2], arguments[3]))
            elif name == "warm_start":
                self._warm_start(arguments[0], arguments[1])
            elif name == "relax_and_reconstruct":
                variables = operands(self._document, self._model, self._integers(arguments[0]))
                self.search.relaxation = Relaxation(variables, self._number(arguments[1]) / 100)
            elif name in _RESTARTS:
                self._restart(_RESTARTS[name], [self._number(argument) for argument in arguments])
            else:
                self.warnings.append(f"ignoring the unknown search annotation {name}")
        except (_MalformedError, IndexError):
            self.warnings.append(f"ignoring a malformed search annotation {name}")

    def _phase(self, variables: Ints, variable_choice: int, value_choice: int) -> Phase:
        return Phase(
            operands(self._document, self._model, variables),
            self._choice(variable_choice, VariableChoice.INPUT_ORDER),
            self._choice(value_choice, ValueChoice.INDOMAIN_MIN),
        )

    def _choice(self, item: int, default: _Choice) -> _Choice:
        name, _ = self._call(item)
        choices = {choice.name.lower(): choice for choice in type(default)}
        if name not in choices:
            self.warnings.append(
                f"using {default.name.lower()} in place of the unknown search annotation {name}"
            )
        return choices.get(name, default)

    def _warm_start(self, variables: int, values: int) -> None:
        targets, wanted = self._integers(variables), self._integers(values)
        if len(targets) != len(wanted) or (self._document.item_kind[wanted] == ItemKind.VARIABLE).any():
            raise _MalformedError
        start = WarmStart(operands(self._document, self._model, targets), self._document.item_value[wanted])
        self.search.warm_starts.append(start)

    def _restart(self, kind: RestartKind, numbers: list[float]) -> None:
        if kind == RestartKind.NONE:
            self.search.restarts = Restarts()
        elif all(1 <= number < math.inf for number in numbers):
            scale = numbers[1] if kind == RestartKind.GEOMETRIC else numbers[0]
            self.search.restarts = Restarts(kind, scale, base=numbers[0])
        else:
            raise _MalformedError

    def _value(self, item: int, *kinds: ItemKind) -> int:
        if self._document.item_kind[item] not in kinds:
            raise _MalformedError
        return int(self._document.item_value[item])

    def _call(self, item: int) -> tuple[str, range]:
        span = self._value(item, ItemKind.CALL)
        return self._document.text(self._document.span_name[span]), self._document.items(span)

    def _array(self, item: int) -> range:
        return self._document.items(self._value(item, ItemKind.ARRAY))

    def _integers(self, item: int) -> Ints:
        members = self._array(item)
        items = np.arange(members.start, members.stop)
        if not have_type(self._document, items, Type.VAR_INT).all():
            raise _MalformedError
        return items

    def _number(self, item: int) -> float:
        value = self._value(item, ItemKind.INT, ItemKind.FLOAT)
        is_float = self._document.item_kind[item] == ItemKind.FLOAT
        return self._document.item(item).real if is_float else float(value)
