"""Finds values for floats under piecewise linear constraints, by cases and exact linear programs."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from math import inf, isfinite, lcm
from operator import mul
from typing import Any, NamedTuple, TypeAlias

from tauten_comparisons._checker.floats.meanings import FLOAT_MEANINGS, within
from tauten_comparisons._checker.floats.numbers import exact
from tauten_comparisons._checker.floats.rows import Row, Ways, difference, zero
from tauten_comparisons._checker.floats.simplex import Vertex, minimise
from tauten_comparisons._outcomes import Undecided
from tauten_comparisons._terms import Values, substituted, variables_in
from tauten_flatzinc._document import Goal
from tauten_flatzinc._program import Call, Program, Variable

_MOST_CELLS = 20_000
_MOST_PROGRAMS = 2_000
_Polyhedron: TypeAlias = list[list[int]]


class Reading(NamedTuple):
    """How rows are taken, in multiples of the tolerance times the greater of 1 and a term."""

    slack: Fraction
    """By which a row that is not strict may fail."""
    margin: Fraction
    """By which a strict row must hold."""
    counts_open_terms: bool = False


EXACT = Reading(Fraction(0), Fraction(1001, 1000), counts_open_terms=True)
"""Solutions that no solver may deny. The margin is a little wide, so that they survive rounding."""
CLOSED = Reading(Fraction(0), Fraction(0))
"""No solution is better than these, unless it gains from the tolerance."""
LOOSE = Reading(Fraction(999, 1000), Fraction(1))
"""What the tolerance lets pass."""


class Point(NamedTuple):
    values: dict[Variable, Fraction]
    cost: Fraction | float
    """Lower is better: minus infinity if there is no least, and 0 if the objective is not an open float."""


class Polyhedra:
    def __init__(
        self, program: Program, floats: Sequence[Variable], tolerance: float, reading: Reading
    ) -> None:
        """`floats` are the open variables. The program has float constraints only."""
        self._columns = {x: column for column, x in enumerate(floats, 1)}
        self._slack, self._margin = exact(tolerance) * reading.slack, exact(tolerance) * reading.margin
        self._counts_open_terms = reading.counts_open_terms
        sign = -1 if program.goal == Goal.MAXIMIZE else 1
        self._costs = [sign * (x is program.objective) for x in floats]
        self._constraints: list[tuple[Call, list[Variable], dict[Any, list[_Polyhedron]]]] = []
        for constraint in program.constraints:
            others = [x for x in variables_in(constraint.arguments) if x not in self._columns]
            self._constraints.append((constraint, others, {}))
        if len(floats) * (len(floats) + len(self._constraints)) > _MOST_CELLS:
            raise Undecided(f"{len(floats)} floats have no definition, which is too many to find exactly")
        self._bounds = [self._polyhedra(within(x, list(x.ends))) for x in floats]

    def best(self, values: Values, cutoff: Fraction | float = inf) -> Point | None:
        """The best point that costs less than `cutoff`, given values for all other variables."""
        choices = list(self._bounds)
        for constraint, others, known in self._constraints:
            key = tuple(values[x] for x in others)
            if key not in known:
                known[key] = self._polyhedra(_ways(constraint, values))
            if not known[key]:
                return None
            choices.append(known[key])
        rows = [row for choice in choices if len(choice) == 1 for row in choice[0]]
        return self._branch(rows, [choice for choice in choices if len(choice) != 1], cutoff)

    def _branch(self, rows: _Polyhedron, choices: list[list[_Polyhedron]], cutoff: Any) -> Point | None:
        best, nodes = None, [(rows, choices)]
        for _ in range(_MOST_PROGRAMS):
            if not nodes:
                return best
            rows, choices = nodes.pop()
            if (vertex := minimise(self._costs, rows)) is None:
                continue
            cost = Fraction(sum(map(mul, self._costs, vertex.numerators)), vertex.denominator)
            if not (-inf if vertex.is_unbounded else cost) < cutoff:
                continue
            unmet = next((each for each in choices if vertex.is_unbounded or not _meets(vertex, each)), None)
            if unmet is not None:
                nodes += [(rows + way, [each for each in choices if each is not unmet]) for way in unmet]
                continue
            cutoff = -inf if vertex.is_unbounded else cost
            point = (Fraction(numerator, vertex.denominator) for numerator in vertex.numerators)
            best = Point(dict(zip(self._columns, point, strict=True)), cutoff)
        raise Undecided("the floats have too many cases to try them all")

    def _polyhedra(self, ways: Ways) -> list[_Polyhedron]:
        polyhedra = [[each for row in way for each in self._in_integers(row)] for way in ways]
        possible = (rows for rows in polyhedra if all(row[0] >= 0 or any(row[1:]) for row in rows))
        return [[row for row in rows if any(row[1:])] for rows in possible]

    def _in_integers(self, row: Row) -> Iterator[list[int]]:
        known = [(c, x) for c, x in row.terms if not isinstance(x, Variable)]
        if not all(isfinite(x) for _, x in known):
            yield [0 if Row(tuple(known)).holds(0) else -1, *[0] * len(self._columns)]
            return
        constants = [exact(c) * exact(x) for c, x in known]
        terms = [(self._columns[x], exact(c)) for c, x in row.terms if isinstance(x, Variable)]
        room: list[Any] = [-sum(constants), *[0] * len(self._columns)]
        for column, coefficient in terms:
            room[column] -= coefficient
        allowance = -self._margin if row.is_strict else self._slack
        changes = [(0, allowance * max([Fraction(1), *(abs(each) for each in constants)]))]
        if row.is_strict and self._counts_open_terms:
            # The margin grows with the largest term, and a greatest magnitude is convex.
            changes += [(column, sign * allowance * c) for column, c in terms for sign in (1, -1)]
        for column, change in changes:
            changed = [*room[:column], room[column] + change, *room[column + 1 :]]
            scale = lcm(*(each.denominator for each in changed))
            yield [each.numerator * (scale // each.denominator) for each in changed]


def _ways(constraint: Call, values: Values) -> Ways:
    meaning = FLOAT_MEANINGS[constraint.name]
    arguments = substituted(constraint.arguments, values)
    if meaning.ways and (ways := meaning.ways(*arguments)) is not None:
        return ways
    inputs = meaning.inputs(arguments)
    if meaning.result_position is None or any(variables_in(inputs)):
        raise Undecided(
            f"line {constraint.line}: {constraint.name} is not linear in floats that have no value"
        )
    value = meaning.result(inputs)
    return [] if value is None else [zero(difference(value, arguments[meaning.result_position]))]


def _meets(vertex: Vertex, choice: list[_Polyhedron]) -> bool:
    point = [vertex.denominator, *vertex.numerators]
    return any(all(sum(map(mul, row, point)) >= 0 for row in rows) for rows in choice)
