"""The builtins in CP-SAT."""

from __future__ import annotations

import operator
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import chain
from typing import Any

from ortools.sat.python import cp_model

from tauten_comparisons._checker.arithmetic import power
from tauten_comparisons._outcomes import Undecided
from tauten_comparisons._references.builtins import Condition, Junction, Linear, Membership, Truth
from tauten_comparisons._terms import Term, interval, members, size_of
from tauten_flatzinc._program import IntSet, Variable

# CP-SAT needs headroom below 64 bits, and reports objectives as doubles.
_LARGEST = 2**53
_LARGEST_IN_TABLES = 2**30
_MOST_POWERS = 200_000
_COMPARISONS = {"<=": operator.le, "==": operator.eq, "!=": operator.ne}


def require_small(numbers: Iterable[int]) -> None:
    if max(map(abs, numbers), default=0) > _LARGEST:
        raise Undecided("the model has numbers beyond 2^53, which CP-SAT is not trusted with")


class CpSatEncoder:
    def __init__(self, domains: dict[Variable, IntSet], twins: dict[Variable, Variable]) -> None:
        """Each key of `twins` shares the CP-SAT variable of its value, which is no key itself."""
        self.model: Any = cp_model.CpModel()
        self.tasks: dict[tuple[Term, Term, tuple[Term, ...]], Any] = {}
        self._domains = domains
        self._magnitudes = {x: max(-each.ranges[0][0], each.ranges[-1][1]) for x, each in domains.items()}
        self._takings: dict[tuple[Term, int], Any] = {}
        self.variables = {x: self.new_variable(domain) for x, domain in domains.items() if x not in twins}
        self.variables |= {x: self.variables[twin] for x, twin in twins.items()}

    def new_variable(self, domain: IntSet) -> Any:
        return self.model.new_int_var_from_domain(_domain(domain), "")

    def of(self, term: Term) -> Any:
        if isinstance(term, Variable):
            return self.variables[term]
        require_small([term])
        return self.model.new_constant(int(term))

    def each(self, terms: list[Term]) -> list[Any]:
        return [self.of(term) for term in terms]

    def domain(self, term: Term) -> IntSet:
        return self._domains[term] if isinstance(term, Variable) else interval(int(term), int(term))

    def bounds(self, term: Term) -> tuple[int, int]:
        ranges = self.domain(term).ranges
        return ranges[0][0], ranges[-1][1]

    def fail(self) -> None:
        self.model.add_bool_or([])

    def holds(self, comparison: Any, opposite: Any) -> Any:
        """A literal that is true under the comparison and false under its opposite."""
        literal = self.model.new_bool_var("")
        self.model.add(comparison).only_enforce_if(literal)
        self.model.add(opposite).only_enforce_if(~literal)
        return literal

    def are_equal(self, x: Term, y: Term) -> Any:
        return self.holds(self.of(x) == self.of(y), self.of(x) != self.of(y))

    def takes(self, x: Term, value: int) -> Any:
        """The one literal for `x = value`, which all the globals share."""
        if value not in self.domain(x):
            return self.of(0)
        if (x, value) not in self._takings:
            if self.bounds(x) == (0, 1):
                self._takings[x, value] = self.of(x) if value else ~self.of(x)
            else:
                self._takings[x, value] = self.are_equal(x, value) if isinstance(x, Variable) else self.of(1)
        return self._takings[x, value]

    def any_of(self, literals: list[Any]) -> Any:
        if len(literals) == 1:
            return literals[0]
        result = self.model.new_bool_var("")
        self.model.add_bool_or([~result, *literals])
        self.model.add_bool_and([~each for each in literals]).only_enforce_if(~result)
        return result

    def _literal(self, truth: Truth) -> Any:
        if isinstance(truth.term, Variable):
            return self.variables[truth.term] if truth.value else ~self.variables[truth.term]
        return bool(truth.term) == truth.value

    def imply(self, guard: Truth, condition: Condition) -> None:
        literal = self._literal(guard)
        if literal is False:
            return
        match condition:
            case Linear():
                posted = self._linear(condition)
            case Junction(truths, needs_all):
                add = self.model.add_bool_and if needs_all else self.model.add_bool_or
                posted = add([self._literal(truth) for truth in truths])
            case Membership(term, values, is_inside):
                posted = self.within(self.of(term), values, is_inside)
        if literal is not True:
            posted.only_enforce_if(literal)

    def _linear(self, linear: Linear) -> Any:
        xs, weights = list(linear.coefficients), list(linear.coefficients.values())
        require_small(
            [linear.constant, *[c * (self._magnitudes[x] or 1) for x, c in linear.coefficients.items()]]
        )
        variables = [self.variables[x] for x in xs]
        is_disequality = (linear.relation, linear.constant, weights) == ("!=", 0, [1, -1])
        if is_disequality and all(self.bounds(x) == (0, 1) for x in xs):
            # As an equation, it is part of the linear relaxation.
            return self.model.add(variables[0] + variables[1] == 1)
        total = cp_model.LinearExpr.weighted_sum(variables, weights)
        return self.model.add(_COMPARISONS[linear.relation](total, linear.constant))

    def within(self, expression: Any, values: IntSet, is_inside: bool) -> Any:
        allowed = _domain(values) if is_inside else _domain(values).complement()
        return self.model.add_linear_expression_in_domain(expression, allowed)

    def odd(self, xs: list[Term]) -> None:
        self.model.add_bool_xor([self._literal(Truth(x)) for x in xs])

    def times(self, x: Term, y: Term, result: Term) -> None:
        require_small([self._magnitude(x) * self._magnitude(y)])
        self.model.add_multiplication_equality(self.of(result), [self.of(x), self.of(y)])

    def _magnitude(self, term: Term) -> int:
        return self._magnitudes[term] if isinstance(term, Variable) else abs(term)

    def _divisor_size(self, x: Term, y: Term) -> Any:
        """CP-SAT wants a positive divisor. Being at least 1, this one also rules out zero."""
        require_small([self._magnitude(x) * self._magnitude(y)])
        if self.bounds(y)[0] > 0:
            return self.of(y)
        size = self.new_variable(interval(1, max(self._magnitude(y), 1)))
        self.model.add_abs_equality(size, self.of(y))
        return size

    def divide(self, x: Term, y: Term, result: Term) -> None:
        size = self._divisor_size(x, y)
        if self.bounds(y)[0] >= 0:
            self.model.add_division_equality(self.of(result), self.of(x), size)
            return
        whole = self.new_variable(interval(-self._magnitude(x), self._magnitude(x)))
        self.model.add_division_equality(whole, self.of(x), size)
        is_positive = self.holds(self.of(y) > 0, self.of(y) <= 0)
        self.model.add(self.of(result) == whole).only_enforce_if(is_positive)
        self.model.add(self.of(result) == -whole).only_enforce_if(~is_positive)

    def modulo(self, x: Term, y: Term, result: Term) -> None:
        self.model.add_modulo_equality(self.of(result), self.of(x), self._divisor_size(x, y))

    def power(self, x: Term, y: Term, result: Term) -> None:
        if self.bounds(y) == (2, 2):
            self.times(x, x, result)
            return
        if size_of(self.domain(x)) * size_of(self.domain(y)) > _MOST_POWERS:
            raise Undecided(f"a power has more than {_MOST_POWERS:,} pairs of operands")
        rows = [
            (base, exponent, value)
            for base in members(self.domain(x))
            for exponent in members(self.domain(y))
            if (value := power(base, exponent)) is not None and value in self.domain(result)
        ]
        self.allow([x, y, result], rows)

    def allow(self, xs: list[Term], rows: list[Any]) -> None:
        if rows:
            self.model.add_allowed_assignments(*self._narrow_table(xs, rows))
        else:
            self.fail()

    def forbid(self, xs: Sequence[Term], rows: list[Any]) -> None:
        if rows:
            self.model.add_forbidden_assignments(*self._narrow_table(xs, rows))

    def _narrow_table(self, xs: Sequence[Term], rows: list[Any]) -> tuple[list[Any], list[Any]]:
        """CP-SAT 9.15 loses rows when values pass 32 bits, so such a column holds their ranks instead."""
        if max(*map(self._magnitude, xs), *map(abs, set(chain.from_iterable(rows)))) < _LARGEST_IN_TABLES:
            return [self.of(x) for x in xs], rows
        variables, columns = [], []
        for x, column in zip(xs, zip(*rows, strict=True), strict=True):
            variable = self.of(x)
            if max(self._magnitude(x), *map(abs, column)) >= _LARGEST_IN_TABLES:
                ranks = {value: rank for rank, value in enumerate(sorted(set(column)))}
                variable = self.new_variable(interval(0, len(ranks)))
                for value, rank in ranks.items():
                    is_taken = self.holds(variable == rank, variable != rank)
                    self.model.add(self.of(x) == value).only_enforce_if(is_taken)
                    self.model.add(self.of(x) != value).only_enforce_if(~is_taken)
                column = tuple(ranks[value] for value in column)
            variables.append(variable)
            columns.append(column)
        return variables, list(zip(*columns, strict=True))

    def absolute(self, x: Term, result: Term) -> None:
        self.model.add_abs_equality(self.of(result), self.of(x))

    def extremum(self, xs: list[Term], result: Term, is_maximum: bool) -> None:
        if xs:
            add = self.model.add_max_equality if is_maximum else self.model.add_min_equality
            add(self.of(result), self.each(xs))
        else:
            self.fail()

    def element(self, index: Term, xs: list[Term], result: Term) -> None:
        if not xs:
            self.fail()
            return
        position = self.new_variable(interval(0, len(xs) - 1))
        self.model.add(position == self.of(index) - 1)
        self.model.add_element(position, self.each(xs), self.of(result))


@lru_cache(maxsize=256)
def _domain(values: IntSet) -> Any:
    ends = [end for pair in values.ranges for end in pair]
    require_small(ends)
    return cp_model.Domain.from_flat_intervals(ends)
