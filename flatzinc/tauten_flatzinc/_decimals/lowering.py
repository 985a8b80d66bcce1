"""Float sums, functions and comparisons as integer constraints."""

from __future__ import annotations

import math
from fractions import Fraction

from tauten_flatzinc._decimals.editing import Editor
from tauten_flatzinc._decimals.numbers import ONE, ROOM, ZERO, Scaled, Sum, Unscalable, WholeSum, make_whole
from tauten_flatzinc._document import Item, ItemKind


def _integer(value: int) -> Item:
    return Item(ItemKind.INT, value)


def as_sum(x: Scaled) -> Sum:
    return Sum(((ONE, x),))


class Lowering:
    def __init__(self, editor: Editor, most_error: Fraction) -> None:
        self._editor = editor
        self._most_error = most_error
        self.has_rounded = False

    def _whole(self, total: Sum) -> WholeSum:
        whole = make_whole(total, self._most_error)
        self.has_rounded |= whole.error > 0
        return whole

    def define(self, variable: int, total: Sum, low: float = -math.inf, high: float = math.inf) -> Scaled:
        """Makes the variable the sum's numerator. The bounds are those of the float."""
        whole = self._whole(total)
        least, most = whole.ends()
        least, most = max(least, -_whole_bound(-low, whole)), min(most, _whole_bound(high, whole))
        if any(ROOM < abs(end) < math.inf for end in (least, most)) and least <= most:
            raise Unscalable
        if least > most:
            least, most = 1, 0
        self._editor.make_integer(variable, least, most)
        own = Item(ItemKind.VARIABLE, variable)
        self._linear(
            "int_lin_eq", [*whole.coefficients, -1], [*(x.item for x in whole.operands), own], -whole.constant
        )
        return Scaled(own, whole.denominator, least, most, whole.error)

    def compare(self, relation: str, difference: Sum, suffix: str, control: list[Item]) -> None:
        """The difference against zero. Where it has an error, values within that count as zero."""
        whole = self._whole(difference)
        coefficients, items, bound = whole.coefficients, [x.item for x in whole.operands], -whole.constant
        margin = math.floor(whole.error * whole.denominator)
        if relation in ("eq", "ne") and margin:
            size = self.absolute(as_sum(self.define(self._editor.variable(), difference))).item
            sign, bound = (1, margin) if relation == "eq" else (-1, -margin - 1)
            relation, coefficients, items = "le", [sign], [size]
        elif relation in ("le", "lt"):
            relation, bound = "le", bound + (margin if relation == "le" else -margin - 1)
        self._linear(f"int_lin_{relation}{suffix}", coefficients, items, bound, *control)

    def product(self, left: Sum, right: Sum) -> Sum:
        if not left.terms or not right.terms:
            return left.times(right.constant) if left.terms else right.times(left.constant)
        x, y = self._single(left), self._single(right)
        corners = [a and b and a * b for a in (x.low, x.high) for b in (y.low, y.high)]
        error = x.error_in(y.error) + y.error_in(x.error)
        result = self._result(x.denominator * y.denominator, min(corners), max(corners), error)
        self._editor.constraint("int_times", x.item, y.item, result.item)
        return as_sum(result)

    def absolute(self, total: Sum) -> Scaled:
        x = self._single(total)
        result = self._result(x.denominator, 0, x.size, x.error)
        self._editor.constraint("int_abs", x.item, result.item)
        return result

    def extreme(self, name: str, totals: list[Sum]) -> Sum:
        operands, result = self._choice_among(totals)
        self._editor.constraint(f"array_int_{name}", result.item, self._editor.array(operands))
        return as_sum(result)

    def element(self, index: Item, totals: list[Sum]) -> Sum:
        operands, result = self._choice_among(totals)
        name = "array_var_int_element" if any(total.terms for total in totals) else "array_int_element"
        self._editor.constraint(name, index, self._editor.array(operands), result.item)
        return as_sum(result)

    def _choice_among(self, totals: list[Sum]) -> tuple[list[Item], Scaled]:
        """Their numerators over one denominator, and a variable that can hold any of them."""
        singles = [self._single(total) for total in totals]
        denominator = math.lcm(*(x.denominator for x in singles))
        alike = [self._over(x, denominator) for x in singles]
        low, high = min((x.low for x in alike), default=0), max((x.high for x in alike), default=0)
        error = max((x.error for x in singles), default=Fraction(0))
        return [x.item for x in alike], self._result(denominator, low, high, error)

    def _over(self, x: Scaled, denominator: int) -> Scaled:
        factor = denominator // x.denominator
        if factor == 1:
            return x
        if factor >= ROOM or ROOM < x.size * factor < math.inf:
            raise Unscalable
        if x.item.kind == ItemKind.INT:
            return Scaled(_integer(value := x.item.value * factor), denominator, value, value, x.error)
        result = self._result(denominator, x.low * factor, x.high * factor, x.error)
        self._linear("int_lin_eq", [factor, -1], [x.item, result.item], 0)
        return result

    def _single(self, total: Sum) -> Scaled:
        if not total.terms:
            whole = self._whole(total)
            return Scaled(_integer(whole.constant), whole.denominator, *whole.ends(), whole.error)
        if len(total.terms) == 1 and total.terms[0][0] == ONE and total.constant == ZERO:
            return total.terms[0][1]
        return self.define(self._editor.variable(), total)

    def _result(self, denominator: int, low: float, high: float, error: Fraction) -> Scaled:
        if any(ROOM < abs(end) < math.inf for end in (low, high)):
            raise Unscalable
        variable = self._editor.variable()
        self._editor.make_integer(variable, low, high)
        return Scaled(Item(ItemKind.VARIABLE, variable), denominator, low, high, error)

    def _linear(
        self, name: str, coefficients: list[int], items: list[Item], bound: int, *control: Item
    ) -> None:
        arrays = self._editor.array([_integer(a) for a in coefficients]), self._editor.array(items)
        self._editor.constraint(name, *arrays, _integer(bound), *control)


def _whole_bound(high: float, whole: WholeSum) -> float:
    """MiniZinc rounds the bounds that it infers, so a value just past one is kept."""
    if math.isinf(high):
        return high
    return math.floor(
        (Fraction(high) + Fraction(max(1, abs(high))) / 10**13 + whole.error) * whole.denominator
    )
