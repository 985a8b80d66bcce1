"""Arithmetic on single nodes of any sort. Decimals are fractions, so that folding constants loses nothing."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial

from tauten._api import operations
from tauten._api.nodes import (
    Function,
    Node,
    Number,
    RealComparison,
    Sum,
    flattened,
    is_constant,
    is_whole,
)
from tauten._api.operations import weighted
from tauten._model import intervals, kinds
from tauten._model.decimals import meant_fraction
from tauten._model.intervals import Interval
from tauten._model.kinds import Kind, RealRelation, Relation


def constant(value: float) -> Node:
    if not math.isfinite(value):
        raise ValueError(f"a constant must be finite, not {value}")
    meant = meant_fraction(value)
    return operations.constant(value if meant is None else meant)


def terms_of(x: Node) -> tuple[dict[Node, Number], Number]:
    return ({}, x.low) if is_constant(x) else flattened(x, Sum)


def _function(
    kind: Kind,
    variant: int,
    meaning: Callable[..., Number],
    operands: tuple[Node, ...],
    reach: Sequence[Number],
) -> Node:
    if all(map(is_constant, operands)):
        return constant(float(meaning(*(each.low for each in operands))))
    return Function(float(min(reach)), float(max(reach)), operands, kind, meaning, variant)


def _corners(operation: Callable[[float, float], float], x: Node, y: Node) -> Interval:
    return intervals.corners(operation, (float(x.low), float(x.high)), (float(y.low), float(y.high)))


def multiply(x: Node, y: Node) -> Node:
    if (is_whole(x) and is_whole(y)) or is_constant(x) or is_constant(y):
        return operations.multiply(x, y)
    if x is y:
        return power(x, operations.constant(2))
    return _function(
        kinds.REAL_FUNCTION, kinds.Function.PRODUCT, operator.mul, (x, y), _corners(operator.mul, x, y)
    )


def dot(xs: Sequence[Node], ys: Sequence[Node]) -> Node:
    for weights, operands in ((xs, ys), (ys, xs)):
        if all(map(is_constant, weights)):
            return weighted(operands, [weight.low for weight in weights])
    return operations.total([multiply(x, y) for x, y in zip(xs, ys, strict=True)])


def divide(x: Node, y: Node) -> Node:
    operations.require_divisor(y)
    if is_constant(y):
        return weighted([x], [Fraction(1) / y.low])
    reach = _corners(operator.truediv, x, y)
    return _function(kinds.REAL_FUNCTION, kinds.Function.QUOTIENT, operator.truediv, (x, y), reach)


def power(x: Node, y: Node) -> Node:
    if is_whole(x) and is_whole(y):
        return operations.power(x, y)
    if x.low < 0 and not (is_constant(y) and y.low == int(y.low)):
        raise ValueError(
            f"a base that can be negative, as this can be {float(x.low)}, needs a whole constant exponent"
        )
    if y.low < 0:
        operations.require_divisor(x)
    reach = [*_corners(math.pow, x, y), *[0.0] * (x.low < 0 < x.high)]
    return _function(kinds.REAL_FUNCTION, kinds.Function.POWER, math.pow, (x, y), reach)


def absolute(x: Node) -> Node:
    if is_whole(x):
        return operations.absolute(x)
    return _function(kinds.REAL_FUNCTION, kinds.Function.ABS, abs, (x,), intervals.absolute(x.interval))


def extreme(kind: Kind, operands: Sequence[Node]) -> Node:
    if all(map(is_whole, operands)):
        return operations.extreme(kind, operands)
    pick = max if kind is kinds.MAXIMUM else min
    reach = intervals.extreme(pick is max, (each.interval for each in operands))
    return _function(
        kinds.REAL_EXTREME, int(pick is max), partial(operations.picked, pick), tuple(operands), reach
    )


def selector(entries: Sequence[Node]) -> Callable[[Node], Node]:
    """Gives the entry at a place that counts from 1."""
    if all(map(is_whole, entries)):
        return operations.selector(entries)
    reach = intervals.union(each.interval for each in entries)
    return lambda place: _function(kinds.REAL_ELEMENT, 0, operations.entry_at, (place, *entries), reach)


def compare(relation: Relation, is_strict: bool, x: Node, y: Node) -> Node:
    if type(x.low) is int and type(y.low) is int:
        return operations.compare(relation, int(is_strict), x, y)
    terms, offset = terms_of(operations.subtract(x, y))
    real = RealRelation.LESS if is_strict else RealRelation[relation.name]
    return RealComparison(0, 1, tuple(terms), tuple(terms.values()), -offset, real)


def require_whole(nodes: Sequence[Node], what: str) -> None:
    if not all(map(is_whole, nodes)):
        raise TypeError(f"{what} must be whole numbers, not floats")
