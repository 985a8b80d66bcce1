"""Sums and literals, written as the rows that MiniZinc makes of them."""

from __future__ import annotations

import operator
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, field
from random import Random
from typing import Any, TypeAlias

from tauten_comparisons._fuzzing.drafts import Draft, ends_of
from tauten_comparisons._terms import Term, set_of
from tauten_flatzinc._document import Goal, VariableType
from tauten_flatzinc._program import Variable


@dataclass(frozen=True)
class Sum:
    weights: dict[Variable, int] = field(default_factory=dict)
    constant: int = 0

    def __add__(self, other: Sum | int) -> Sum:
        other = Sum({}, other) if isinstance(other, int) else other
        weights = self.weights | {x: self.weights.get(x, 0) + w for x, w in other.weights.items()}
        return Sum({x: w for x, w in weights.items() if w}, self.constant + other.constant)

    def __mul__(self, factor: int) -> Sum:
        return Sum({x: w * factor for x, w in self.weights.items() if factor}, self.constant * factor)

    def __sub__(self, other: Sum | int) -> Sum:
        return self + other * -1

    @property
    def low(self) -> int:
        return self.constant + sum(min(w * end for end in ends_of(x)) for x, w in self.weights.items())

    @property
    def high(self) -> int:
        return -(self * -1).low


@dataclass(frozen=True)
class Literal:
    boolean: Variable | None = None
    """None stands for true."""
    is_positive: bool = True

    def __invert__(self) -> Literal:
        return Literal(self.boolean, not self.is_positive)


ZERO, ONE, TRUE = Sum(), Sum({}, 1), Literal()


def total(parts: Iterable[Sum]) -> Sum:
    return sum(parts, ZERO)


class Rows:
    def __init__(self, draft: Draft, misses: Collection[tuple[str, int]] = ()) -> None:
        """`misses` are the near misses to make: each a kind, and at which of its occasions."""
        self.draft, self.random, self.chance = draft, draft.random, draft.chance
        self.occasions: Counter[str] = Counter()
        self.stray = Random(self.random.random())
        """For the details of a near miss, so that it leaves the rest of the model as it was."""
        self.results: dict[str, Variable] = {}
        self._misses = misses

    def errs(self, kind: str) -> bool:
        self.occasions[kind] += 1
        return (kind, self.occasions[kind]) in self._misses

    def among(self, values: Collection[int]) -> Sum:
        if len(set(values)) == 1:
            return ZERO + min(values)
        return Sum({self.draft.variable(min(values), set_of(values)): 1})

    def between(self, low: int, high: int) -> Sum:
        return self.among(range(low, max(low, high) + 1))

    def boolean(self) -> Literal:
        return Literal(self.draft.new_boolean(0))

    def result(self, values: Collection[int] | None, name: str, *arguments: Any) -> Variable:
        """A call's last argument, which is a Boolean if it has no `values`. Equal calls share it."""
        if (key := repr((name, arguments))) not in self.results:
            draft = self.draft
            x = draft.new_boolean(0) if values is None else draft.variable(min(values), set_of(values))
            self.results[key] = x
            if name == "int_lin_eq":
                draft.add(name, [*arguments[0], -1], [*arguments[1], x], arguments[2])
            else:
                draft.add(name, *([x, *arguments] if name.endswith("imum") else [*arguments, x]))
        return self.results[key]

    def term(self, value: Sum) -> Term:
        if not value.weights:
            return value.constant
        if list(value.weights.values()) == [1] and not value.constant:
            return next(iter(value.weights))
        return self.result(range(value.low, value.high + 1), "int_lin_eq", *self._row(value))

    def terms(self, values: Iterable[Sum]) -> list[Term]:
        return list(map(self.term, values))

    def named(self, value: Sum) -> Sum:
        return Sum({term: 1}) if isinstance(term := self.term(value), Variable) else value

    def _row(self, gap: Sum) -> tuple[list[int], list[Variable], int]:
        return list(gap.weights.values()), list(gap.weights), -gap.constant

    def _gap(self, left: Sum, right: Sum | int) -> Sum:
        gap = left - right
        if len(gap.weights) > 1 and self.errs("coefficient of 2"):
            x = self.stray.choice(list(gap.weights))
            return gap + Sum({x: gap.weights[x]})
        return gap

    def require(self, left: Sum, relation: str, right: Sum | int, given: Literal = TRUE) -> None:
        """`relation` is `le`, `eq` or `ne`."""
        if given != TRUE or not (left - right).weights:
            self.clause(~given, self.holds(left, relation, right))
        else:
            self.draft.add(f"int_lin_{relation}", *self._row(self._gap(left, right)))

    def holds(self, left: Sum, relation: str, right: Sum | int) -> Literal:
        gap = self._gap(left, right)
        weights, xs, limit = self._row(gap)
        if not xs:
            return TRUE if getattr(operator, relation)(0, limit) else ~TRUE
        if weights in ([1], [-1]):
            sides = [xs[0], limit] if weights == [1] else [-limit, xs[0]]
            return Literal(self.result(None, f"int_{relation}_reif", *sides))
        if self.errs("one direction"):
            only_if = Literal(self.result(None, f"int_lin_{relation}_imp", weights, xs, limit))
            if self.stray.random() < 0.3:
                return only_if
            exact = Literal(self.result(None, f"int_lin_{relation}_reif", weights, xs, limit))
            self.clause(~exact, implied := self.boolean())
            return implied
        return Literal(self.result(None, f"int_lin_{relation}_reif", weights, xs, limit))

    def clause(self, *literals: Literal) -> None:
        if TRUE in literals:
            return
        kept = [each for each in literals if each != ~TRUE]
        if len(kept) > 1 and self.errs("third literal"):
            kept.append(self.boolean() if self.stray.random() < 0.5 else self.any_literal())
        positive = [each.boolean for each in kept if each.is_positive]
        if negative := [each.boolean for each in kept if not each.is_positive]:
            self.draft.add("bool_clause", positive, negative)
        else:
            self.draft.add("array_bool_or", positive, True)

    def any_literal(self) -> Literal:
        booleans = [x for x in self.draft.planted if x.type == VariableType.BOOL]
        return Literal(self.stray.choice(booleans), self.stray.random() < 0.5) if booleans else self.boolean()

    def all_of(self, literals: Sequence[Literal]) -> Literal:
        """Of literals that are positive or constant."""
        if ~TRUE in literals:
            return ~TRUE
        return Literal(self.result(None, "array_bool_and", [x.boolean for x in literals if x != TRUE]))

    def bit(self, literal: Literal) -> Sum:
        bit = ONE if literal.boolean is None else Sum({self.result((0, 1), "bool2int", literal.boolean): 1})
        return bit if literal.is_positive else ONE - bit

    def product(self, a: Sum, b: Sum) -> Sum:
        if not (a.weights and b.weights):
            return a * b.constant if a.weights else b * a.constant
        ends = [x * y for x in (a.low, a.high) for y in (b.low, b.high)]
        return Sum({self.result(range(min(ends), max(ends) + 1), "int_times", *self.terms([a, b])): 1})

    def element(self, index: Sum, items: list[int]) -> Sum:
        """Counts from 1."""
        if not index.weights:
            return ZERO + items[index.constant - 1]
        return Sum({self.result(items, "array_int_element", self.term(index), items): 1})

    def extreme(self, which: str, values: Sequence[Sum]) -> Sum:
        """`which` is `max` or `min`."""
        if len(values) == 1:
            return values[0]
        pick = max if which == "max" else min
        span = range(pick(each.low for each in values), pick(each.high for each in values) + 1)
        if len(terms := self.terms(values)) == 2:
            return Sum({self.result(span, f"int_{which}", *terms): 1})
        return Sum({self.result(span, f"array_int_{which}imum", terms): 1})


Drawn: TypeAlias = tuple[Rows, Goal, Term]


def with_near_misses(random: Random, draw: Callable[[int, Collection[tuple[str, int]]], Drawn]) -> Drawn:
    """A model is drawn once from a seed to see which it has room for, and then again with some of them."""
    seed = random.getrandbits(64)
    plain = draw(seed, [])
    if random.random() < 0.5:
        return plain
    occasions = plain[0].occasions
    kinds = random.sample(list(occasions), random.choice([1, 1, 2]))
    return draw(seed, [(kind, random.randint(1, occasions[kind])) for kind in kinds])
