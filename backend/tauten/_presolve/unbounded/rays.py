"""A direction in which a solution can move for ever, and improve. With one, the objective has no bound.

Only variables without bounds move, and only those that nothing but sums and linear pieces constrain. So each
condition keeps its truth, and a sum that is enforced must not grow. A disequality fails at one point of the
ray at most. One function of reals at a time may join in: its argument moves along one ray, and its result
along another.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Generator, Iterator
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np

from tauten._model import kinds
from tauten._model.columns import Ints, Mask, ints
from tauten._model.deadline import looking
from tauten._model.draft import Draft
from tauten._model.kinds import LINEAR, REAL_LINEAR, Control, Function, Precision, RealRelation, Relation
from tauten._model.model import Block, Model
from tauten._model.reals import key_of, numbers_of
from tauten._presolve.unbounded.exact_rays import has_exact_ray_near

Finder: TypeAlias = Callable[[Model], Generator[None, None, Ints | None]]
"""Returns a solution of a model, if it soon finds one."""

_LONGEST_STEP = 2**31
_MOST_TRIES = 12
_TOO_MANY_USES = 3
_FAR = 100
"""Only a result of this size can be what has taken the objective past all bounds, if only as an exponent."""
_GROWING = (Function.SQRT, Function.SINH, Function.COSH, Function.EXP, Function.POWER)


class Rays:
    def __init__(self, model: Model, solution: Ints, find: Finder) -> None:
        self._model, self._find = model, find
        self._is_real = model.mask_of(model.reals)
        self._values = np.where(self._is_real, numbers_of(solution), solution)
        self._sums: list[Block] = []
        self._other_uses = np.zeros(model.variable_count, np.int64)
        pieces = Draft(model)
        for block in model.blocks:
            if block.kind is LINEAR:
                self._sums += _homogeneous(block, solution)
            elif block.kind is REAL_LINEAR:
                self._sums += _homogeneous(block[block.scalars("precision") != Precision.IMPLIED], solution)
            elif block.kind not in kinds.REAL_KINDS:
                self._other_uses[block.variables()] += _TOO_MANY_USES
            elif block.kind is not kinds.REAL_CONE:
                for row in looking(block.rows()):
                    self._note(block.kind, row, pieces)
        linear = replace(model, blocks=[])
        pieces.add_to(linear)
        self._sums += [each for block in linear.blocks for each in _homogeneous(block, solution)]
        self._tries_left = _MOST_TRIES

    def _note(self, kind: kinds.Kind, row: dict[str, Any], pieces: Draft) -> None:
        """What is linear in pieces stays on the piece that the solution is on."""
        values, result = self._values, row["result"]
        if kind is kinds.REAL_ELEMENT:
            self._other_uses[row["index"]] += _TOO_MANY_USES
            equal, sign = row["variables"][int(values[row["index"]]) - 1], 1.0
        elif kind is kinds.REAL_GREATER:
            leads = bool(values[row["lead"]] >= 0)
            equal, sign = row["x" if leads == bool(row["is_maximum"]) else "y"], 1.0
            pieces.add_real_sum([row["lead"]], [-1.0 if leads else 1.0], RealRelation.AT_MOST, 0)
        elif row["function"] == Function.ABS:
            equal, sign = row["x"], math.copysign(1, values[row["x"]])
            pieces.add_real_sum([equal], [-sign], RealRelation.AT_MOST, 0)
        else:
            self._other_uses[list({row["x"], row["y"], result})] += 1
            return
        pieces.add_real_sum([equal, result], [sign, -1.0], RealRelation.EQUAL, 0)

    def exist(self) -> Generator[None, None, bool]:
        assert self._model.objective is not None
        return self._can_grow(self._model.objective, -self._model.sign, 0)

    def _can_grow(self, x: int, sign: int, uses: int) -> Generator[None, None, bool]:
        """Without end, and at no cost. The caller answers for this many functions of it."""
        is_free = self._other_uses == 0
        is_free[x] = self._other_uses[x] == uses
        if (yield from self._has_ray(x, sign, is_free, x)):
            return True
        # The function says how far its result moves, so no integer can keep in step with that.
        is_free &= self._is_real
        for result, argument in self._far_results():
            if self._other_uses[result] != 1 + uses * (result == x):
                continue
            is_free_too = is_free | self._model.mask_of(ints([result]))
            if (yield from self._has_ray(x, sign, is_free_too, result)) and (
                yield from self._can_grow(argument, int(np.sign(self._values[argument])), 1)
            ):
                return True
        return False

    def _far_results(self) -> Iterator[tuple[int, int]]:
        """Of functions, each with an argument that takes it farther from zero by going so itself."""
        values = self._values
        for block in self._model.blocks_of(kinds.REAL_FUNCTION):
            is_far = np.abs(values[block.scalars("result")]) > _FAR
            for row in block[is_far].rows():
                result, x, y = row["result"], row["x"], row["y"]
                if row["function"] in (Function.PRODUCT, Function.QUOTIENT):
                    arguments = [x, y] if row["function"] == Function.PRODUCT else [x] * (x != y)
                else:
                    is_growing = row["function"] in _GROWING and (
                        row["function"] != Function.POWER or values[y] > 0
                    )
                    arguments = [x] * bool(is_growing and x != y)
                yield from ((result, each) for each in dict.fromkeys(arguments) if each != result)

    def _has_ray(self, x: int, sign: int, is_free: Mask, outward: int) -> Generator[None, None, bool]:
        """That moves x in this direction. Unless it is x, `outward` may only move away from zero."""
        model, is_real, endless = self._model, self._is_real, key_of(math.inf)
        is_unbounded = model.mask_of(model.unbounded)
        may_fall = is_free & (is_unbounded | (is_real & (model.lower == -endless)))
        may_rise = is_free & (is_unbounded | (is_real & (model.upper == endless)))
        (may_fall if model.maximise else may_rise)[model.objective] = False
        if self._other_uses[outward]:
            (may_fall if self._values[outward] > 0 else may_rise)[outward] = False
        if not (may_rise if sign > 0 else may_fall)[x] or not self._tries_left:
            return False
        self._tries_left -= 1
        step = np.where(is_real, endless, _LONGEST_STEP)
        directions = Model(-step * may_fall, step * may_rise, self._sums, reals=model.reals)
        directions.lower[1] = directions.upper[1] = 1
        (directions.lower if sign > 0 else directions.upper)[x] = sign * (key_of(1) if is_real[x] else 1)
        found = yield from self._find(directions)
        return found is not None and has_exact_ray_near(directions, found)


def _homogeneous(block: Block, solution: Ints) -> list[Block]:
    """The rows that the solution enforces, with nothing on the right."""
    is_true = solution[block.scalars("control")] == 1
    is_negated = ~is_true & (block.scalars("mode") == Control.EQUIVALENT)
    relation = block.scalars("relation")
    if block.kind is LINEAR:
        is_equation = np.where(
            is_true, relation == Relation.EQUAL, is_negated & (relation == Relation.DIFFERS)
        )
        is_bound = relation == Relation.AT_MOST
    else:
        is_equation, is_bound = is_true & (relation == RealRelation.EQUAL), relation != RealRelation.EQUAL
    found = []
    for chosen, sign, kept in (
        (is_equation, 1, 1),
        (is_bound & is_true, 1, 0),
        (is_bound & is_negated, -1, 0),
    ):
        rows = block[np.flatnonzero(chosen)]
        variables, coefficients = rows.lists("variables").packed(), rows.lists("coefficients").packed()
        zeros = np.zeros(len(rows), np.int64)
        found += [
            rows.with_columns(
                variables=variables,
                # The constant 1 is no direction.
                coefficients=coefficients.with_values(
                    ints(sign * coefficients.values * (variables.values != 1))
                ),
                bound=zeros,
                relation=zeros + kept,
                control=zeros + 1,
                mode=zeros + Control.IMPLIES,
            )
        ] * bool(len(rows))
    return found
