"""Linear rows for the builtins that MiniZinc's linear library leaves, and for conditions by a big M."""

from __future__ import annotations

from typing import NoReturn

from tauten_comparisons._outcomes import Undecided
from tauten_comparisons._references.builtins import ALWAYS, Condition, Junction, Linear, Membership, Truth
from tauten_comparisons._terms import interval
from tauten_flatzinc._document import VariableType
from tauten_flatzinc._program import IntSet, Variable

# Beyond this HiGHS is often wrong, and can crash.
_LARGEST = 10**12
NOT_LINEAR = "the model is not linear; compile it with MiniZinc's linear library"


class RowEncoder:
    def __init__(self, domains: dict[Variable, IntSet]) -> None:
        self.bounds = {x: (domain.ranges[0][0], domain.ranges[-1][1]) for x, domain in domains.items()}
        self.rows: list[Linear] = []
        """Each is `<=` or `==`."""
        _require_moderate([end for ends in self.bounds.values() for end in ends])
        for x, domain in domains.items():
            if len(domain.ranges) > 1:
                self.imply(ALWAYS, Membership(x, domain))

    def new_flag(self) -> Variable:
        flag = Variable(len(self.bounds), "flag", VariableType.BOOL, interval(0, 1), introduced=True)
        self.bounds[flag] = 0, 1
        return flag

    def imply(self, guard: Truth, condition: Condition) -> None:
        match condition:
            case Junction(truths, needs_all):
                for clause in [[truth] for truth in truths] if needs_all else [truths]:
                    self._clause([guard.negated(), *clause])
            case Membership(Variable() as x, values, is_inside):
                ranges = values.ranges if is_inside else self._gaps(x, values)
                self._one_of(
                    guard, [[Linear({x: -1}, "<=", -low), Linear({x: 1}, "<=", high)] for low, high in ranges]
                )
            case Membership(int() as value, values, is_inside) if (value in values) != is_inside:
                self._clause([guard.negated()])
            case Linear(coefficients, "!=", constant):
                sides = (
                    Linear(coefficients, "<=", constant - 1),
                    Linear(coefficients, "<=", constant).negated(),
                )
                self._one_of(guard, [[side] for side in sides])
            case Linear() if not isinstance(guard.term, Variable):
                if guard.term == guard.value:
                    self._add(condition)
            case Linear(coefficients, "==", constant):
                self.imply(guard, Linear(coefficients, "<=", constant))
                self.imply(guard, Linear(coefficients, "<=", constant - 1).negated())
            case Linear(coefficients, _, constant) if isinstance(guard.term, Variable):
                excess = sum(c * self.bounds[x][c > 0] for x, c in coefficients.items()) - constant
                if excess > 0:
                    own = coefficients.get(guard.term, 0) + (excess if guard.value else -excess)
                    self._add(Linear(coefficients | {guard.term: own}, "<=", constant + excess * guard.value))

    def _refuse(self, *_: object, **__: object) -> NoReturn:
        raise Undecided(NOT_LINEAR)

    odd = times = divide = modulo = power = absolute = extremum = element = _refuse

    def _gaps(self, x: Variable, values: IntSet) -> tuple[tuple[int, int], ...]:
        starts = [self.bounds[x][0], *(high + 1 for _, high in values.ranges)]
        ends = [*(low - 1 for low, _ in values.ranges), self.bounds[x][1]]
        return tuple((start, end) for start, end in zip(starts, ends, strict=True) if start <= end)

    def _one_of(self, guard: Truth, ways: list[list[Linear]]) -> None:
        flags = [Truth(self.new_flag()) for _ in ways]
        self._clause([guard.negated(), *flags])
        for flag, rows in zip(flags, ways, strict=True):
            for row in rows:
                self.imply(flag, row)

    def _clause(self, truths: list[Truth]) -> None:
        coefficients: dict[Variable, int] = {}
        constant = -1
        for term, value in truths:
            if isinstance(term, Variable):
                coefficients[term] = coefficients.get(term, 0) + (-1 if value else 1)
                constant += not value
            else:
                constant += term == value
        self._add(Linear(coefficients, "<=", constant))

    def _add(self, row: Linear) -> None:
        _require_moderate([row.constant, *row.coefficients.values()])
        self.rows.append(Linear({x: c for x, c in row.coefficients.items() if c}, row.relation, row.constant))


def _require_moderate(numbers: list[int]) -> None:
    if max(map(abs, numbers), default=0) > _LARGEST:
        raise Undecided("a number passes 10^12, which is too large for HiGHS")
