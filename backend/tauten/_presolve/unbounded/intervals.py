"""Bounds for unbounded variables, by interval propagation in exact arithmetic, with true infinities."""

from __future__ import annotations

import math
from collections import defaultdict, deque
from collections.abc import Iterator
from typing import Any, TypeAlias

from tauten._model import intervals, kinds, tuning
from tauten._model.deadline import look, looking
from tauten._model.intervals import Interval
from tauten._model.kinds import Kind, Relation
from tauten._model.model import Model

Bound: TypeAlias = "int | float"
"""A float is always infinite."""
_Inferences: TypeAlias = "Iterator[tuple[int, Bound, Bound]]"

_HUGE = 2**200


def infer_intervals(model: Model) -> dict[int, Interval]:
    """An interval for each unbounded variable. An empty one means that there is no solution."""
    known = _Intervals(model)
    unbounded = model.mask_of(model.unbounded)
    constraints = [
        (block.kind, row)
        for block in model.blocks
        for row in block[block.touching(unbounded) & model.unconditional(block)].rows()
    ]
    readers = defaultdict(list)
    for number, (kind, row) in looking(enumerate(constraints)):
        for name in kind.variable_columns:
            for variable in row[name] if isinstance(row[name], list) else [row[name]]:
                readers[variable].append(number)
    waiting = deque(range(len(constraints)))
    is_waiting = set(waiting)
    visits = [0] * len(constraints)
    while waiting:
        look()
        number = waiting.popleft()
        is_waiting.remove(number)
        visits[number] += 1
        for variable, low, high in list(known.inferences(*constraints[number])):
            if variable not in known.found:
                continue
            before = known.found[variable]
            after = max(before[0], _capped(low, -1)), min(before[1], _capped(high, 1))
            known.found[variable] = after
            if after[0] > after[1]:
                return known.found
            for reader in readers[variable] if after != before else ():
                opened = math.inf in (-before[0], before[1]) and math.inf not in (-after[0], after[1])
                if reader not in is_waiting and (opened or visits[reader] < tuning.MOST_ROUNDS):
                    waiting.append(reader)
                    is_waiting.add(reader)
    return known.found


def _capped(bound: Bound, side: int) -> Bound:
    """Weakens a bound (side 1 for an upper one) so that repeated squaring cannot fill the memory."""
    return side * math.inf if side * bound > _HUGE else side * max(side * bound, -_HUGE)


def _positions(variables: list[int], least: int) -> _Inferences:
    return ((variable, least, least + len(variables) - 1) for variable in variables)


class _Intervals:
    def __init__(self, model: Model) -> None:
        self._model = model
        self.found: dict[int, Interval] = dict.fromkeys(model.unbounded.tolist(), (-math.inf, math.inf))

    def _of(self, variable: int) -> Interval:
        return self.found.get(variable) or (
            int(self._model.lower[variable]),
            int(self._model.upper[variable]),
        )

    def _magnitude(self, variable: int) -> Bound:
        size: Bound = intervals.absolute(self._of(variable))[1]
        return size

    def inferences(self, kind: Kind, row: dict[str, Any]) -> _Inferences:
        if kind is kinds.LINEAR:
            signs = {Relation.AT_MOST: (1,), Relation.EQUAL: (1, -1), Relation.DIFFERS: ()}[row["relation"]]
            for sign in signs:
                yield from self._at_most(
                    row["variables"], [sign * a for a in row["coefficients"]], sign * row["bound"]
                )
        elif kind is kinds.MEMBER:
            yield row["x"], min(row["ends"], default=1), max(row["ends"], default=0)
        elif kind is kinds.TABLE:
            for position, variable in enumerate(row["variables"]):
                column = row["rows"][position :: len(row["variables"])]
                yield variable, min(column, default=1), max(column, default=0)
        elif kind in (kinds.ELEMENT, kinds.VARIABLE_ELEMENT):
            entries = (
                [(a, a) for a in row["entries"]]
                if "entries" in row
                else list(map(self._of, row["variables"]))
            )
            yield row["index"], 1, len(entries)
            if entries:
                yield row["result"], *intervals.union(entries)
        elif kind in (kinds.MAXIMUM, kinds.MINIMUM) and row["variables"]:
            yield from self._extreme(row["result"], row["variables"], kind is kinds.MAXIMUM)
        elif kind is kinds.CIRCUIT:
            yield from _positions(row["variables"], row["least"])
        elif kind is kinds.INVERSE:
            yield from _positions(row["forward"], row["backward_least"])
            yield from _positions(row["backward"], row["forward_least"])
        elif kind in (kinds.NVALUE, kinds.CARDINALITY):
            for count in row["counts"] if "counts" in row else [row["count"]]:
                yield count, 0, len(row["variables"])
        elif kind is kinds.BIN_PACKING:
            for item in row["variables"]:
                yield item, row["least"], row["least"] + len(row["loads"]) - 1
            for load in row["loads"]:
                yield load, *intervals.weighted_sum(row["weights"], [(0, 1)] * len(row["weights"]))
        elif kind is kinds.ARG_EXTREME:
            yield row["result"], row["least"], row["least"] + len(row["variables"]) - 1
        elif kind is kinds.ABSOLUTE:
            yield row["result"], *intervals.absolute(self._of(row["x"]))
            yield row["x"], -self._of(row["result"])[1], self._of(row["result"])[1]
        elif kind in (kinds.PRODUCT, kinds.QUOTIENT, kinds.REMAINDER, kinds.POWER):
            yield from self._operation(kind, row["x"], row["y"], row["result"])

    def _at_most(self, variables: list[int], coefficients: list[int], bound: int) -> _Inferences:
        least = [a and a * self._of(x)[a < 0] for a, x in zip(coefficients, variables, strict=True)]
        infinite = least.count(-math.inf)
        slack = bound - sum(term for term in least if term != -math.inf)
        for a, x, term in zip(coefficients, variables, least, strict=True):
            if a != 0 and infinite == (term == -math.inf):
                most = (slack if infinite else slack + term) // abs(a)
                yield (x, -math.inf, most) if a > 0 else (x, -most, math.inf)

    def _extreme(self, result: int, operands: list[int], is_maximum: bool) -> _Inferences:
        yield result, *intervals.extreme(is_maximum, map(self._of, operands))
        low, high = self._of(result)
        for operand in operands:
            yield (operand, -math.inf, high) if is_maximum else (operand, low, math.inf)

    def _operation(self, kind: Kind, x: int, y: int, result: int) -> _Inferences:
        most = self._magnitude(result)
        if kind is kinds.PRODUCT:
            yield result, *intervals.product(self._of(x), self._of(y), x == y)
            for factor, other in ((x, y), (y, x)):
                if x == y or any(low > 0 or high < 0 for low, high in (self._of(result), self._of(other))):
                    yield factor, -most, most
        elif kind is kinds.QUOTIENT:
            yield result, -self._magnitude(x), self._magnitude(x)
            yield x, *intervals.product((-most - 1, most + 1), self._of(y))
        elif kind is kinds.REMAINDER:
            yield result, min(0, self._of(x)[0]), max(0, self._of(x)[1])
            yield result, -self._magnitude(y), self._magnitude(y)
        else:
            base, exponent = self._magnitude(x), max(self._of(y)[1], 0)
            is_small = base < _HUGE and exponent < _HUGE.bit_length()
            reach = 1 if base <= 1 else _capped(base**exponent, 1) if is_small else math.inf
            yield result, -reach, reach
            if self._of(y)[0] > 0:
                yield x, -most, most
