"""Rows for the float builtins that are linear as they stand."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from tauten_comparisons._checker.floats.rows import Terms, difference, excess
from tauten_comparisons._outcomes import Undecided
from tauten_comparisons._references.builtins import Linear
from tauten_comparisons._references.highs.encoder import NOT_LINEAR
from tauten_flatzinc._program import Call, Variable


def float_rows(constraint: Call) -> Iterator[Linear]:
    call: list[Any] = [constraint.name, *constraint.arguments]
    match call:
        case "float_eq" | "int2float", a, b:
            yield _row(difference(a, b), "==")
        case "float_le", a, b:
            yield _row(difference(a, b), "<=")
        case "float_lin_eq", coefficients, xs, total:
            yield _row(excess(coefficients, xs, total), "==")
        case "float_lin_le", coefficients, xs, total:
            yield _row(excess(coefficients, xs, total), "<=")
        case "float_plus", a, b, total:
            yield _row(excess((1, 1), (a, b), total), "==")
        case "float_in", x, low, high:
            yield _row(difference(low, x), "<=")
            yield _row(difference(x, high), "<=")
        case _:
            raise Undecided(NOT_LINEAR)


def _row(terms: Terms, relation: Any) -> Linear:
    coefficients: dict[Variable, Any] = {}
    for coefficient, x in terms:
        if isinstance(x, Variable):
            coefficients[x] = coefficients.get(x, 0) + coefficient
    constant: Any = -sum(coefficient * x for coefficient, x in terms if not isinstance(x, Variable))
    return Linear({x: c for x, c in coefficients.items() if c}, relation, constant)
