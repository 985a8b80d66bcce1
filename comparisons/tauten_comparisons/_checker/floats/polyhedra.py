"""Finds values for floats under piecewise linear constraints, by cases and exact linear programs."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from math import inf, isfinite, lcm
from operator import mul
from typing import Any, NamedTuple, TypeAlias

from tauten_comparisons._checker.floats.allowances import Allowances, Unit
from tauten_comparisons._checker.floats.meanings import FLOAT_MEANINGS, within
from tauten_comparisons._checker.floats.numbers import ROUNDING_SHARE, exact
from tauten_comparisons._checker.floats.rows import Row, Ways, difference, zero
from tauten_comparisons._checker.floats.simplex import Vertex, minimise
from tauten_comparisons._outcomes import Undecided
from tauten_comparisons._terms import Values, substituted, variables_in
from tauten_flatzinc._document import Goal
from tauten_flatzinc._program import Call, Program, Variable

_MOST_CELLS = 20_000
_MOST_PROGRAMS = 2_000
_LAST_BITS = 4e-15
_Polyhedron: TypeAlias = list[list[int]]


Meant: TypeAlias = Mapping[float, Fraction]
"""What the author of a model meant by its doubles, where that is not how they read."""


class Reading(NamedTuple):
    """How rows are taken, in multiples of their allowance."""

    slack: Fraction
    """By which a row that is not strict may fail."""
    margin: Fraction
    """By which a strict row must hold."""
    counts_open_terms: bool = False
    is_blurred: bool = False
    """Whether a row may also fail by the error in its data, and by the rounding of its terms."""


EXACT = Reading(Fraction(0), Fraction(5, 4), counts_open_terms=True)
"""Solutions that no solver may deny. Their strict rows hold by a quarter more than the allowance."""
CLOSED = Reading(Fraction(0), Fraction(0))
"""No solution is better than these, unless it gains from the tolerance."""
BLURRED = CLOSED._replace(is_blurred=True)
"""What the last bits of the data and of a solution can do."""
LOOSE = Reading(Fraction(999, 1000), Fraction(1))
"""What the tolerance lets pass."""


class Point(NamedTuple):
    values: dict[Variable, Fraction]
    cost: Fraction | float
    """Lower is better: minus infinity if there is no least, and 0 if the objective is not an open float."""


class Polyhedra:
    def __init__(
        self,
        program: Program,
        floats: Sequence[Variable],
        allowances: Allowances,
        reading: Reading,
        meant: Meant | None = None,
        near: Values | None = None,
    ) -> None:
        """`floats` are the open variables, which may include integers whose domain is one range.

        The program has float constraints only. `near` is a point that gives the sizes of the open terms.
        """
        self._columns = {x: column for column, x in enumerate(floats, 1)}
        self._integers = [place for place, x in enumerate(floats) if x.domain]
        self._allowances, self._reading, self._meant = allowances, reading, meant or {}
        ends = {x: x.domain.ranges[0] if x.domain else x.ends for x in floats}
        self._sizes = {x: abs((near or {}).get(x, max(low, -high, 0))) for x, (low, high) in ends.items()}
        sign = -1 if program.goal == Goal.MAXIMIZE else 1
        self._costs = [sign * (x is program.objective) for x in floats]
        self._constraints: list[tuple[Call, list[Variable], dict[Any, list[_Polyhedron]]]] = []
        for constraint in program.constraints:
            others = [x for x in variables_in(constraint.arguments) if x not in self._columns]
            self._constraints.append((constraint, others, {}))
        if len(floats) * (len(floats) + len(self._constraints)) > _MOST_CELLS:
            raise Undecided(f"{len(floats)} floats have no definition, which is too many to find exactly")
        self._bounds = [
            self._polyhedra(within(x, list(ends[x])), None if x.domain else Unit()) for x in floats
        ]

    def best(self, values: Values, cutoff: Fraction | float = inf) -> Point | None:
        """The best point that costs less than `cutoff`, given values for all other variables."""
        choices = list(self._bounds)
        for constraint, others, known in self._constraints:
            key = tuple(values[x] for x in others)
            if key not in known:
                known[key] = self._polyhedra(_ways(constraint, values), self._allowances.unit(constraint))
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
            if halves := self._halves(vertex):
                nodes += [([*rows, half], choices) for half in halves]
                continue
            cutoff = -inf if vertex.is_unbounded else cost
            point = (Fraction(numerator, vertex.denominator) for numerator in vertex.numerators)
            best = Point(dict(zip(self._columns, point, strict=True)), cutoff)
        raise Undecided("the floats have too many cases to try them all")

    def _halves(self, vertex: Vertex) -> _Polyhedron:
        """Two rows that cut an integer's fractional value off, if there is one."""
        for place in self._integers:
            below, rest = divmod(vertex.numerators[place], vertex.denominator)
            if rest:
                axis = [int(other == place) for other in range(len(self._columns))]
                return [[-below - 1, *axis], [below, *(-each for each in axis)]]
        return []

    def _polyhedra(self, ways: Ways, unit: Unit | None) -> list[_Polyhedron]:
        """With no unit, the rows have no allowance."""
        polyhedra = [[each for row in way for each in self._in_integers(row, unit)] for way in ways]
        possible = (rows for rows in polyhedra if all(row[0] >= 0 or any(row[1:]) for row in rows))
        return [[row for row in rows if any(row[1:])] for rows in possible]

    def _exact(self, number: Any) -> Fraction:
        if isinstance(number, float) and (meant := self._meant.get(abs(number))) is not None:
            return meant if number > 0 else -meant
        return exact(number)

    def _in_integers(self, row: Row, unit: Unit | None) -> Iterator[list[int]]:
        known = [(c, x) for c, x in row.terms if not isinstance(x, Variable)]
        if not all(isfinite(x) for _, x in known):
            yield [0 if Row(tuple(known)).holds(0, 0) else -1, *[0] * len(self._columns)]
            return
        terms = [(self._columns[x], self._exact(c)) for c, x in row.terms if isinstance(x, Variable)]
        room: list[Any] = [-sum(self._exact(c) * self._exact(x) for c, x in known), *[0] * len(self._columns)]
        for column, coefficient in terms:
            room[column] -= coefficient
        reading = self._reading
        multiple = -reading.margin if row.is_strict else reading.slack
        largest = max((abs(c * substituted(x, self._sizes)) for c, x in row.terms), default=0)
        if unit and reading.is_blurred:
            errors = (abs(c * x - self._exact(c) * self._exact(x)) for c, x in known)
            room[0] += Fraction(2 * sum(errors) + _LAST_BITS * largest)
        changes: list[tuple[int, Any]] = [(0, 0)]
        if unit and multiple:
            size = unit.least if row.is_strict and not reading.counts_open_terms else unit.most
            room[0] += multiple * _short(self._allowances.tolerance * size)
            changes = [(0, multiple * _short(ROUNDING_SHARE * largest))]
        if row.is_strict and reading.counts_open_terms:
            # The margin grows with the largest term, and a greatest magnitude is convex.
            share = multiple * exact(ROUNDING_SHARE)
            changes += [(column, sign * share * c) for column, c in terms for sign in (1, -1)]
        for column, change in changes:
            changed = [*room[:column], room[column] + change, *room[column + 1 :]]
            scale = lcm(*(each.denominator for each in changed))
            yield [each.numerator * (scale // each.denominator) for each in changed]


def _short(number: float) -> Fraction:
    """Few digits keep the tableau's integers small."""
    return Fraction(f"{number:.4e}")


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
