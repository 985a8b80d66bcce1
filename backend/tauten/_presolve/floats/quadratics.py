"""Bounds a convex sum of products from below by a sum of squares, whose tangents then leave no gap.

A product of two multiples of one sum is a square already. Other sums are multiplied out, and their matrix is
split by its eigenvectors, in cubic time. A singular one is factored in fractions if it can be, so that a flat
direction stays flat, and a large one must be diagonally dominant.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple, TypeAlias

import numpy as np

from tauten._model import tuning
from tauten._model.deadline import look, looking
from tauten._model.decimals import NOISE
from tauten._model.kinds import Function, RealRelation
from tauten._model.model import TRUE
from tauten._model.reals import Reals
from tauten._presolve.floats.expressions import UNIT, Form, nearest, proportion, total
from tauten._presolve.floats.implied import Implied

_Matrix: TypeAlias = dict[int, Form]
_SHAVED = 1e-12
"""Relative to the largest eigenvalue. Far more than rounding, so that the squares stay below the sum."""


class Squares(NamedTuple):
    """The sum of each weight times its variable's square, and of the rest."""

    weights: Form
    rest: Form


class Quadratics:
    def __init__(self, implied: Implied) -> None:
        self._implied = implied
        self._products = dict(implied.calls_of(Function.PRODUCT))
        self.squares = {z: found for z in looking(self._products) if (found := self._as_square(z))}
        """The products that are a multiple of the square of one factor, plus a multiple of that factor."""
        self._known: dict[tuple[frozenset[tuple[int, Fraction]], bool], Squares | None] = {}

    def _as_square(self, z: int) -> tuple[int, Fraction, Fraction] | None:
        _, x, y = self._products[z]
        if x == y:
            return x, UNIT, Fraction(0)
        x, y = max(x, y), min(x, y)
        found = proportion(self._implied.form(x), self._implied.form(y))
        return (y, *found) if found and found[0] else None

    def bound_squares(self) -> None:
        for z, (_, slope, _) in looking(self.squares.items()):
            if self._products[z].x != self._products[z].y:
                self._bound({z: UNIT if slope > 0 else -UNIT})

    def bound_sum(self, form: Form) -> None:
        """Each part of it that is convex or concave, unless it is so term by term."""
        products = {z: a for z, a in form.items() if z in self._products}
        for sign in (1, -1) if 1 < len(products) <= tuning.MOST_QUADRATIC_VARIABLES else ():
            self._stretch(total((sign, products)))
        for part in self._parts(products):
            for sign in (1, -1):
                signed = total((sign, part))
                if self._term_by_term(signed) or (len(part) > 1 and self._bound(signed)):
                    break

    def _stretch(self, form: Form) -> None:
        implied, found = self._implied, self._term_by_term(form)
        if found and sum(found.weights.values()) > tuning.HEAVIEST_SQUARES:
            stretches = _stretches(np.array(list(map(float, found.weights.values()))))
            squares = {
                implied.above(implied.variable_for({x: stretch}), TRUE, 2): weight / stretch**2
                for (x, weight), stretch in zip(found.weights.items(), map(Fraction, stretches), strict=True)
            }
            implied.at_most_zero(total((1, squares), (1, found.rest), (-1, form)))

    def _bound(self, form: Form) -> bool:
        is_new = (frozenset(form.items()), False) not in self._known
        found = self.below(form)
        if found and is_new:
            squares = {self._implied.square(x): weight for x, weight in found.weights.items()}
            self._implied.at_most_zero(total((1, squares), (1, found.rest), (-1, form)))
        return found is not None

    def _parts(self, form: Form) -> Iterator[Form]:
        """That share no variable."""
        if (
            all(z in self.squares for z in form)
            and len({a * self.squares[z][1] > 0 for z, a in form.items()}) < 2
        ):
            return
        members: dict[int, list[int]] = defaultdict(list)
        variables = {}
        for z in looking(form):
            _, x, y = self._products[z]
            variables[z] = (self._implied.form(x).keys() | self._implied.form(y).keys()) - {TRUE}
            for each in variables[z]:
                members[each].append(z)
        for first in form:
            part, waiting = {}, [first]
            for z in waiting:
                if z in variables:
                    part[z] = form[z]
                    for each in variables.pop(z):
                        waiting += members.pop(each, ())
            if part:
                yield part

    def below(self, form: Form, is_norm: bool = False) -> Squares | None:
        """For a norm, no weight is negative and the rest is a constant."""
        found = self._term_by_term(form)
        if found and not (is_norm and found.rest.keys() - {TRUE}):
            return found
        key = frozenset(form.items()), is_norm
        if key not in self._known:
            self._known[key] = self._multiplied_out(form, is_norm)
        return self._known[key]

    def _term_by_term(self, form: Form) -> Squares | None:
        weights, rest = [], [(UNIT, {z: a for z, a in form.items() if z not in self._products})]
        for z in form.keys() & self._products.keys():
            if z not in self.squares or form[z] * self.squares[z][1] < 0:
                return None
            x, slope, shift = self.squares[z]
            constant = self._implied.form(x).get(TRUE, 0)
            if shift and abs(shift) <= 2 * NOISE * abs(slope * constant):
                # It is what folding `w * (x - a)` has left. A little of the square pays for it.
                share = Fraction(1, 10**10)
                rest.append((form[z], {TRUE: -shift * shift / (4 * share * slope)}))
                slope *= 1 - share
            else:
                rest.append((form[z], {x: shift}))
            weights.append((form[z], {x: slope}))
        return Squares(total(*weights), total(*rest))

    def _multiplied_out(self, form: Form, is_norm: bool) -> Squares | None:
        """The constant 1 counts as a variable, so a norm's matrix has its linear terms too."""
        halves: dict[int, list[tuple[Fraction, Form]]] = defaultdict(list)
        for z, a in looking(form.items()):
            call = self._products.get(z)
            first, second = map(self._implied.form, (call.x, call.y)) if call else ({z: UNIT}, {TRUE: UNIT})
            for x, b in second.items():
                halves[x].append((a if b is UNIT else a * b, first))
        matrix: _Matrix = defaultdict(dict)
        for x, parts in looking(halves.items()):
            for y, a in total(*parts).items():
                matrix[x][y] = matrix[y][x] = a if x == y else matrix[x].get(y, 0) + a / 2
        rest = {} if is_norm else {x: a if x == TRUE else 2 * a for x, a in matrix.pop(TRUE, {}).items()}
        matrix = {x: {y: a for y, a in row.items() if a and y in matrix} for x, row in matrix.items()}
        matrix = {x: row for x, row in matrix.items() if row}
        if not matrix or any(row.get(x, 0) <= 0 for x, row in matrix.items()):
            return None
        if len(matrix) > tuning.MOST_QUADRATIC_VARIABLES:
            return self._of_axes(_dominant(matrix), rest)
        return self._by_eigenvectors(matrix, rest, is_norm)

    def _of_axes(self, axes: list[tuple[Fraction, Form]] | None, rest: Form) -> Squares | None:
        if axes is None:
            return None
        return Squares(total(*((a, {self._implied.variable_for(axis): UNIT}) for a, axis in axes if a)), rest)

    def _by_eigenvectors(self, matrix: _Matrix, rest: Form, is_norm: bool) -> Squares | None:
        implied, variables = self._implied, list(matrix)
        numbers = np.array([[float(row.get(y, 0)) for y in variables] for row in matrix.values()])
        values, vectors = np.linalg.eigh(numbers)
        shaving = _SHAVED * values[-1]
        if values[0] < -tuning.NEARLY_CONVEX * values[-1]:
            return None
        if abs(values[0]) < 2 * shaving and (exact := self._of_axes(_factored(matrix), rest)):
            return exact
        # What the squares leave out, and the rounding of each entry of that, must be well within the shaving.
        missed = np.linalg.norm(numbers - (vectors * values) @ vectors.T)
        if not missed + np.finfo(float).eps * len(values) * values[-1] < shaving / 2:
            return None
        # The shaving also pays for rounding the linear terms, all but this.
        lost = sum((2 * NOISE * float(rest.get(x, 0))) ** 2 for x in variables) / shaving
        values -= shaving
        if is_norm and values[0] < 0:
            sizes = np.array([max(-implied.low[x], implied.high[x]) for x in variables])
            lost, values = -2 * values[0] * sizes @ sizes if sizes.max() < 1e100 else math.inf, values.clip(0)
        if not lost < math.inf:
            return None
        stretches = _stretches(values)
        values, vectors, weights = values / stretches**2, vectors * stretches, {}
        for value, vector in zip(values[values != 0].tolist(), vectors.T[values != 0].tolist(), strict=True):
            weights[axis := implied.variable()] = nearest(value)
            implied.row(dict(zip(variables, vector, strict=True)) | {axis: -1}, RealRelation.EQUAL)
        rounded = {x: nearest(a) if x in matrix else a for x, a in rest.items()}
        return Squares(weights, total((1, rounded), (-1, {TRUE: Fraction(lost)})))


def _stretches(weights: Reals) -> Reals:
    """The simplex's tolerance on a square counts times its weight, so heavy axes are stretched."""
    return np.asarray(2 ** np.ceil(np.log2(np.maximum(np.abs(weights) * len(weights), 1)) / 2))


def _dominant(matrix: _Matrix) -> list[tuple[Fraction, Form]] | None:
    axes = [(2 * row[x] - sum(map(abs, row.values())), {x: UNIT}) for x, row in matrix.items()]
    if any(weight < 0 for weight, _ in axes):
        return None
    pairs = ((x, y, a) for x, row in matrix.items() for y, a in row.items() if x < y)
    return axes + [(abs(a), {x: UNIT, y: a / abs(a)}) for x, y, a in pairs]


def _factored(matrix: _Matrix) -> list[tuple[Fraction, Form]] | None:
    """By completing one square after another, while the numbers stay short."""
    left, axes = dict(matrix), []
    for x in sorted(matrix, key=lambda x: len(matrix[x])):
        look()
        if not (row := left.pop(x)):
            continue
        if row.get(x, 0) <= 0 or row[x].denominator > 2**53:
            return None
        axis = total((1 / row[x], row))
        if math.lcm(*(a.denominator for a in axis.values())) >= 2**20:
            return None
        axes.append((row[x], axis))
        left |= {y: total((1, left[y]), (-a, axis)) for y, a in row.items() if y != x}
    return axes
