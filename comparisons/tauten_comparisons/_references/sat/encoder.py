"""The builtins as clauses."""

from __future__ import annotations

import operator
from collections.abc import Callable

from tauten_comparisons._checker import arithmetic
from tauten_comparisons._references.builtins import Condition, Junction, Linear, Membership, Truth
from tauten_comparisons._references.sat.formula import FALSE, TRUE, Formula
from tauten_comparisons._references.sat.integers import Integer, new_integer
from tauten_comparisons._references.sat.sums import Sums, Terms
from tauten_comparisons._terms import Term, members, size_of
from tauten_flatzinc._program import IntSet, Variable


class SatEncoder:
    def __init__(self, formula: Formula, domains: dict[Variable, IntSet]) -> None:
        self.formula = formula
        self.sums = Sums(formula)
        if domains:
            widest = max(domains, key=lambda x: size_of(domains[x]))
            purpose = f"the domains (the widest is {widest.name}, with {size_of(domains[widest]):,} values)"
            formula.reserve(2 * sum(map(size_of, domains.values())), purpose)
        self.variables = {x: new_integer(formula, list(members(domain))) for x, domain in domains.items()}
        self._constants: dict[int, Integer] = {}

    def of(self, term: Term) -> Integer:
        if isinstance(term, Variable):
            return self.variables[term]
        if term not in self._constants:
            self._constants[term] = new_integer(self.formula, [int(term)])
        return self._constants[term]

    def each(self, terms: list[Term]) -> list[Integer]:
        return [self.of(term) for term in terms]

    def _literal(self, truth: Truth) -> int:
        literal = self.of(truth.term).at_least(1)
        return literal if truth.value else -literal

    def is_in(self, x: Integer, values: IntSet) -> int:
        parts = (self.formula.all_of((x.at_least(low), x.at_most(high))) for low, high in values.ranges)
        return self.formula.any_of(parts)

    def only_if_at_most(self, terms: Terms, constant: int) -> int:
        """A literal that may be true only if the weighted sum is at most the constant."""
        literal = self.formula.new_literal()
        self.sums.imply(literal, terms, "<=", constant)
        return literal

    def imply(self, guard: Truth, condition: Condition) -> None:
        literal = self._literal(guard)
        match condition:
            case Linear(coefficients, relation, constant):
                self.sums.imply(
                    literal, [(c, self.of(x)) for x, c in coefficients.items()], relation, constant
                )
            case Junction(truths, needs_all=True):
                for truth in truths:
                    self.formula.add(-literal, self._literal(truth))
            case Junction(truths):
                self.formula.add(-literal, *map(self._literal, truths))
            case Membership(term, values, is_inside):
                self.formula.add(-literal, self.is_in(self.of(term), values) * (1 if is_inside else -1))

    def odd(self, xs: list[Term]) -> None:
        parity = FALSE
        for x in xs:
            parity = self.formula.differ(parity, self._literal(Truth(x)))
        self.formula.add(parity)

    def _tabulate(self, function: Callable[[int, int], int | None], x: Term, y: Term, result: Term) -> None:
        left, right, target = self.each([x, y, result])
        self.formula.reserve(len(left.values) * (1 if x is y else len(right.values)), "an arithmetic table")
        for a in left.values:
            for b in [a] if x is y else right.values:
                value = function(a, b)
                outcome = FALSE if value is None else target.equals(value)
                self.formula.add(-left.equals(a), -right.equals(b), outcome)

    def times(self, x: Term, y: Term, result: Term) -> None:
        self._tabulate(operator.mul, x, y, result)

    def divide(self, x: Term, y: Term, result: Term) -> None:
        self._tabulate(arithmetic.quotient, x, y, result)

    def modulo(self, x: Term, y: Term, result: Term) -> None:
        self._tabulate(arithmetic.remainder, x, y, result)

    def power(self, x: Term, y: Term, result: Term) -> None:
        self._tabulate(arithmetic.power, x, y, result)

    def absolute(self, x: Term, result: Term) -> None:
        self._tabulate(lambda value, _: abs(value), x, x, result)

    def extremum(self, xs: list[Term], result: Term, is_maximum: bool) -> None:
        *parts, top = (self.of(term).scaled(1 if is_maximum else -1) for term in [*xs, result])
        for part in parts:
            self.sums.imply(TRUE, [(1, part), (-1, top)], "<=", 0)
        for value in top.values:
            self.formula.add(-top.at_least(value), *(part.at_least(value) for part in parts))

    def element(self, index: Term, xs: list[Term], result: Term) -> None:
        chosen = [self.of(index).equals(position) for position in range(1, len(xs) + 1)]
        self.formula.add(*chosen)
        for literal, x in zip(chosen, xs, strict=True):
            self.sums.imply(literal, [(1, self.of(x)), (-1, self.of(result))], "==", 0)
