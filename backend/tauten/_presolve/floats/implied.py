"""Adds variables, rows and cones that a model implies. They only bound: no solution is asked to meet them.

Every point of the model can be extended to one that satisfies them exactly, however their numbers round.
"""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Iterable
from fractions import Fraction

from tauten._model.decimals import NOISE
from tauten._model.draft import Draft
from tauten._model.kinds import REAL_CONE, REAL_FUNCTION, Function, Precision, RealRelation
from tauten._model.model import TRUE, Model
from tauten._model.reals import key_of
from tauten._presolve.floats.expressions import UNIT, Expressions, Form, nearest


class Implied(Expressions):
    def __init__(self, model: Model) -> None:
        super().__init__(model)
        self.draft = Draft(model)
        products = self.calls_of(Function.PRODUCT)
        self._squares = {call.x: result for result, call in products if call.x == call.y}

    def variable(self, low: float = -math.inf) -> int:
        self.low.append(low)
        self.high.append(math.inf)
        return self.draft.add_real(low, math.inf)

    def constant(self, number: float) -> int:
        self.low.append(number)
        self.high.append(number)
        return self.draft.add_real(number, number)

    def function(self, function: Function, x: int, y: int, low: float) -> int:
        result = self.variable(low)
        self.draft.add(REAL_FUNCTION, x=x, y=y, result=result, function=function)
        return result

    def square(self, x: int) -> int:
        if x not in self._squares:
            self._squares[x] = self.function(Function.PRODUCT, x, x, 0)
        return self._squares[x]

    def row(self, terms: dict[int, float], relation: RealRelation) -> None:
        bound = -terms.pop(TRUE, 0)
        self.draft.add_real_sum(
            list(terms), list(terms.values()), relation, bound, precision=Precision.IMPLIED
        )

    def variable_for(self, form: Form) -> int:
        """It is left free if no row can say just that."""
        if len(form) == 1 and UNIT in form.values():
            return next(iter(form))
        x = self.variable()
        if terms := _exactly(form | {x: -UNIT}):
            self.row(terms, RealRelation.EQUAL)
        return x

    def at_most_zero(self, form: Form) -> None:
        """A coefficient is rounded to the safe side, or paid for by its variable's bounds."""
        terms, slack = _exactly(form), 0.0
        if terms is None:
            terms = {}
            for x, a in form.items():
                error = 0 if nearest(a) == a else 4 * NOISE * abs(float(a))
                side = 1 if self.low[x] >= 0 else -1 if self.high[x] <= 0 else 0
                terms[x] = float(a) - side * error
                slack += error * max(-self.low[x], self.high[x]) if error and not side else 0
        if slack:
            terms[TRUE] = math.nextafter(terms.get(TRUE, 0) - slack, -math.inf)
        if slack < math.inf:
            self.row(terms, RealRelation.AT_MOST)

    def cone(self, x: int, y: int, z: int, exponent: Fraction | int = 0) -> None:
        """z >= y * |x / y| ^ exponent, or with none z >= y * exp(x / y). Neither y nor z is negative."""
        self.draft.add(REAL_CONE, x=x, y=y, z=z, exponent=key_of(float(exponent)))

    def above(self, x: int, y: int, exponent: Fraction | int = 0) -> int:
        """A new z for a cone."""
        self.cone(x, y, z := self.variable(0), exponent)
        return z

    def below_mean(self, x: int, weights: Iterable[tuple[int, Fraction]]) -> None:
        """|x| is at most the product of these powers, whose exponents add up to 1 at most."""
        queue = deque(weights)
        if rest := 1 - sum(weight for _, weight in queue):
            queue.append((TRUE, Fraction(rest)))
        while len(queue) > 1:
            (z, light), (y, heavy) = sorted((queue.popleft(), queue.popleft()), key=lambda each: each[1])
            mean = self.variable(0) if queue else x
            self.cone(mean, y, z, (light + heavy) / light)
            queue.append((mean, light + heavy))


def _exactly(form: Form) -> dict[int, float] | None:
    """The form, or a positive multiple, in doubles that stand for just its coefficients."""
    if all(nearest(a) == a for a in form.values()):
        return {x: float(a) for x, a in form.items()}
    common = math.lcm(*(a.denominator for a in form.values()))
    # A larger multiple would make the row's leeway and its scale in the simplex meaningless.
    if common < 2**20 and all(abs(a) * common < 2**53 for a in form.values()):
        return {x: float(a * common) for x, a in form.items()}
    return None
