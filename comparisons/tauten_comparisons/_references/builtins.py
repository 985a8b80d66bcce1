"""Restates FlatZinc's builtins in the few forms that each reference encodes."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple, Protocol

from tauten_comparisons._terms import Term
from tauten_flatzinc._program import Call, IntSet, Variable


class Truth(NamedTuple):
    """The statement that a Boolean term has a value."""

    term: Term
    value: bool = True

    def negated(self) -> Truth:
        return Truth(self.term, not self.value)


@dataclass(frozen=True)
class Linear:
    coefficients: dict[Variable, int]
    """None of them is zero."""
    relation: Literal["<=", "==", "!="]
    constant: int

    def negated(self) -> Linear:
        if self.relation == "<=":
            return Linear({x: -c for x, c in self.coefficients.items()}, "<=", -self.constant - 1)
        return replace(self, relation="!=" if self.relation == "==" else "==")


@dataclass(frozen=True)
class Junction:
    truths: list[Truth]
    needs_all: bool

    def negated(self) -> Junction:
        return Junction([truth.negated() for truth in self.truths], not self.needs_all)


@dataclass(frozen=True)
class Membership:
    term: Term
    values: IntSet
    is_inside: bool = True

    def negated(self) -> Membership:
        return replace(self, is_inside=not self.is_inside)


Condition = Linear | Junction | Membership
ALWAYS = Truth(True)
_REIFIED_CONNECTIVES = {
    ("bool_and", 3),
    ("bool_or", 3),
    ("bool_xor", 3),
    ("array_bool_and", 2),
    ("array_bool_or", 2),
}


class Encoder(Protocol):
    def imply(self, guard: Truth, condition: Condition) -> None: ...
    def odd(self, xs: list[Term]) -> None: ...
    def times(self, x: Term, y: Term, result: Term) -> None: ...
    def divide(self, x: Term, y: Term, result: Term) -> None: ...
    def modulo(self, x: Term, y: Term, result: Term) -> None: ...
    def power(self, x: Term, y: Term, result: Term) -> None: ...
    def absolute(self, x: Term, result: Term) -> None: ...
    def extremum(self, xs: list[Term], result: Term, is_maximum: bool) -> None: ...
    def element(self, index: Term, xs: list[Term], result: Term) -> None: ...


def encode_builtin(constraint: Call, encoder: Encoder) -> None:
    call: list[Any] = [constraint.name, *constraint.arguments]
    match call:
        case "array_bool_xor", xs:
            encoder.odd(xs)
        case "int_times", x, y, result:
            encoder.times(x, y, result)
        case "int_div", x, y, result:
            encoder.divide(x, y, result)
        case "int_mod", x, y, result:
            encoder.modulo(x, y, result)
        case "int_pow" | "int_pow_fixed", x, y, result:
            encoder.power(x, y, result)
        case "int_abs", x, result:
            encoder.absolute(x, result)
        case ("int_max", *xs, result) | ("array_int_maximum", result, xs):
            encoder.extremum(xs, result, is_maximum=True)
        case ("int_min", *xs, result) | ("array_int_minimum", result, xs):
            encoder.extremum(xs, result, is_maximum=False)
        case name, index, xs, result if name.endswith("_element"):
            encoder.element(index, xs, result)
        case name, *operands, guard if name.endswith("_imp"):
            encoder.imply(Truth(guard), _condition(name.removesuffix("_imp"), operands))
        case name, *operands, guard if _is_reified(constraint):
            condition = _condition(name.removesuffix("_reif"), operands)
            encoder.imply(Truth(guard), condition)
            encoder.imply(Truth(guard, False), condition.negated())
        case _:
            encoder.imply(ALWAYS, _condition(constraint.name, constraint.arguments))


def _is_reified(constraint: Call) -> bool:
    form = constraint.name, len(constraint.arguments)
    return constraint.name.endswith("_reif") or form in _REIFIED_CONNECTIVES


def _condition(name: str, arguments: list[Any]) -> Condition:
    call: list[Any] = [name, *arguments]
    match call:
        case "int_eq" | "bool_eq" | "bool2int", x, y:
            return _linear([1, -1], [x, y], "==", 0)
        case "int_ne" | "bool_xor" | "bool_not", x, y:
            return _linear([1, -1], [x, y], "!=", 0)
        case "int_le" | "bool_le", x, y:
            return _linear([1, -1], [x, y], "<=", 0)
        case "int_lt" | "bool_lt", x, y:
            return _linear([1, -1], [x, y], "<=", -1)
        case "int_plus", x, y, total:
            return _linear([1, 1], [x, y], "==", total)
        case "int_lin_eq" | "bool_lin_eq", coefficients, xs, total:
            return _linear(coefficients, xs, "==", total)
        case "int_lin_ne", coefficients, xs, total:
            return _linear(coefficients, xs, "!=", total)
        case "int_lin_le" | "bool_lin_le", coefficients, xs, total:
            return _linear(coefficients, xs, "<=", total)
        case ("bool_and", *xs) | ("array_bool_and", xs):
            return Junction([Truth(x) for x in xs], needs_all=True)
        case ("bool_or", *xs) | ("array_bool_or", xs):
            return Junction([Truth(x) for x in xs], needs_all=False)
        case "bool_clause", positive, negative:
            return Junction([Truth(x) for x in positive] + [Truth(x, False) for x in negative], False)
        case "set_in", x, values:
            return Membership(x, values)
    raise AssertionError(f"{name} has a meaning but no encoding")


def _linear(
    coefficients: list[int], xs: list[Term], relation: Literal["<=", "==", "!="], total: Term
) -> Linear:
    merged: dict[Variable, int] = {}
    constant = 0
    for coefficient, x in zip([*coefficients, -1], [*xs, total], strict=True):
        if isinstance(x, Variable):
            merged[x] = merged.get(x, 0) + coefficient
        else:
            constant -= coefficient * x
    return Linear({x: c for x, c in merged.items() if c}, relation, constant)
