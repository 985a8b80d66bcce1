"""The bounds of a result, from those of its operands. An end is any number, and is exact if that is, or else
is infinite. Each result is the tightest for operands that vary independently."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Iterable
from typing import Any, TypeAlias

Interval: TypeAlias = tuple[Any, Any]


def weighted_sum(weights: Iterable[Any], operands: Iterable[Interval], constant: Any = 0) -> Interval:
    least = most = 0
    for weight, (low, high) in zip(weights, operands, strict=True):
        if weight:
            least += weight * (low if weight > 0 else high)
            most += weight * (high if weight > 0 else low)
    return least + constant, most + constant


def corners(operation: Callable[[Any, Any], Any], x: Interval, y: Interval) -> Interval:
    """Of an operation that is monotone in each operand."""
    found = []
    for a, b in ((a, b) for a in x for b in y):
        try:
            found.append(operation(a, b))
        except OverflowError:
            found += [math.copysign(math.inf, a), math.inf]
    # An undefined corner, such as 0 times infinity, lies between the others or at 0.
    found = [each if each == each else 0 for each in found]
    return min(found), max(found)


def product(x: Interval, y: Interval, is_square: bool = False) -> Interval:
    return corners(operator.mul, *((absolute(x),) * 2 if is_square else (x, y)))


def absolute(x: Interval) -> Interval:
    return max(x[0], -x[1], 0), max(-x[0], x[1])


def extreme(is_maximum: bool, operands: Iterable[Interval]) -> Interval:
    low, high = map(max if is_maximum else min, zip(*operands, strict=True))
    return low, high


def union(operands: Iterable[Interval]) -> Interval:
    lows, highs = zip(*operands, strict=True)
    return min(lows), max(highs)
