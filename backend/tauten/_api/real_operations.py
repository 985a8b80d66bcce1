"""Arithmetic on single nodes of any sort. What integers and decimals determine stays exact, as an integer
over a denominator, while that fits. The rest is left to the constraints on reals."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial, reduce

from tauten._api import operations
from tauten._api.nodes import (
    All,
    AnyOf,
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
from tauten._model import kinds
from tauten._model.decimals import meant_fraction
from tauten._model.kinds import Kind, RealRelation, Relation

_ROOM = 2**62


def constant(value: float) -> Node:
    if not math.isfinite(value):
        raise ValueError(f"a constant must be finite, not {value}")
    meant = meant_fraction(value)
    return operations.constant(value if meant is None else meant)


def terms_of(x: Node) -> tuple[dict[Node, Number], Number]:
    return ({}, x.low) if is_constant(x) else flattened(x, Sum)


def numerators(nodes: Sequence[Node], room: int = _ROOM) -> tuple[list[Node], int] | None:
    """Integers that equal them over one denominator, and that."""
    if any(type(x.low) is float for x in nodes):
        return None
    sums = list(map(terms_of, nodes))
    denominator = math.lcm(*(n.denominator for terms, offset in sums for n in (*terms.values(), offset)))
    found = []
    for terms, offset in sums:
        weights = [int(weight * denominator) for weight in terms.values()]
        found.append(weighted(list(terms), weights, int(offset * denominator)))
        if max(-found[-1].low, found[-1].high, abs(offset * denominator), *map(abs, weights)) >= room:
            return None
    return found, denominator


def over(numerator: Node, denominator: int) -> Node:
    return weighted([numerator], [Fraction(1, denominator)])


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


def _corners(operation: Callable[[float, float], float], x: Node, y: Node) -> list[float]:
    """An undefined one, such as 0 times infinity, lies between the others or at 0."""
    found = []
    for a, b in ((float(a), float(b)) for a in (x.low, x.high) for b in (y.low, y.high)):
        try:
            found.append(operation(a, b))
        except OverflowError:
            found += [math.copysign(math.inf, a), math.inf]
    return [0.0 if math.isnan(each) else each for each in found]


def multiply(x: Node, y: Node) -> Node:
    if (is_whole(x) and is_whole(y)) or is_constant(x) or is_constant(y):
        return operations.multiply(x, y)
    first, second = (numerators([each], math.isqrt(_ROOM)) for each in (x, y))
    if first and second:
        return over(operations.multiply(first[0][0], second[0][0]), first[1] * second[1])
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
    reach = _corners(math.pow, x, y) + [0.0] * (x.low < 0 < x.high)
    return _function(kinds.REAL_FUNCTION, kinds.Function.POWER, math.pow, (x, y), reach)


def absolute(x: Node) -> Node:
    if is_whole(x):
        return operations.absolute(x)
    if exact := numerators([x]):
        return over(operations.absolute(exact[0][0]), exact[1])
    return _function(
        kinds.REAL_FUNCTION, kinds.Function.ABS, abs, (x,), (max(x.low, -x.high, 0), max(-x.low, x.high))
    )


def extreme(kind: Kind, operands: Sequence[Node]) -> Node:
    if all(map(is_whole, operands)):
        return operations.extreme(kind, operands)
    if exact := numerators(operands):
        return over(operations.extreme(kind, exact[0]), exact[1])
    pick = max if kind is kinds.MAXIMUM else min

    def of_two(x: Node, y: Node) -> Node:
        return _function(
            kinds.REAL_EXTREME, int(pick is max), pick, (x, y), (pick(x.low, y.low), pick(x.high, y.high))
        )

    return reduce(of_two, operands)


def selector(entries: Sequence[Node]) -> Callable[[Node], Node]:
    """Gives the entry at a place that counts from 1."""
    if all(map(is_whole, entries)):
        return operations.selector(entries)
    if exact := numerators(entries):
        select, denominator = operations.selector(exact[0]), exact[1]
        return lambda place: over(select(place), denominator)
    reach = min(each.low for each in entries), max(each.high for each in entries)
    return lambda place: _function(kinds.REAL_ELEMENT, 0, operations.entry_at, (place, *entries), reach)


def compare(relation: Relation, is_strict: bool, x: Node, y: Node) -> Node:
    if is_whole(x) and is_whole(y):
        return operations.compare(relation, int(is_strict), x, y)
    difference = operations.subtract(x, y)
    if exact := numerators([difference]):
        return operations.compare(relation, int(is_strict), exact[0][0], operations.constant(0))
    terms, offset = terms_of(difference)
    weights = tuple(map(float, terms.values()))
    row = partial(RealComparison, 0, 1, tuple(terms), weights, -float(offset))
    if relation is Relation.DIFFERS:
        return AnyOf(0, 1, tuple(map(operations.negate, halves_of(row(RealRelation.EQUAL)).operands)))
    return row(
        RealRelation.EQUAL
        if relation is Relation.EQUAL
        else RealRelation.LESS
        if is_strict
        else RealRelation.AT_MOST
    )


def halves_of(equation: RealComparison) -> Node:
    """Two inequalities, which unlike an equation can be reified."""
    halves = (
        RealComparison(
            0,
            1,
            equation.operands,
            tuple(sign * w for w in equation.weights),
            sign * equation.bound,
            RealRelation.AT_MOST,
        )
        for sign in (1, -1)
    )
    return All(0, 1, tuple(halves))


def require_whole(nodes: Sequence[Node], what: str) -> None:
    if not all(map(is_whole, nodes)):
        raise TypeError(f"{what} must be whole numbers, not floats")
