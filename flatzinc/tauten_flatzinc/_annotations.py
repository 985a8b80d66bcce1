"""The annotations of the solve item, as a stated search."""

from __future__ import annotations

import math
from enum import IntEnum
from functools import cached_property
from typing import TypeVar

import numpy as np

from tauten._model.annotations import (
    Neighbourhood,
    Phase,
    RealChoice,
    RealPhase,
    RestartKind,
    Restarts,
    StatedSearch,
    ValueChoice,
    VariableChoice,
    WarmStart,
)
from tauten._model.columns import Ints, ints
from tauten._model.model import Model
from tauten._model.reals import keys_of
from tauten_flatzinc._arguments import Type, have_type, operands
from tauten_flatzinc._document import Document, ItemKind
from tauten_flatzinc._goals import HIERARCHY
from tauten_flatzinc._restarts import read_on_restart
from tauten_flatzinc._sets.layout import SetLayout, set_layouts
from tauten_flatzinc._sets.search import set_phases

_Choice = TypeVar("_Choice", bound=IntEnum)

_GROUPS = ("seq_search", "warm_start_array")
_HIGH_FIRST = (ValueChoice.INDOMAIN_MAX, ValueChoice.INDOMAIN_REVERSE_SPLIT, ValueChoice.OUTDOMAIN_MIN)
_RESTARTS = {f"restart_{kind.name.lower()}": kind for kind in RestartKind}


class _MalformedError(Exception):
    pass


def stated_search(document: Document, model: Model) -> tuple[StatedSearch, list[str]]:
    """The search, and one warning for each annotation that was not understood."""
    reader = _Reader(document, model)
    for item in document.items(document.solve_annotations):
        reader.read_outermost(item)
    reader.search.on_restart = read_on_restart(document, model)
    return reader.search, list(dict.fromkeys(reader.warnings))


class _Reader:
    def __init__(self, document: Document, model: Model) -> None:
        self._document = document
        self._model = model
        self.search = StatedSearch()
        self.warnings: list[str] = []
        self._outermost_place = (0, 0)

    @property
    def _place(self) -> tuple[int, int]:
        return len(self.search.phases), len(self.search.real_phases)

    def read_outermost(self, item: int) -> None:
        self._outermost_place = self._place
        self.read(item)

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
                self._float_search(self._variables(arguments[0]), self._number(arguments[1]), *arguments[2:4])
            elif name == "set_search":
                choices = self._choices(arguments[1], arguments[2])
                self.search.phases += set_phases(self._sets(self._variables(arguments[0])), *choices)
            elif name == "warm_start":
                self._warm_start(arguments[0], arguments[1])
            elif name == "relax_and_reconstruct":
                self.search.neighbourhood = Neighbourhood(
                    self._held(self._variables(arguments[0])), self._number(arguments[1]) / 100
                )
            elif name == "on_restart":
                pass  # MiniZinc has already turned its predicate into constraints.
            elif name == HIERARCHY:
                pass  # It is part of the model.
            elif name in _RESTARTS:
                self._restart(_RESTARTS[name], [self._number(argument) for argument in arguments])
            else:
                self.warnings.append(f"ignoring the unknown search annotation {name}")
        except (_MalformedError, IndexError):
            self.warnings.append(f"ignoring a malformed search annotation {name}")

    def _phase(self, variables: Ints, variable_choice: int, value_choice: int) -> Phase:
        return Phase(
            operands(self._document, self._model, variables), *self._choices(variable_choice, value_choice)
        )

    def _choices(self, variable_choice: int, value_choice: int) -> tuple[VariableChoice, ValueChoice]:
        return (
            self._choice(variable_choice, VariableChoice.INPUT_ORDER),
            self._choice(value_choice, ValueChoice.INDOMAIN_MIN),
        )

    def _float_search(self, items: Ints, precision: float, *choices: int) -> None:
        if not have_type(self._document, items, Type.VAR_FLOAT).all():
            raise _MalformedError
        if len(items):
            reals = operands(self._document, self._model, items)
            value_choice = self._choice(choices[1], ValueChoice.INDOMAIN_SPLIT)
            order = self._choice(choices[0], RealChoice.INPUT_ORDER)
            self.search.real_phases.append(
                RealPhase(len(self.search.phases), reals, precision, order, value_choice not in _HIGH_FIRST)
            )

    def _held(self, items: Ints) -> Ints:
        """The numbers among these variables, and those that hold the sets."""
        document = self._document
        is_number = have_type(document, items, Type.VAR_INT) | have_type(document, items, Type.VAR_FLOAT)
        sets = (ints(each.variables) for each in self._sets(items[~is_number]))
        return np.concatenate([operands(document, self._model, items[is_number]), *sets])

    @cached_property
    def _layouts(self) -> dict[int, SetLayout]:
        return set_layouts(self._document)

    def _sets(self, items: Ints) -> list[SetLayout]:
        variables = self._document.item_value[items].tolist()
        if not self._layouts.keys() >= set(variables):
            raise _MalformedError
        return [self._layouts[x] for x in variables]

    def _choice(self, item: int, default: _Choice) -> _Choice:
        name, _ = self._call(item)
        choices = {choice.name.lower(): choice for choice in type(default)}
        if name not in choices:
            self.warnings.append(
                f"using {default.name.lower()} in place of the unknown search annotation {name}"
            )
        return choices.get(name, default)

    def _warm_start(self, variables: int, values: int) -> None:
        document = self._document
        # The annotations of the solve item have no order: only a search in its own sequence goes before it.
        place = (0, 0) if self._place == self._outermost_place else self._place
        targets, wanted = ints(self._array(variables)), ints(self._array(values))
        if len(targets) != len(wanted) or (document.item_kind[wanted] == ItemKind.VARIABLE).any():
            raise _MalformedError
        is_variable = document.item_kind[targets] == ItemKind.VARIABLE
        targets, wanted = targets[is_variable], wanted[is_variable]
        if have_type(document, targets, Type.VAR_FLOAT).all():
            numbers = [self._number(item) for item in wanted.tolist()]
            hints = keys_of(numbers)
        elif have_type(document, np.concatenate([targets, wanted]), Type.VAR_INT).all():
            hints = document.item_value[wanted]
        else:
            for layout, item in zip(self._sets(targets), wanted.tolist(), strict=True):
                ranges = document.ranges(self._value(item, ItemKind.SET))
                start = WarmStart(ints(layout.variables), layout.values_for(ranges), place)
                self.search.warm_starts.append(start)
            return
        if len(targets):
            self.search.warm_starts.append(WarmStart(operands(document, self._model, targets), hints, place))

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

    def _variables(self, item: int) -> Ints:
        """Without the array's constants."""
        members = ints(self._array(item))
        return ints(members[self._document.item_kind[members] == ItemKind.VARIABLE])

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
