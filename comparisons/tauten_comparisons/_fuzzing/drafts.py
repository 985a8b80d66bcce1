"""A random model in the making. Each variable has a planted value, so most models can be made satisfiable."""

from __future__ import annotations

from collections.abc import Collection
from enum import Enum
from random import Random
from typing import Any

from tauten_comparisons._checker.meanings import holds
from tauten_comparisons._terms import Term, interval, members, set_of, size_of, substituted
from tauten_flatzinc._document import VariableType
from tauten_flatzinc._program import Call, IntSet, Variable

LARGEST = 2**63 - 1
_EDGES = (2**31, 2**32, 2**53, 3037000499, 2**61, 2**62 - 8, 2**62, LARGEST - 8)
_MOST_WIDE_VARIABLES = 2


class Numbers(Enum):
    SMALL = "small"
    WIDE = "wide"
    """Some domains have more than 5,000 values."""
    HUGE = "huge"
    """Some values are near the ends of 32 or 64 bits."""


class Draft:
    def __init__(
        self, random: Random, predicates: Collection[tuple[str, int]], numbers: Numbers, room: float
    ) -> None:
        """`room` is roughly the number of assignments beyond which no variable is added."""
        self.random = random
        self.predicates = predicates
        self.numbers = numbers
        self.planted: dict[Variable, Any] = {}
        self.constraints: list[Call] = []
        self._room = room
        self._wide_count = 0
        self._constant_chance = random.choice([0.03, 0.12, 0.3])

    def chance(self, probability: float) -> bool:
        return self.random.random() < probability

    def value(self, expression: Any) -> Any:
        return substituted(expression, self.planted)

    def add(self, name: str, *arguments: Any) -> None:
        """Does nothing if the solver lacks the predicate."""
        if (name, len(arguments)) in self.predicates:
            self.constraints.append(Call(name, list(arguments)))

    def is_planted_in(self, constraint: Call) -> bool:
        return holds(constraint, self.planted)

    def number(self, low: int = -4, high: int = 6) -> int:
        if self.numbers == Numbers.HUGE and self.chance(0.2):
            return self.random.choice([1, -1]) * (self.random.choice(_EDGES) + self.random.randint(-3, 3))
        if self.numbers == Numbers.WIDE and self.chance(0.15):
            return self.random.randint(-3000, 3000)
        return self.random.randint(low, high)

    def near(self, value: int) -> int:
        return clipped(value + self.random.randint(-2, 2))

    def variable(
        self, value: int, domain: IntSet, kind: VariableType = VariableType.INT, introduced: bool = False
    ) -> Variable:
        index = len(self.planted)
        name = f"{'b' if kind == VariableType.BOOL else 'x'}{index}"
        variable = Variable(index, name, kind, domain, introduced)
        self.planted[variable] = value
        self._room /= min(size_of(domain), 12)
        return variable

    def new_boolean(self, value: int) -> Variable:
        return self.variable(int(value), interval(0, 1), VariableType.BOOL)

    def new_integer(self, value: int, likely: Collection[int] = ()) -> Variable:
        """`likely` are other values that make sense where the variable is going."""
        random = self.random
        if self.numbers == Numbers.WIDE and self._wide_count < _MOST_WIDE_VARIABLES and self.chance(0.4):
            self._wide_count += 1
            width = random.choice([70, 300, 5001, 6000, 9000])
            low = value - random.choice([0, width, random.randint(0, width)])
            values = set(range(low, low + width + 1)) - {
                self.near(value) for _ in range(random.randint(0, 2))
            }
        else:
            values = set(likely if likely and self.chance(0.8) else ())
            if not values or self.chance(0.3):
                values |= set(range(value - random.randint(0, 3), value + random.randint(1, 3)))
            if self.chance(0.35):
                values = {each for each in sorted(values) if self.chance(0.7)} | {self.number(-8, 10)}
        return self.variable(value, set_of(map(clipped, values | {value})))

    def existing(self, kind: VariableType) -> list[Variable]:
        return [variable for variable in self.planted if variable.type == kind]

    def term(self, kind: VariableType = VariableType.INT) -> Term:
        """A constant, a variable in use or a new one."""
        pool = self.existing(kind)
        value = self.chance(0.5) if kind == VariableType.BOOL else self.number()
        if self.chance(self._constant_chance):
            return value
        if pool and (self._room < 2 or self.chance(len(pool) / (len(pool) + 2))):
            return self.random.choice(pool)
        return self.new_boolean(value) if kind == VariableType.BOOL else self.new_integer(value)

    def term_for(
        self, value: int, likely: Collection[int] = (), kind: VariableType = VariableType.INT
    ) -> Term:
        """A term that is nearly always planted at this value."""
        value = bool(value) if kind == VariableType.BOOL else clipped(value)
        if self.chance(0.03):
            return self.term(kind)
        pool = [variable for variable in self.existing(kind) if self.planted[variable] == value]
        if pool and (self._room < 2 or self.chance(0.35)):
            return self.random.choice(pool)
        if self.chance(self._constant_chance if self._room >= 2 else 0.6):
            return value
        return self.new_boolean(value) if kind == VariableType.BOOL else self.new_integer(value, likely)

    def terms(self, count: int, kind: VariableType = VariableType.INT) -> list[Term]:
        return [self.term(kind) for _ in range(count)]

    def length(self, least: int = 0) -> int:
        return max(least, self.random.choices(range(7), weights=[1, 2, 6, 8, 6, 3, 1])[0])

    def possible(self, term: Term) -> int:
        """Some value that the term can take."""
        if not isinstance(term, Variable):
            return term
        assert term.domain is not None
        return self.random.randint(*self.random.choice(term.domain.ranges))

    def few_values(self, term: Term) -> list[int]:
        """All of a small domain; part of a wide one."""
        if isinstance(term, Variable) and term.domain is not None and size_of(term.domain) <= 12:
            return list(members(term.domain))
        return sorted({self.value(term), *(self.possible(term) for _ in range(4))})

    def value_set(self) -> IntSet:
        low = self.number()
        if self.chance(0.4):
            return interval(low, clipped(low + self.random.randint(-1, 5)))
        return set_of(self.number() for _ in range(self.length()))


def clipped(value: int) -> int:
    return max(-LARGEST, min(LARGEST, value))


def ends_of(x: Variable) -> tuple[int, int]:
    assert x.domain is not None
    return x.domain.ranges[0][0], x.domain.ranges[-1][1]
