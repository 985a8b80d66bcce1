"""What each float predicate means.

In a signature, `f` is a float term and `r` a float constant; the other letters are those of `meanings`.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

from tauten_comparisons._checker.floats.rows import (
    Row,
    Terms,
    Ways,
    at_most,
    difference,
    excess,
    negation,
    zero,
)
from tauten_comparisons._terms import rows_of, type_of
from tauten_flatzinc._document import VariableType
from tauten_flatzinc._program import Program, Variable


@dataclass(frozen=True)
class FloatMeaning:
    signature: str
    ways: Callable[..., Ways | None] | None = None
    """From arguments whose discrete ones are values. None where it is not piecewise linear."""
    result_position: int | None = None
    """The float that is a function of the other arguments, if there is one."""
    function: Callable[..., Any] | None = None

    def inputs(self, arguments: list[Any]) -> list[Any]:
        return [each for position, each in enumerate(arguments) if position != self.result_position]

    def result(self, inputs: list[Any]) -> Any:
        """None where it is undefined. The rational functions give fractions for fractions."""
        assert self.function is not None
        try:
            value = self.function(*inputs)
            return value if value is not None and math.isfinite(value) else None
        except (ValueError, ZeroDivisionError, OverflowError):
            return None


_RELATIONS: dict[str, Callable[[Terms], Ways]] = {
    "eq": lambda terms: [zero(terms)],
    "ne": lambda terms: negation([zero(terms)]),
    "le": lambda terms: [[Row(terms)]],
    "lt": lambda terms: [[Row(terms, is_strict=True)]],
}


def within(x: Any, ends: list[float]) -> Ways:
    return [[at_most(low, x), at_most(x, high)] for low, high in rows_of(ends, 2)]


def _rounding(x: Any, n: Any, below: float, has_low: bool, has_high: bool) -> Ways:
    """x is between n - below and one more, with or without each end."""
    low, high = ((1, n), (-1, x), (-1, below)), ((1, x), (-1, n), (-1, 1 - below))
    return [[Row(low, not has_low), Row(high, not has_high)]]


def _nearest(x: Any, n: Any) -> Ways:
    """A half rounds away from zero."""
    if not isinstance(n, Variable):
        return _rounding(x, n, 0.5, has_low=n > 0, has_high=n < 0)
    signs = {1: [at_most(1, n)], 0: zero(difference(n, 0)), -1: [at_most(n, -1)]}
    return [rows + _rounding(x, n, 0.5, sign > 0, sign < 0)[0] for sign, rows in signs.items()]


ROUNDINGS: dict[str, Callable[..., Ways]] = {
    "float_floor": lambda x, n: _rounding(x, n, 0, has_low=True, has_high=False),
    "float_ceil": lambda x, n: _rounding(x, n, 1, has_low=False, has_high=True),
    "float_round": _nearest,
}


def _greatest(result: Any, xs: list[Any]) -> Ways:
    return [[at_most(result, x), *(at_most(other, result) for other in xs)] for x in xs]


def _least(result: Any, xs: list[Any]) -> Ways:
    return [[at_most(x, result), *(at_most(result, other) for other in xs)] for x in xs]


def _magnitude(x: Any, result: Any) -> Ways:
    return [[at_most(0, result), *zero(((sign, x), (-1, result)))] for sign in (1, -1)]


def _product(a: Any, b: Any, result: Any) -> Ways | None:
    factor, other = (b, a) if isinstance(a, Variable) else (a, b)
    return None if isinstance(factor, Variable) else [zero(((factor, other), (-1, result)))]


def _quotient(a: Any, b: Any, result: Any) -> Ways | None:
    return None if isinstance(b, Variable) else _product(b, result, a) if b else []


def _element(index: int, xs: list[Any]) -> Any:
    return xs[int(index) - 1] if 1 <= index <= len(xs) else None


def _chosen(index: int, xs: list[Any], result: Any) -> Ways:
    return [zero(difference(xs[index - 1], result))] if 1 <= index <= len(xs) else []


RATIONAL_FUNCTIONS = {
    "int2float": FloatMeaning("if", lambda n, x: [zero(difference(n, x))], 1, operator.pos),
    "float_plus": FloatMeaning("fff", lambda a, b, c: [zero(excess((1, 1), (a, b), c))], 2, operator.add),
    "float_times": FloatMeaning("fff", _product, 2, operator.mul),
    "float_div": FloatMeaning("fff", _quotient, 2, operator.truediv),
    "float_abs": FloatMeaning("ff", _magnitude, 1, abs),
    "float_min": FloatMeaning("fff", lambda a, b, c: _least(c, [a, b]), 2, min),
    "float_max": FloatMeaning("fff", lambda a, b, c: _greatest(c, [a, b]), 2, max),
    "array_float_minimum": FloatMeaning("fF", _least, 0, min),
    "array_float_maximum": FloatMeaning("fF", _greatest, 0, max),
    "array_float_element": FloatMeaning("iRf", _chosen, 2, _element),
    "array_var_float_element": FloatMeaning("iFf", _chosen, 2, _element),
}

UNARY_FUNCTIONS: dict[str, Callable[[float], float]] = {"float_ln": math.log} | {
    f"float_{name}": getattr(math, name)
    for name in (
        *("sqrt", "exp", "log2", "log10", "sin", "cos", "tan", "asin", "acos", "atan"),
        *("sinh", "cosh", "tanh", "asinh", "acosh", "atanh"),
    )
}


def _forms(name: str, signature: str, ways: Callable[..., Ways]) -> Iterator[tuple[str, FloatMeaning]]:
    def reified(*arguments: Any) -> Ways:
        return ways(*arguments[:-1]) if arguments[-1] else negation(ways(*arguments[:-1]))

    def implied(*arguments: Any) -> Ways:
        return ways(*arguments[:-1]) if arguments[-1] else [[]]

    yield name, FloatMeaning(signature, ways)
    yield f"{name}_reif", FloatMeaning(signature + "b", reified)
    yield f"{name}_imp", FloatMeaning(signature + "b", implied)


def _comparisons(name: str, relation: Callable[[Terms], Ways]) -> Iterator[tuple[str, FloatMeaning]]:
    yield from _forms(f"float_{name}", "ff", lambda a, b: relation(difference(a, b)))
    yield from _forms(f"float_lin_{name}", "RFr", lambda cs, xs, total: relation(excess(cs, xs, total)))


def _named_meanings() -> Iterator[tuple[str, FloatMeaning]]:
    for name, relation in _RELATIONS.items():
        yield from _comparisons(name, relation)
    yield from _forms("float_in", "frr", lambda x, low, high: within(x, [low, high]))
    yield from _forms("float_dom", "fR", within)
    yield from ((name, FloatMeaning("fi", ways)) for name, ways in ROUNDINGS.items())
    yield from RATIONAL_FUNCTIONS.items()
    yield from ((name, FloatMeaning("ff", None, 1, function)) for name, function in UNARY_FUNCTIONS.items())
    yield "float_pow", FloatMeaning("fff", None, 2, math.pow)


FLOAT_MEANINGS = dict(_named_meanings())


def without_floats(program: Program) -> Program:
    """The discrete variables, with the constraints and the objective that are on them alone."""
    is_discrete = program.objective is not None and type_of(program.objective) != VariableType.FLOAT
    return replace(
        program,
        variables=[x for x in program.variables if x.type != VariableType.FLOAT],
        constraints=[each for each in program.constraints if each.name not in FLOAT_MEANINGS],
        objective=program.objective if is_discrete else None,
    )
