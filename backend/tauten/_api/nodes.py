"""The graph behind expressions. A node is one number, with bounds; a condition is an integer over 0..1.

Making a node costs only its own operands, so a sum built a term at a time is linear. Every node has a value
under every assignment. Graphs may be deep, so nothing here is recursive.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import repeat
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from tauten._model.allowance import allowance, sizes_of, step_of, units_of
from tauten._model.columns import Ints
from tauten._model.intervals import Interval
from tauten._model.kinds import Kind, RealRelation, Relation

Number: TypeAlias = Any
"""An int for an integer, a Fraction for what integers and decimals determine exactly, and else a float."""


@dataclass(slots=True, eq=False, repr=False)
class Node:
    low: Number
    high: Number
    operands: tuple[Node, ...]

    @property
    def interval(self) -> Interval:
        return self.low, self.high

    def value(self, operands: list[Number]) -> Number:
        """Given the values of its operands. A plain node is a constant."""
        return self.low


class Declaration(NamedTuple):
    """Of the variables that were made together."""

    name: str
    shape: tuple[int, ...]
    first: int
    """The first one's column."""

    def name_of(self, column: int) -> str:
        if not self.shape:
            return self.name
        return f"{self.name}[{', '.join(map(str, np.unravel_index(column - self.first, self.shape)))}]"


@dataclass(slots=True, eq=False, repr=False)
class Variable(Node):
    index: int
    """In the backend's model."""
    column: int
    """In a solution."""
    declaration: Declaration


@dataclass(slots=True, eq=False, repr=False)
class Sum(Node):
    weights: tuple[Number, ...]
    offset: Number

    def value(self, operands: list[Number]) -> Number:
        return self.offset + sum(w * x for w, x in zip(self.weights, operands, strict=True))


@dataclass(slots=True, eq=False, repr=False)
class Function(Node):
    """The `result` of a constraint of this kind."""

    kind: Kind
    meaning: Callable[..., Number]
    """It is pickled with the node, so it cannot be a lambda."""
    variant: int = 0
    """For a kind on reals: its `function`, or its `is_maximum`."""

    def value(self, operands: list[Number]) -> Number:
        return self.meaning(*operands)


@dataclass(slots=True, eq=False, repr=False)
class Lookup(Node):
    """The entry at its operand, which counts from 1."""

    entries: Ints

    def value(self, operands: list[int]) -> int:
        return int(self.entries[operands[0] - 1])


@dataclass(slots=True, eq=False, repr=False)
class Comparison(Node):
    """Of its operand with zero."""

    relation: Relation

    def value(self, operands: list[int]) -> int:
        if self.relation is Relation.AT_MOST:
            return int(operands[0] <= 0)
        return int((operands[0] == 0) == (self.relation is Relation.EQUAL))


@dataclass(slots=True, eq=False, repr=False)
class RealComparison(Node):
    """Of a weighted sum of its operands with a bound."""

    weights: tuple[Number, ...]
    bound: Number
    relation: RealRelation

    def holds(self, operands: list[Number], tolerance: float) -> int:
        terms = [-self.bound, *(w * x for w, x in zip(self.weights, operands, strict=True))]
        pairs = [
            (float(abs(w)), float(x.low), float(x.high))
            for w, x in zip(self.weights, self.operands, strict=True)
            if w
        ]
        if pairs and float not in map(type, operands):
            unit = min(1, step_of([w * min(1, max(-low, high)) or 1 for w, low, high in pairs]))
        else:
            unit = float(
                units_of(max([float(abs(self.bound)), *(w * float(sizes_of(*ends)) for w, *ends in pairs)]))
            )
        # Fractions have no rounding to allow for.
        margin = allowance(tolerance, unit, float(max(map(abs, terms))) * (float in map(type, terms)))
        is_above, is_below = float(sum(terms)) >= margin, float(-sum(terms)) >= margin
        return int((not is_above, not (is_above or is_below), is_below, is_above or is_below)[self.relation])


@dataclass(slots=True, eq=False, repr=False)
class Membership(Node):
    ends: Ints
    """The first and last value of each range."""

    def value(self, operands: list[int]) -> int:
        return int(((self.ends[::2] <= operands[0]) & (operands[0] <= self.ends[1::2])).any())


class All(Node):
    __slots__ = ()

    def value(self, operands: list[int]) -> int:
        return int(all(operands))


class AnyOf(Node):
    __slots__ = ()

    def value(self, operands: list[int]) -> int:
        return int(any(operands))


class Odd(Node):
    __slots__ = ()

    def value(self, operands: list[int]) -> int:
        return sum(operands) % 2


def is_constant(node: Node) -> bool:
    return type(node) is Node


def is_whole(node: Node) -> bool:
    return type(node.low) is int


def bottom_up(roots: Iterable[Node], inputs_of: Callable[[Node], Sequence[Node]]) -> list[Node]:
    """Each node that can be reached, once, and after its inputs."""
    order: list[Node] = []
    seen: set[Node] = set()
    pending = [(root, False) for root in roots][::-1]
    while pending:
        node, is_ready = pending.pop()
        if is_ready:
            order.append(node)
        elif node not in seen:
            seen.add(node)
            pending.append((node, True))
            pending += [(each, False) for each in reversed(inputs_of(node))]
    return order


def reduced(holder: object, roots: Iterable[Node]) -> tuple[Any, ...]:
    """For the `__reduce__` of what holds nodes. Pickle recurses into those that it has not met, so it is
    shown each one's operands first."""
    return _blank, (type(holder), bottom_up(roots, lambda node: node.operands)), holder.__getstate__()


def _blank(made: type, _: list[Node]) -> object:
    return object.__new__(made)


def flattened(root: Node, nesting: type[Node]) -> tuple[dict[Node, Number], Number]:
    """Opens nested nodes of one class. Returns how often each other node counts, and the offsets' total."""
    if type(root) is not nesting:
        return {root: 1}, 0
    if (shallow := _flattened_if_shallow(root, nesting)) is not None:
        return shallow
    nested = bottom_up([root], lambda node: [each for each in node.operands if type(each) is nesting])
    counts, offset = {root: 1}, 0
    for node in reversed(nested):
        count = counts.pop(node)
        weights = node.weights if isinstance(node, Sum) else (1,) * len(node.operands)
        offset += count * node.offset if isinstance(node, Sum) else 0
        for operand, weight in zip(node.operands, weights, strict=True):
            counts[operand] = counts.get(operand, 0) + count * weight
    return counts, offset


def _flattened_if_shallow(root: Any, nesting: type[Node]) -> tuple[dict[Node, Number], Number] | None:
    """Two levels need no ordering. The terms come in the same order as they would with it."""
    is_sum, counts, inner = nesting is Sum, dict[Node, Number](), list[Any]()
    offset = root.offset if is_sum else 0
    for operand, weight in zip(root.operands, root.weights if is_sum else repeat(1), strict=False):
        if type(operand) is not nesting:
            counts[operand] = counts.get(operand, 0) + weight
        elif len(inner) < 2:
            inner.append((operand, weight))
        else:
            return None
    for node, count in reversed(inner):
        offset += count * node.offset if is_sum else 0
        for operand, weight in zip(node.operands, node.weights if is_sum else repeat(1), strict=False):
            if type(operand) is nesting:
                return None
            counts[operand] = counts.get(operand, 0) + count * weight
    return counts, offset


def evaluate(roots: Sequence[Node], value_of: Callable[[Variable], Number], tolerance: float) -> list[Number]:
    values: dict[Node, Number] = {}
    for node in bottom_up(roots, lambda node: node.operands):
        operands = [values[each] for each in node.operands]
        if isinstance(node, Variable):
            values[node] = value_of(node)
        else:
            values[node] = (
                node.holds(operands, tolerance) if isinstance(node, RealComparison) else node.value(operands)
            )
    return [values[root] for root in roots]
