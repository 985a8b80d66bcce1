"""Finds the functions that are convex or concave as a whole, though not one flat constraint at a time.

The kernel's tangents already follow the rules of disciplined convex programming (Grant, Boyd and Ye, 2006)
through sums, extremes and functions of one argument. What they miss are the atoms of several steps: squares,
norms, products of powers, entropies and logarithms of sums of exponentials. Each of those is stated once
more, in cones. Linear in the model, but for the quadratics.
"""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from tauten._model.deadline import looking
from tauten._model.kinds import REAL_FUNCTION, Function, RealRelation
from tauten._model.model import FALSE, TRUE, Model
from tauten._presolve.floats.expressions import DEEPEST, UNIT, Call, Form, Row, nearest, proportion, total
from tauten._presolve.floats.implied import Implied
from tauten._presolve.floats.numbers import Unscalable
from tauten._presolve.floats.quadratics import Quadratics

_LOGARITHMS = {Function.LN: 1.0, Function.LOG2: 1 / math.log(2), Function.LOG10: 1 / math.log(10)}
_SLACK = Fraction(1, 10**11)
"""Relative. It covers a rounded exponent or coefficient times any logarithm of doubles, so up to 1,500."""


class _Monomial(NamedTuple):
    coefficient: float
    powers: Form
    """The exponent of each base."""


def add_cones(model: Model) -> None:
    if not model.blocks_of(REAL_FUNCTION):
        return
    # Numbers that leave the range of doubles would give no rows that the simplex could use.
    with suppress(OverflowError, ZeroDivisionError, Unscalable), np.errstate(all="ignore"):
        implied = Implied(model)
        _Rules(implied, model.objective).apply()
        implied.draft.add_to(model)


class _Rules:
    def __init__(self, implied: Implied, objective: int | None) -> None:
        self._implied, self._objective = implied, objective
        self._quadratics = Quadratics(implied)
        self._bases: dict[frozenset[tuple[int, Fraction]], tuple[int, Fraction]] = {}
        self._monomials: dict[int, _Monomial] = {}
        self._logarithms = {call.x: z for z, call in implied.calls_of(Function.LN)}
        self._entropies: dict[int, tuple[int, float, Form]] = {}
        """Products that are a base, times a constant plus multiples of the logarithms of bases."""
        self._unbounded: set[int] = set()
        """Those of them that are not convex alone, though a sum with others may be."""
        self._uses = Counter(x for row in implied.rows if len(row.variables) > 1 for x in row.variables)
        self._uses.update(x for call in implied.calls.values() for x in call[1:])
        for z, _ in implied.calls_of(Function.EXP, Function.SQRT, Function.ABS):
            implied.low[z] = max(implied.low[z], 0)
        for _, call in implied.calls_of(Function.SQRT, *_LOGARITHMS):
            implied.low[call.x] = max(implied.low[call.x], 0)
            self._base(call.x)

    def apply(self) -> None:
        implied = self._implied
        self._quadratics.bound_squares()
        for z, call in implied.calls_of(*_LOGARITHMS):
            self._logarithm(z, call)
        for z, call in implied.calls_of(Function.SQRT, Function.POWER):
            if not self._powers(z, call):
                self._norm(z, call)
        for z, call in implied.calls_of(Function.QUOTIENT):
            if not (self._hyperbola(z, call) or self._powers(z, call)) and self._is_positive(call.y):
                self._squares_under(implied.whole_form(call.x), call.y, z)
        for z, call in implied.calls_of(Function.PRODUCT):
            if not (z in self._quadratics.squares or self._entropy(z, call)):
                self._powers(z, call)
        self._circles()
        defined = {id(row): x for x, row in implied.definitions.items()}
        for row in looking(implied.rows):
            if not implied.nonlinear.isdisjoint(row.variables):
                self._sum(row, defined.get(id(row)))

    def _sum(self, row: Row, defined: int | None) -> None:
        form = self._implied.form_of_row(row, defined)
        self._quadratics.bound_sum(form)
        groups: dict[int, Form] = defaultdict(dict)
        for z in form.keys() & self._entropies.keys():
            groups[self._entropies[z][0]][z] = form[z]
        for group in groups.values():
            if not self._unbounded.isdisjoint(group):
                self._bound_entropies(group)
        if defined is None and row.relation is not None:
            for sign in (1, -1)[: 1 + (row.relation == RealRelation.EQUAL)]:
                self._squares_under_product(total((sign, form)))

    def _is_positive(self, x: int) -> bool:
        """Or zero."""
        implied = self._implied
        if implied.low[x] < 0 and self._is_positive_form(implied.form(x)):
            implied.low[x] = 0
        return implied.low[x] >= 0

    def _is_positive_form(self, form: Form) -> bool:
        ends = [(a, (self._implied.low if a > 0 else self._implied.high)[x]) for x, a in form.items()]
        return all(abs(end) < 2**53 for _, end in ends) and sum(a * nearest(end) for a, end in ends) >= 0

    def _base(self, x: int) -> _Monomial:
        """As a multiple of the one variable that stands for all its multiples."""
        form = self._implied.form(x)
        if not form.keys() - {TRUE}:
            return _Monomial(float(form.get(TRUE, 0)), {})
        lead = form[first := max(form)]
        if len(form) == 1 and (self._implied.low[first] >= 0 or not self._is_positive(x)):
            return _Monomial(float(lead), {first: UNIT})
        base, its_lead = self._bases.setdefault(frozenset(total((1 / lead, form)).items()), (x, lead))
        return _Monomial(float(lead / its_lead), {base: UNIT})

    def _monomial(self, x: int, depth: int = 0) -> _Monomial:
        if x not in self._monomials:
            self._monomials[x] = self._base(x)
            if depth < DEEPEST and (found := self._expanded(x, depth + 1)):
                is_moderate = 1e-100 < abs(found.coefficient) < 1e100
                self._monomials[x] = found if is_moderate else self._monomials[x]
        return self._monomials[x]

    def _expanded(self, x: int, depth: int) -> _Monomial | None:
        implied = self._implied
        form = {x: UNIT} if x in implied.calls else implied.form(x)
        if len(form.keys() - {TRUE}) != 1 or not (call := implied.calls.get(z := max(form))):
            return None
        scale, parts = float(form[z]), [(call.x, UNIT), (call.y, UNIT)]
        if call.function == Function.QUOTIENT:
            parts[1] = call.y, -UNIT
            if TRUE in form:
                top = total((form[z], implied.form(call.x)), (form[TRUE], implied.form(call.y)))
                scale, parts[0] = 1, (implied.variable_for(top), UNIT)
                if self._is_positive_form(top):
                    implied.low[parts[0][0]] = max(implied.low[parts[0][0]], 0)
        elif TRUE in form:
            return None
        elif exponent := self._exponent(call):
            parts = [(call.x, exponent)]
        elif call.function != Function.PRODUCT:
            return None
        powers = []
        for factor, exponent in parts:
            own = self._monomial(factor, depth)
            if exponent.denominator > 1 and not (
                own.coefficient > 0 and all(map(self._is_positive, own.powers))
            ):
                own = _Monomial(1, {factor: UNIT})
            scale *= own.coefficient ** float(exponent)
            powers.append((exponent, own.powers))
        return _Monomial(scale, total(*powers))

    def _exponent(self, call: Call) -> Fraction | None:
        if call.function == Function.POWER and self._implied.is_constant(call.y):
            exponent = nearest(self._implied.low[call.y])
            return exponent if abs(exponent) < DEEPEST else None
        return UNIT / 2 if call.function == Function.SQRT else None

    def _powers(self, z: int, call: Call) -> bool:
        """A product of powers is concave if it is a mean, and convex if one base is below a mean with it."""
        implied, (scale, powers) = self._implied, self._monomial(z)
        degree, rising = sum(powers.values()), [x for x, p in powers.items() if p > 0]
        is_curve = call.function < Function.PRODUCT and self._base(call.x) == self._monomial(call.x)
        if is_curve or z in powers or list(powers.values()) in ([], [1]):
            return False
        signed = [x for x in powers if not self._is_positive(x)]
        if signed and (signed != rising or powers[rising[0]] % 2):
            return False
        own, size = {z: UNIT if scale > 0 else -UNIT}, Fraction(abs(scale))
        if len(powers) > 1 and not signed and (exponential := self._exponential(powers)):
            implied.at_most_zero(total((size * (1 - _SLACK), {exponential: UNIT}), (-1, own)))
            return True
        if not rising or (len(rising) == 1 and degree >= 1):
            top = powers[rising[0]] if rising else 1 - degree
            value = implied.variable(0)
            falling = [(x, -p / top) for x, p in powers.items() if p < 0]
            implied.below_mean(rising[0] if rising else TRUE, [(value, UNIT / top), *falling])
            implied.at_most_zero(total((size * (1 - _SLACK), {value: UNIT}), (-1, own)))
            return True
        # Above the first degree it is a power of a mean, which helps only where nothing is added to it.
        is_alone = not self._uses[z] and (z == self._objective or implied.low[z] > 0)
        if signed or len(rising) < len(powers) or (degree > 1 and not (is_alone and float(degree) == degree)):
            return False
        value = implied.variable(0)
        implied.below_mean(value, [(x, p / max(degree, 1)) for x, p in powers.items()])
        if degree > 1:
            value = implied.function(Function.POWER, value, implied.constant(float(degree)), 0)
        implied.at_most_zero(total((-size * (1 + _SLACK), {value: UNIT}), (1, own)))
        return True

    def _exponential(self, powers: Form) -> int | None:
        """A variable for exp(x) * exp(y) / p, or for p * exp(x / p), of which p * exp(p) is a case."""
        implied = self._implied
        arguments = {x: implied.calls[x].x for x in powers if self._is_exponential(x)}
        others = [x for x, p in powers.items() if p > 0 and x not in arguments]
        if arguments and not others:
            exponent = total(*((p, {self._logarithm_of(x): UNIT}) for x, p in powers.items()))
            return implied.above(implied.variable_for(exponent), TRUE)
        if len(arguments) != 1 or list(powers.values()) != [1, 1]:
            return None
        base, argument = others[0], max(arguments.values())
        scale, ratio = self._monomial(argument)
        top = total((1, ratio), (1, {base: UNIT}))
        if list(top.values()) == [1]:
            return implied.above(implied.variable_for(total((nearest(scale), top))), base)
        line = proportion(implied.form(argument), implied.form(base))
        if not line or line[0] <= 0:
            return None
        top = total((line[0], {implied.square(base): UNIT}), (line[1], {base: UNIT}))
        return implied.above(implied.variable_for(top), base)

    def _is_exponential(self, x: int) -> bool:
        return x in self._implied.calls and self._implied.calls[x].function == Function.EXP

    def _hyperbola(self, z: int, call: Call) -> bool:
        """As x / (c - x) is, which is a constant plus a multiple of 1 / (c - x)."""
        implied = self._implied
        found = proportion(implied.form(call.x), implied.form(call.y))
        if not found or not found[1] or not self._is_positive(call.y):
            return False
        form = {implied.above(TRUE, call.y, 2): found[1], TRUE: found[0]}
        implied.at_most_zero(total((1 if found[1] > 0 else -1, total((1, form), (-1, {z: UNIT})))))
        return True

    def _norm(self, z: int, call: Call) -> None:
        implied, exponent = self._implied, self._exponent(call)
        if exponent is None or not 0 < exponent < 1:
            return
        implied.low[z], form = max(implied.low[z], 0), implied.whole_form(call.x)
        if 2 * exponent == 1:
            self._squares_under(form, z, z)
            return
        terms = [
            (Fraction(own.coefficient) * a, own.powers)
            for x, a in form.items()
            for own in [self._monomial(x)]
        ]
        if not all(
            a > 0
            and len(powers) < 2
            and all(p * exponent == 1 and (p % 2 == 0 or self._is_positive(x)) for x, p in powers.items())
            for a, powers in terms
        ):
            return
        shares = {implied.above(max(powers, default=TRUE), z, 1 / exponent): a for a, powers in terms}
        implied.at_most_zero(total((1 - _SLACK, shares), (-1, {z: UNIT})))

    def _squares_under_product(self, form: Form) -> None:
        """The form is at most zero."""
        if len(form) < 2 or not form.keys() - {TRUE} <= self._implied.calls.keys() or form.get(TRUE, 0) < 0:
            return
        lowering = [
            z for z, a in form.items() if a < 0 and self._implied.calls[z].function == Function.PRODUCT
        ]
        for z in lowering:
            scale, powers = self._monomial(z)
            if scale > 0 and sorted(powers.values()) in ([2], [1, 1]) and all(map(self._is_positive, powers)):
                rest = {x: a / (-form[z] * Fraction(scale) * (1 + _SLACK)) for x, a in form.items() if x != z}
                self._squares_under(rest, min(powers), max(powers))
                return

    def _squares_under(self, form: Form, y: int, z: int) -> None:
        """The form is at most y * z, and neither is negative where the form is not."""
        implied = self._implied
        found = None if implied.calls.keys().isdisjoint(form) else self._quadratics.below(form, True)
        if not found or not found.weights:
            return
        constant = found.rest.get(TRUE, Fraction(0))
        shift = (
            Fraction(2) ** math.ceil(math.log2(max(-constant, _SLACK**4)) / 2 + 0.5) if constant < 0 else 0
        )
        # Moving both factors makes up for a constant that rounding has left negative. Another is not convex.
        if shift and (y != z or shift > 1e-3):
            return
        y = implied.variable_for(total((1, {y: UNIT}), (shift, {TRUE: UNIT})))
        weights = total((1, found.weights), (constant > 0, {TRUE: constant}))
        shares = {implied.above(x, y, 2): weight for x, weight in weights.items()}
        implied.at_most_zero(total((1, shares), (-1, {z: UNIT}), (-shift, {TRUE: UNIT})))

    def _logarithm(self, z: int, call: Call) -> None:
        """That of a product of powers is a sum of logarithms."""
        implied = self._implied
        if call.function == Function.LN:
            self._sum_of_exponentials(z, call.x)
        scale, powers = self._monomial(call.x)
        if list(powers.values()) == [1]:
            if call.function == Function.LN or not self._exponentials(call.x):
                return
            scale, powers = 1, {call.x: UNIT}
        if scale <= 0 or not all(map(self._is_positive, powers)):
            return
        unit = _LOGARITHMS[Function(call.function)]
        terms = [(nearest(unit * p), {self._logarithm_of(x): UNIT}) for x, p in powers.items()]
        form = total(*terms, (Fraction(unit * math.log(scale)), {TRUE: UNIT}), (-1, {z: UNIT}))
        slack = _SLACK * (1 + sum(map(abs, powers.values())))
        for sign in (1, -1):
            implied.at_most_zero(total((sign, form), (-slack, {TRUE: UNIT})))

    def _logarithm_of(self, x: int) -> int:
        implied = self._implied
        if self._is_exponential(x):
            return implied.calls[x].x
        if x not in self._logarithms:
            self._logarithms[x] = implied.function(Function.LN, x, FALSE, -math.inf)
            self._sum_of_exponentials(self._logarithms[x], x)
        return self._logarithms[x]

    def _exponentials(self, x: int) -> Form | None:
        form = self._implied.whole_form(x)
        terms = form.keys() - {TRUE}
        is_sum = terms and all(map(self._is_exponential, terms))
        return form if is_sum and min(form.values()) > 0 else None

    def _sum_of_exponentials(self, logarithm: int, x: int) -> None:
        """Over their sum, the terms add up to 1, and each is the exponential of a difference."""
        implied, shares = self._implied, {TRUE: -UNIT}
        for z, weight in (self._exponentials(x) or {}).items():
            argument = {} if z == TRUE else {implied.calls[z].x: UNIT}
            shares[
                implied.above(implied.variable_for(total((1, argument), (-1, {logarithm: UNIT}))), TRUE)
            ] = weight
        if len(shares) > 1:
            implied.at_most_zero(shares)

    def _entropy(self, z: int, call: Call) -> bool:
        implied = self._implied
        for factor, other in ((call.x, call.y), (call.y, call.x)):
            form = implied.form(other)
            calls = {x: implied.calls.get(x) for x in form if x != TRUE}
            logarithms = {x: each for x, each in calls.items() if each and each.function in _LOGARITHMS}
            if not calls or len(logarithms) < len(calls):
                continue
            scale, bases = self._base(factor)
            constant, parts = float(form.get(TRUE, 0)), []
            for x, each in logarithms.items():
                own = self._monomial(each.x)
                if not (own.coefficient > 0 and all(map(self._is_positive, own.powers))):
                    own = _Monomial(1, {each.x: UNIT})
                weight = form[x] * Fraction(_LOGARITHMS[Function(each.function)])
                constant += float(weight) * math.log(own.coefficient)
                parts.append((weight * Fraction(scale), own.powers))
            if bases and self._is_positive(base := max(bases)):
                self._entropies[z] = base, scale * constant, total(*parts)
                if not self._bound_entropies({z: UNIT}):
                    self._unbounded.add(z)
                return True
        return False

    def _bound_entropies(self, form: Form) -> bool:
        """p times its own logarithm, less at most as much of others, is a sum of terms p * ln(p / q)."""
        implied, entropies = self._implied, self._entropies
        base = entropies[max(form)][0]
        powers = total(*((a, entropies[z][2]) for z, a in form.items()))
        sign = 1 if powers.get(base, 0) > 0 else -1
        weights = total((-sign, powers), (sign * powers.get(base, 0), {base: UNIT}))
        weights = total((1, weights), (sign * sum(powers.values()), {TRUE: UNIT}))
        if not weights or min(weights.values()) < 0:
            return False
        terms = {}
        for x, weight in weights.items():
            terms[negated := implied.variable()] = -nearest(weight)
            implied.cone(negated, base, x)
        constants = [a * Fraction(entropies[z][1]) for z, a in form.items()]
        size = sum(map(abs, constants)) + sum(
            abs(a * p) for z, a in form.items() for p in entropies[z][2].values()
        )
        implied.at_most_zero(
            total((1, terms), (sign * sum(constants) - _SLACK * size, {base: UNIT}), (-sign, form))
        )
        return True

    def _circles(self) -> None:
        """The sine and the cosine of one angle lie in a disc, however wide the angle's range."""
        implied = self._implied
        sines = {frozenset(implied.form(call.x).items()): z for z, call in implied.calls_of(Function.SIN)}
        for z, call in implied.calls_of(Function.COS):
            if sine := sines.get(frozenset(implied.form(call.x).items())):
                implied.at_most_zero({implied.above(x, TRUE, 2): UNIT for x in (sine, z)} | {TRUE: -UNIT})
