"""The items of a FlatZinc file as it is written. The model's variables have no types, and FlatZinc's do, so a
variable gets a twin of another type where a constraint needs one."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Sequence
from itertools import count

from tauten._model.model import Model
from tauten._model.reals import number_of

_KEYWORDS = frozenset(
    "ann annotation any array bool case constraint default diff div else elseif endif enum false float "  # noqa: SIM905
    "function if in include infinity int intersect let list maximize minimize mod not of op opt output par "
    "predicate record satisfy set solve string subset superset symdiff test then true tuple type union var "
    "where xor".split()
)
_LONGEST_INLINE = 16
_MOST_LISTED_VALUES = 10**6


def real(number: float) -> str:
    """FlatZinc wants a point or an exponent, which Python always prints."""
    return repr(float(number))


def listed(items: Iterable[object]) -> str:
    return f"[{', '.join(map(str, items))}]"


class Sheet:
    def __init__(self, model: Model, booleans: set[int], reserved: Iterable[str]) -> None:
        """Those variables are declared as Booleans. No name is made up that is reserved."""
        self.model = model
        self.parameters: list[str] = []
        self.variables: list[str] = []
        self.constraints: list[str] = []
        self._lower, self._upper = model.lower.tolist(), model.upper.tolist()
        self._booleans = booleans
        self._reals = set(model.reals.tolist())
        self._unbounded = set(model.unbounded.tolist())
        self._auxiliary = set(model.auxiliary.tolist())
        self._reserved = set(reserved)
        self._taken = set(_KEYWORDS)
        self._names: dict[tuple[int, str], str] = {}
        self._arrays: dict[tuple[int, ...], str] = {}

    def name(self, wanted: str, is_given: bool = False) -> str:
        """A new identifier, as like it as FlatZinc allows."""
        stem = re.sub(r"[^A-Za-z0-9_]+", "_", wanted)
        stem = stem if stem == wanted else stem.strip("_")
        stem = stem if re.match("_*[A-Za-z]", stem) else f"x{stem}"
        may_be_reserved = is_given and stem == wanted
        names = (f"{stem}_{number}" if number > 1 else stem for number in count(1))
        name = next(
            each
            for each in names
            if each not in self._taken and (each not in self._reserved or (may_be_reserved and each == stem))
        )
        self._taken.add(name)
        return name

    def add(self, predicate: str, *arguments: object) -> None:
        self.constraints.append(f"constraint {predicate}({', '.join(map(str, arguments))});")

    def fresh(self, domain: str, annotation: str = "var_is_introduced") -> str:
        name = self.name(f"x{len(self.variables)}")
        self.variables.append(f"var {domain}: {name}{f' :: {annotation}' * bool(annotation)};")
        return name

    def type_of(self, x: int) -> str:
        return "float" if x in self._reals else "bool" if x in self._booleans else "int"

    def declare(self, x: int, output_name: str | None = None) -> str:
        """Returns its name in its own type."""
        key = x, self.type_of(x)
        if key not in self._names:
            low, high = self._lower[x], self._upper[x]
            domain = key[1] if key[1] != "int" or x in self._unbounded else f"{low}..{high}"
            ends = (number_of(low), number_of(high)) if x in self._reals else ()
            if ends and all(map(math.isfinite, ends)):
                domain, ends = "..".join(map(real, ends)), ()
            if output_name:
                self.variables.append(f"var {domain}: {output_name} :: output_var;")
            annotation = "var_is_introduced" * (x in self._auxiliary)
            name = self._names[key] = output_name or self.fresh(domain, annotation=annotation)
            for place, end in enumerate(ends):
                if math.isfinite(end):
                    self.add("float_le", *((name, real(end)) if place else (real(end), name)))
            if key[1] == "bool" and low >= high:
                self.add(
                    "bool_clause", listed([name] * (low == high == 1)), listed([name] * (low == high == 0))
                )
        return self._names[key]

    def is_declared(self, x: int) -> bool:
        return (x, self.type_of(x)) in self._names

    def integer(self, x: int) -> str:
        if self._is_constant(x):
            return str(self._lower[x])
        if x in self._booleans and (x, "int") not in self._names:
            self.add("bool2int", self.declare(x), self._names.setdefault((x, "int"), self.fresh("0..1")))
        return self._names.get((x, "int")) or self.declare(x)

    def boolean(self, x: int) -> str:
        return ("false", "true")[self._lower[x]] if self._is_constant(x) else self.declare(x)

    def real(self, x: int) -> str:
        if x in self._reals:
            return real(number_of(self._lower[x])) if self._is_constant(x) else self.declare(x)
        if self._is_constant(x):
            return real(self._lower[x])
        if (x, "float") not in self._names:
            self.add("int2float", self.integer(x), self._names.setdefault((x, "float"), self.fresh("float")))
        return self._names[x, "float"]

    def integers(self, xs: Iterable[int]) -> str:
        return listed(map(self.integer, xs))

    def booleans(self, xs: Iterable[int]) -> str:
        return listed(map(self.boolean, xs))

    def reals(self, xs: Iterable[int]) -> str:
        return listed(map(self.real, xs))

    def constants(self, values: Sequence[int]) -> str:
        """A long array is written once, however many constraints have it."""
        if len(values) <= _LONGEST_INLINE:
            return listed(values)
        if (key := tuple(values)) not in self._arrays:
            name = self._arrays[key] = self.name(f"c{len(self.parameters)}")
            self.parameters.append(f"array [1..{len(values)}] of int: {name} = {listed(values)};")
        return self._arrays[key]

    def _is_constant(self, x: int) -> bool:
        return bool(self._lower[x] == self._upper[x]) and x not in self._unbounded


def set_literal(ends: Sequence[int]) -> str | None:
    """None if it has several ranges, and too many values to list."""
    ranges = [range(low, high + 1) for low, high in zip(ends[::2], ends[1::2], strict=True)]
    if len(ranges) == 1:
        return f"{ends[0]}..{ends[1]}"
    if sum(each.stop - each.start for each in ranges) > _MOST_LISTED_VALUES:
        return None
    return f"{{{', '.join(str(value) for each in ranges for value in each)}}}"
