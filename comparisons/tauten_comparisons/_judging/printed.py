"""Reads the values of a program's variables from a solution as it was printed."""

from __future__ import annotations

import re
from math import isfinite
from typing import Any

from tauten._model.errors import TautenError
from tauten_comparisons._checker.faults import shortened
from tauten_comparisons._checker.floats.numbers import FLOAT, is_within
from tauten_comparisons._running.transcripts import assignments
from tauten_comparisons._terms import Values, interval, set_of, type_of
from tauten_comparisons._writing import expression_text
from tauten_flatzinc._document import VariableType
from tauten_flatzinc._program import IntSet, Program, Variable

_INTEGER = r"-?\d{1,30}"
_WORD = re.compile(r"\{[^}]*\}|[^\s,]+")


class Misprinted(Exception):
    """The text does not give the output items their values."""


def _set_in(word: str) -> IntSet:
    numbers = list(map(int, re.findall(_INTEGER, word)))
    return set_of(numbers) if word.startswith("{") else interval(*numbers)


# Each type's name, its pattern, and the value of a word that fits.
_FORMS: dict[VariableType, tuple[str, str, Any]] = {
    VariableType.INT: ("an integer", _INTEGER, int),
    VariableType.BOOL: ("a Boolean", "true|false", lambda word: int(word == "true")),
    VariableType.FLOAT: ("a float", f"{FLOAT}|{_INTEGER}", float),
    VariableType.SET: (
        "a set",
        rf"{_INTEGER}\.\.{_INTEGER}|\{{ ?({_INTEGER}(, ?{_INTEGER})*)? ?\}}",
        _set_in,
    ),
}


def printed_values(program: Program, text: str, tolerance: float) -> Values:
    printed = assignments(text)
    values: dict[Variable, Any] = {}
    for output in program.outputs:
        if output.name not in printed:
            raise Misprinted(f"{output.name} is missing")
        value = printed.pop(output.name)
        items: list[Any] = output.value if isinstance(output.value, list) else [output.value]
        words = [value]
        if isinstance(output.value, list):
            words = _WORD.findall(value.partition("[")[2].rpartition("]")[0])
        if len(words) != len(items):
            raise Misprinted(f"{output.name} has {len(words)} values, not {len(items)}")
        for item, word in zip(items, words, strict=True):
            _record(output.name, item, word, values, tolerance)
    if printed:
        raise Misprinted(f"{shortened(next(iter(printed)))!r} is not one of them")
    return values


def _record(name: str, item: object, word: str, values: dict[Variable, Any], tolerance: float) -> None:
    if not isinstance(item, int | float | IntSet | Variable):
        raise TautenError(f"the output {name} is not of numbers, Booleans or sets, so it cannot be checked")
    noun, pattern, read = _FORMS[type_of(item)]
    value = read(word) if re.fullmatch(pattern, word) else None
    if value is None or (isinstance(value, float) and not isfinite(value)):
        raise Misprinted(f"{name} has {shortened(word)!r} for {noun}")
    expected: Any = values.setdefault(item, value) if isinstance(item, Variable) else item
    if not (is_within(value, expected, tolerance) if isinstance(value, float) else value == expected):
        raise Misprinted(f"{name} has {shortened(word)} where it must have {expression_text(expected)}")
