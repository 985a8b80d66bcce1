"""Float sums, functions and comparisons as integer constraints."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from tauten._model import intervals, kinds
from tauten._model.allowance import ROUNDING, allowance, step_of, units_of
from tauten._model.columns import Ints, ints
from tauten._model.decimals import NOISE
from tauten._model.draft import Draft
from tauten._model.kinds import Control, RealRelation, Relation
from tauten._presolve.floats.numbers import (
    ONE,
    ROOM,
    Held,
    Number,
    Sum,
    Unscalable,
    WholeSum,
    make_whole,
    read_number,
)

_ERROR_SHARE = 1 / 4
"""Of what a row may be off by. The check of solutions relies on its being no more."""


class Choice(NamedTuple):
    """Several numbers over one denominator."""

    variables: list[int]
    constants: Ints | None
    """In place of the variables, if all are constants."""
    hull: Held
    """Of no variable."""


def as_sum(x: Held) -> Sum:
    return Sum([(ONE, x)], [])


class IntegerForms:
    def __init__(self, draft: Draft, tolerance: float, may_round: bool) -> None:
        """Without `may_round`, every float that is defined is exact."""
        self._draft = draft
        self._tolerance = tolerance
        self._may_round = may_round
        self.ends: dict[int, tuple[float, float]] = {}
        """Of the variables that were defined, or made."""

    def define(self, variable: int, total: Sum, low: float, high: float, weight: float) -> tuple[Held, float]:
        """Makes the variable the sum's numerator, and also returns the unit of the row that says so.

        The bounds are the float's, and the weight is its coefficient in that row.
        """
        steps = total.steps() or [float(units_of(max((each.size for each in total.constants), default=0)))]
        step, unit = step_of(steps), min(1, 1 / weight, max(steps))
        whole = self._whole(total, min(step, unit), unit)
        least, most = (end + int(whole.constant) for end in whole.ends())
        inherited = sum(a.size * x.overhang for a, x in total.terms)
        top, above = self._within(whole, 1, most, high, step, inherited)
        bottom, below = self._within(whole, -1, -least, -low, step, inherited)
        least, most = (-bottom, top) if -bottom <= top else (1, 0)
        self._declare(variable, least, most)
        operands = [x.variable for x in whole.operands]
        self._draft.add_sum(
            [*operands, variable], [*whole.coefficients, -1], Relation.EQUAL, -int(whole.constant)
        )
        return Held(
            variable, whole.denominator, least, most, step, whole.error, max(above, below)
        ), unit * weight

    def copy(self, variable: int, source: Held) -> Held:
        self._declare(variable, source.low, source.high)
        self._draft.add_sum([source.variable, variable], [1, -1], Relation.EQUAL, 0)
        return source._replace(variable=variable)

    def _within(
        self, whole: WholeSum, sign: int, end: float, bound: float, step: float, inherited: float
    ) -> tuple[float, float]:
        """The upper end of the signed sum under a declared bound, and its overhang."""
        if math.isinf(bound):
            return end, 0
        beyond = end if end == math.inf else float(Fraction(int(end), whole.denominator) - Fraction(bound))
        if beyond <= 0:
            return end, 0
        extremes = (
            abs(a * (x.high if a * sign > 0 else x.low))
            for a, x in zip(whole.coefficients, whole.operands, strict=True)
            if a
        )
        # MiniZinc adds up the terms' bounds in doubles, and such a bound says nothing of its own.
        noise = NOISE * float((sum(extremes) + abs(whole.constant)) / whole.denominator)
        if end < math.inf and beyond <= noise + inherited + whole.error:
            return end, beyond
        reach = Fraction(bound) + self._margin(min(1, step), 0, [read_number(bound)]) + Fraction(whole.error)
        return min(end, math.ceil(reach * whole.denominator) - 1), 0

    def compare(self, total: Sum, relation: RealRelation, control: int, mode: Control, unit: float) -> None:
        """Relates the sum to zero, by an integer row that has just the points that pass."""
        most_error = _ERROR_SHARE * allowance(self._tolerance, unit, 0)
        whole = make_whole(total, most_error, most_error, with_constant=False)
        margin = self._margin(unit, whole.error, total.constants) * whole.denominator
        factor = math.gcd(*whole.coefficients) or 1
        variables, coefficients = (
            [x.variable for x in whole.operands],
            [a // factor for a in whole.coefficients],
        )
        # The sums that count as zero.
        low = math.floor((-margin - whole.constant) / factor) + 1
        high = math.ceil((margin - whole.constant) / factor) - 1
        if max(-low, high) >= ROOM:
            raise Unscalable
        if relation in (RealRelation.AT_MOST, RealRelation.LESS):
            bound = high if relation is RealRelation.AT_MOST else low - 1
            self._draft.add_sum(variables, coefficients, Relation.AT_MOST, bound, control, mode)
            return
        is_equation = relation is RealRelation.EQUAL
        if low >= high:
            row = (variables, coefficients) if low == high else ([], [])
            same = Relation.EQUAL if is_equation else Relation.DIFFERS
            self._draft.add_sum(*row, same, low if low == high else 1, control, mode)
            return
        halves = (coefficients, high), ([-a for a in coefficients], -low)
        if is_equation and mode is Control.IMPLIES:
            for signed, bound in halves:
                self._draft.add_sum(variables, signed, Relation.AT_MOST, bound, control, mode)
            return
        sides = [self._draft.add_variable(0, 1) for _ in halves]
        for (signed, bound), side in zip(halves, sides, strict=True):
            self._draft.add_sum(variables, signed, Relation.AT_MOST, bound, side, Control.EQUIVALENT)
        kind, literals = (kinds.CONJUNCTION, (sides, [])) if is_equation else (kinds.DISJUNCTION, ([], sides))
        self._draft.add(kind, positive=literals[0], negative=literals[1], control=control, mode=mode)

    def _margin(self, unit: float, error: float, constants: list[Number]) -> Fraction:
        """Less than this counts as zero. It is a decimal, so that `n <= 0.999999` still rules out 1."""
        decimal = Fraction(f"{allowance(self._tolerance, unit, 0):.12g}")
        # Large constants need more: a fraction for its last bits, and a computed one for all its rounding.
        rounding = max(
            NOISE
            / 2
            * sum(each.size for each in constants if not each.is_exact or each.value.denominator > 1),
            min(
                0.9 * ROUNDING * max((each.size for each in constants if not each.is_exact), default=0),
                unit / 100,
            ),
        )
        return decimal - Fraction(error) + Fraction(rounding if rounding > decimal / 8 else 0)

    def product(self, left: Sum, right: Sum) -> Sum:
        if not left.terms or not right.terms:
            return left.times(*right.constants) if left.terms else right.times(*left.constants)
        (_, x), (_, y) = *left.terms, *right.terms
        error, overhang = (
            (a and a * (y.size + b)) + (b and b * x.size)
            for a, b in ((x.error, y.error), (x.overhang, y.overhang))
        )
        low, high = intervals.product((x.low, x.high), (y.low, y.high), x is y)
        hull = Held(0, x.denominator * y.denominator, low, high, x.step * y.step, error, overhang)
        result = self._variable_for(hull)
        self._draft.add(kinds.PRODUCT, x=x.variable, y=y.variable, result=result.variable)
        return as_sum(result)

    def absolute(self, total: Sum) -> Sum:
        if not total.terms:
            return Sum([], [-each if each.value < 0 else each for each in total.constants])
        ((_, x),) = total.terms
        low, high = intervals.absolute((x.low, x.high))
        result = self._variable_for(x._replace(low=low, high=high))
        self._draft.add(kinds.ABSOLUTE, x=x.variable, result=result.variable)
        return as_sum(result)

    def extreme(self, is_maximum: bool, choice: Choice) -> Sum:
        result, variables = self._variable_for(choice.hull), choice.variables
        if choice.constants is not None:
            best = int(choice.constants.max() if is_maximum else choice.constants.min())
            variables = [self._draft.add_variable(best, best)]
        kind = kinds.MAXIMUM if is_maximum else kinds.MINIMUM
        self._draft.add(kind, result=result.variable, variables=variables)
        return as_sum(result)

    def element(self, index: int, choice: Choice) -> Sum:
        result = self._variable_for(choice.hull)
        if choice.constants is None:
            self._draft.add(
                kinds.VARIABLE_ELEMENT, index=index, variables=choice.variables, result=result.variable
            )
        else:
            self._draft.add(kinds.ELEMENT, index=index, entries=choice.constants, result=result.variable)
        return as_sum(result)

    def choice_among(self, operands: Sequence[Sum]) -> Choice:
        """Each is one constant, or one variable."""
        held = [x for each in operands for _, x in each.terms]
        numbers = {number for each in operands for number in each.constants}
        steps = [x.step for x in held] + [each.size for each in numbers if each.value] or [1]
        step, unit = step_of(steps), min(1, max(steps))
        wholes = {number: self._whole(Sum([], [number]), step, unit) for number in numbers}
        denominator = 1
        for each in {x.denominator for x in held} | {x.denominator for x in wholes.values()}:
            if (denominator := math.lcm(denominator, each)) > 1e250:
                raise Unscalable
        values = {number: int(x.constant) * (denominator // x.denominator) for number, x in wholes.items()}
        alike = {x: self._over(x, denominator) for x in held}
        ends = [*values.values(), *(end for x in alike.values() for end in (x.low, x.high))] or [0]
        error = max([x.error for x in held] + [x.error for x in wholes.values()], default=0)
        overhang = max((x.overhang for x in held), default=0)
        hull = Held(0, denominator, min(ends), max(ends), step, error, overhang)
        if any(abs(value) > ROOM for value in values.values()):
            raise Unscalable
        if not held:
            return Choice([], ints([values[each.constants[0]] for each in operands]), hull)
        fixed = {number: self._draft.add_variable(value, value) for number, value in values.items()}
        variables = [alike[x.terms[0][1]].variable if x.terms else fixed[x.constants[0]] for x in operands]
        return Choice(variables, None, hull)

    def _whole(self, total: Sum, step: float, unit: float) -> WholeSum:
        """The rows that use it may need it to a share of its step, and its own row to a share of the unit."""
        share = _ERROR_SHARE * self._tolerance * self._may_round
        return make_whole(total, share * min(1, step), share * unit, with_constant=True)

    def _over(self, x: Held, denominator: int) -> Held:
        factor = denominator // x.denominator
        if factor == 1:
            return x
        if factor >= ROOM:
            raise Unscalable
        result = self._variable_for(
            x._replace(denominator=denominator, low=x.low * factor, high=x.high * factor)
        )
        self._draft.add_sum([x.variable, result.variable], [factor, -1], Relation.EQUAL, 0)
        return result

    def _variable_for(self, hull: Held) -> Held:
        if hull.denominator > 1e250 or ROOM < hull.reach < math.inf:
            raise Unscalable
        made = hull._replace(variable=self._draft.add_variable(0, 0))
        self._declare(made.variable, made.low, made.high)
        return made

    def _declare(self, variable: int, low: float, high: float) -> None:
        if any(ROOM < abs(end) < math.inf for end in (low, high)):
            raise Unscalable
        self.ends[variable] = low, high
        if math.isinf(low) != math.isinf(high):
            sign, end = (1, high) if math.isinf(low) else (-1, low)
            self._draft.add_sum([variable], [sign], Relation.AT_MOST, sign * int(end))
