"""What each FlatZinc predicate means, on values.

A signature has one letter for each argument: `i` an integer term, `b` a Boolean term, `c` an integer
constant, `t` a Boolean constant, `s` a constant set and `v` a set term. A capital is an array of the same.
The predicates on floats are in `floats`.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from tauten_comparisons._checker import sets
from tauten_comparisons._checker.arithmetic import power, quotient, remainder
from tauten_comparisons._checker.global_meanings import GLOBALS
from tauten_comparisons._terms import Values, size_of, substituted
from tauten_flatzinc._program import Call


@dataclass(frozen=True)
class Meaning:
    signature: str
    holds: Callable[..., bool]
    result_position: int | None = None
    """The argument that is a function of the others, if there is one."""
    result: Callable[..., Any] | None = None


def weighted_sum(coefficients: list[int], xs: list[int]) -> int:
    return sum(coefficient * x for coefficient, x in zip(coefficients, xs, strict=True))


def _element(index: int, xs: list[Any]) -> Any:
    return xs[index - 1] if 1 <= index <= len(xs) else None


# These also come as `_reif` and `_imp`.
_CONDITIONS: dict[str, tuple[str, Callable[..., bool]]] = {
    "int_eq": ("ii", operator.eq),
    "int_ne": ("ii", operator.ne),
    "int_le": ("ii", operator.le),
    "int_lt": ("ii", operator.lt),
    "int_lin_eq": ("CIc", lambda cs, xs, total: weighted_sum(cs, xs) == total),
    "int_lin_ne": ("CIc", lambda cs, xs, total: weighted_sum(cs, xs) != total),
    "int_lin_le": ("CIc", lambda cs, xs, total: weighted_sum(cs, xs) <= total),
    "bool_eq": ("bb", operator.eq),
    "bool_le": ("bb", operator.le),
    "bool_lt": ("bb", operator.lt),
    "bool_xor": ("bb", operator.ne),
    "bool_clause": ("BB", lambda positive, negative: any(positive) or not all(negative)),
    "bool_lin_eq": ("CBi", lambda cs, xs, total: weighted_sum(cs, xs) == total),
    "bool_lin_le": ("CBc", lambda cs, xs, total: weighted_sum(cs, xs) <= total),
    "set_in": ("is", lambda x, values: x in values),
}

# These also come with a further Boolean under the same name, as if `_reif`, and as `_imp`.
_CONNECTIVES: dict[str, tuple[str, Callable[..., bool]]] = {
    "bool_and": ("bb", lambda a, b: bool(a and b)),
    "bool_or": ("bb", lambda a, b: bool(a or b)),
    "bool_xor": ("bb", operator.ne),
    "array_bool_and": ("B", all),
    "array_bool_or": ("B", any),
}

# The signature, the position of the result, and the result from the other arguments.
_FUNCTIONS: dict[str, tuple[str, int, Callable[..., int | None]]] = {
    "int_plus": ("iii", 2, operator.add),
    "int_times": ("iii", 2, operator.mul),
    "int_div": ("iii", 2, quotient),
    "int_mod": ("iii", 2, remainder),
    "int_pow": ("iii", 2, power),
    "int_pow_fixed": ("ici", 2, power),
    "int_abs": ("ii", 1, abs),
    "int_min": ("iii", 2, min),
    "int_max": ("iii", 2, max),
    "array_int_minimum": ("iI", 0, lambda xs: min(xs, default=None)),
    "array_int_maximum": ("iI", 0, lambda xs: max(xs, default=None)),
    "array_int_element": ("iCi", 2, _element),
    "array_var_int_element": ("iIi", 2, _element),
    "array_bool_element": ("iTb", 2, _element),
    "array_var_bool_element": ("iBb", 2, _element),
    "bool2int": ("bi", 1, int),
    "bool_not": ("bb", 1, operator.not_),
}

_SET_CONDITIONS: dict[str, tuple[str, Callable[..., bool]]] = {
    "set_in": ("iv", lambda x, values: x in values),
    "set_eq": ("vv", operator.eq),
    "set_ne": ("vv", operator.ne),
    "set_le": ("vv", lambda a, b: not sets.precedes(b, a)),
    "set_lt": ("vv", sets.precedes),
    "set_subset": ("vv", sets.is_subset),
    "set_superset": ("vv", lambda a, b: sets.is_subset(b, a)),
}

_SET_FUNCTIONS: dict[str, tuple[str, int, Callable[..., Any]]] = {
    "set_card": ("vi", 1, size_of),
    "set_union": ("vvv", 2, sets.union),
    "set_intersect": ("vvv", 2, sets.intersection),
    "set_diff": ("vvv", 2, sets.difference),
    "set_symdiff": ("vvv", 2, sets.symmetric_difference),
    "array_set_element": ("iSv", 2, _element),
    "array_var_set_element": ("iVv", 2, _element),
    "tauten_set_min": ("vci", 2, sets.least),
    "tauten_set_max": ("vci", 2, sets.greatest),
}


def _function(signature: str, position: int, result: Callable[..., Any]) -> Meaning:
    def holds(*arguments: Any) -> bool:
        return bool(result(*arguments[:position], *arguments[position + 1 :]) == arguments[position])

    return Meaning(signature, holds, position, result)


def _implied(signature: str, condition: Callable[..., bool]) -> Meaning:
    return Meaning(signature + "b", lambda *arguments: not arguments[-1] or condition(*arguments[:-1]))


def _forms(conditions: dict[str, tuple[str, Callable[..., bool]]]) -> Iterator[tuple[str, Meaning]]:
    for name, (signature, condition) in conditions.items():
        yield name, Meaning(signature, condition)
        yield f"{name}_reif", _function(signature + "b", len(signature), condition)
        yield f"{name}_imp", _implied(signature, condition)


def _named_meanings() -> Iterator[tuple[str, Meaning]]:
    yield from _forms(_CONDITIONS)
    for name, (signature, condition) in _CONNECTIVES.items():
        yield name, Meaning(signature, condition)
        yield name, _function(signature + "b", len(signature), condition)
        yield f"{name}_imp", _implied(signature, condition)
    for name, definition in _FUNCTIONS.items():
        yield name, _function(*definition)
    yield "array_bool_xor", Meaning("B", lambda xs: sum(xs) % 2 == 1)
    for name, (signature, condition) in GLOBALS.items():
        yield name, Meaning(signature, condition)


MEANINGS = {(name, len(meaning.signature)): meaning for name, meaning in _named_meanings()}
"""Of the predicates on integers and Booleans, which the references know too."""
SET_MEANINGS = {
    (name, len(meaning.signature)): meaning
    for name, meaning in [
        *_forms(_SET_CONDITIONS),
        *((name, _function(*each)) for name, each in _SET_FUNCTIONS.items()),
    ]
}
DISCRETE_MEANINGS = MEANINGS | SET_MEANINGS


def meaning_of(constraint: Call) -> Meaning:
    return DISCRETE_MEANINGS[constraint.name, len(constraint.arguments)]


def holds(constraint: Call, values: Values) -> bool:
    return meaning_of(constraint).holds(*substituted(constraint.arguments, values))
