"""The arguments of one MiniZinc constraint, each with a text and with a value under any assignment."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from random import Random
from typing import Any

# A bare [] would fit several overloads.
EMPTY_ARRAYS = """array[1..0] of var 0..1: no_ints;
array[1..0] of var opt 0..1: no_options;
array[1..0] of var bool: no_bools;
array[1..0] of int: no_constants = [];
"""
_ABSENT = 99
_MOST_ASSIGNMENTS = 200


@dataclass(frozen=True)
class Unknown:
    name: str
    type: str
    codes: dict[Any, int]
    """Each value, with the integer that `shown` takes for it."""
    shown: str


class Array(list[Any]):
    def __init__(self, items: Iterable[Any], first: int = 1, empty: str = "no_constants") -> None:
        super().__init__(items)
        self.first = first
        self.empty = empty

    @property
    def indices(self) -> range:
        return range(self.first, self.first + len(self))


@dataclass(frozen=True)
class Matrix:
    rows: list[list[Any]]
    columns: range


@dataclass(frozen=True)
class Use:
    template: str
    """With {} for each argument."""
    meaning: Callable[..., bool | None]
    """None where MiniZinc leaves it open."""
    arguments: Sequence[Any]

    def text(self) -> str:
        return self.template.format(*map(text_of, self.arguments))

    def holds(self, values: Mapping[str, Any]) -> bool | None:
        return self.meaning(*(_value_of(argument, values) for argument in self.arguments))


def call(name: str, meaning: Callable[..., bool | None], *arguments: Any) -> Use:
    return Use(f"{name}({', '.join('{}' for _ in arguments)})", meaning, arguments)


def text_of(item: Any) -> str:
    match item:
        case Unknown():
            return item.name
        case None:
            return "<>"
        case range():
            return f"{item.start}..{item.stop - 1}"
        case frozenset():
            return "{" + ", ".join(map(str, sorted(item))) + "}"
        case Array():
            items = f"[{', '.join(map(text_of, item))}]" if item else item.empty
            return items if item.first == 1 else f"array1d({text_of(item.indices)}, {items})"
        case Matrix():
            cells = ", ".join(text_of(cell) for row in item.rows for cell in row)
            return f"array2d(1..{len(item.rows)}, {text_of(item.columns)}, [{cells}])"
    return str(item).lower()


def _value_of(item: Any, values: Mapping[str, Any]) -> Any:
    if isinstance(item, Array):
        return Array((_value_of(each, values) for each in item), item.first)
    return values[item.name] if isinstance(item, Unknown) else item


class Sketch:
    """Gives new variables while brute force stays cheap, and then constants and the same variables again."""

    def __init__(self, random: Random, suffix: str) -> None:
        self.random = random
        self.unknowns: list[Unknown] = []
        self._suffix = suffix
        self._assignments = 1

    def chance(self, probability: float) -> bool:
        return self.random.random() < probability

    def length(self, least: int = 0) -> int:
        return max(least, self.random.choices(range(5), weights=[1, 2, 5, 6, 2])[0])

    def first_index(self) -> int:
        return self.random.choice([1, 1, 0, -2, 3])

    def subset(self, values: Iterable[int]) -> frozenset[int]:
        return frozenset(value for value in values if self.chance(0.5))

    def integer(self, values: Sequence[int], is_optional: bool = False) -> Any:
        """A term with some of these values."""
        if self.chance(0.12):
            return None if is_optional and self.chance(0.3) else self.random.choice(values)
        size = min(len(values), self.random.choice([2, 3, 3, 4]))
        if self.chance(0.1) or self._assignments * (size + is_optional) > _MOST_ASSIGNMENTS:
            allowed = {*values, None} if is_optional else set(values)
            fitting = [x for x in self.unknowns if x.type != "bool" and set(x.codes) <= allowed]
            return self.random.choice([*fitting, self.random.choice(values)])
        return self.new_integer(self.random.sample(values, size), is_optional)

    def new_integer(self, values: Sequence[int], is_optional: bool = False) -> Unknown:
        domain = text_of(frozenset(values))
        codes: dict[Any, int] = {value: value for value in sorted(values)}
        if is_optional:
            return self._add(f"opt {domain}", codes | {None: _ABSENT}, f"({{0}} default {_ABSENT})")
        return self._add(domain, codes, "{0}")

    def boolean(self) -> Any:
        if self.chance(0.2) or self._assignments * 2 > _MOST_ASSIGNMENTS:
            return self.random.choice([True, False, *(x for x in self.unknowns if x.type == "bool")])
        return self.new_boolean()

    def new_boolean(self) -> Unknown:
        return self._add("bool", {False: 0, True: 1}, "bool2int({0})")

    def new_set(self, values: range) -> Unknown:
        subsets = (chosen for size in range(len(values) + 1) for chosen in combinations(values, size))
        codes = {frozenset(chosen): sum(2 ** values.index(v) for v in chosen) for chosen in subsets}
        shown = " + ".join(f"{2**place} * bool2int({value} in {{0}})" for place, value in enumerate(values))
        return self._add(f"set of {text_of(values)}", codes, shown)

    def integers(self, indices: range, values: Sequence[int], is_optional: bool = False) -> Array:
        items = [self.integer(values, is_optional) for _ in indices]
        if is_optional and items and not any(isinstance(x, Unknown) and None in x.codes for x in items):
            # Otherwise the array's type would choose the other overload.
            items[0] = self.new_integer([self.random.choice(values)], is_optional=True)
        self.random.shuffle(items)
        return Array(items, indices.start, "no_options" if is_optional else "no_ints")

    def booleans(self, indices: range) -> Array:
        return Array((self.boolean() for _ in indices), indices.start, "no_bools")

    def constants(self, indices: range, values: Sequence[int]) -> Array:
        return Array((self.random.choice(values) for _ in indices), indices.start)

    def indices(self, least: int = 0) -> range:
        first = self.first_index()
        return range(first, first + self.length(least))

    def around(self, values: range) -> range:
        """Often with a value too many at either end."""
        wider = range(values.start - self.chance(0.4), values.stop + self.chance(0.4))
        return wider or range(values.start, values.start + 2)

    def _add(self, kind: str, codes: dict[Any, int], shown: str) -> Unknown:
        name = f"{chr(ord('a') + len(self.unknowns))}_{self._suffix}"
        self.unknowns.append(Unknown(name, kind, codes, shown.format(name)))
        self._assignments *= len(codes)
        return self.unknowns[-1]
