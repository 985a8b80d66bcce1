"""One random float constraint around the planted values."""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any

from tauten_comparisons._checker.floats.checking import nearby_integers
from tauten_comparisons._checker.floats.definitions import in_fractions
from tauten_comparisons._checker.floats.meanings import FLOAT_MEANINGS, RATIONAL_FUNCTIONS, ROUNDINGS
from tauten_comparisons._checker.floats.numbers import exact
from tauten_comparisons._fuzzing.floats.drafts import DIGITS, FloatDraft
from tauten_comparisons._fuzzing.floats.planted import holds_firmly
from tauten_flatzinc._document import VariableType
from tauten_flatzinc._program import Call, Variable

_ATTEMPTS = 6
_LARGEST_RESULT = 1e4
_INVERSES: dict[str, Callable[[float], float]] = {
    "float_exp": math.log,
    "float_ln": math.exp,
    "float_log2": lambda y: 2**y,
    "float_log10": lambda y: 10**y,
    "float_sqrt": lambda y: y * y,
}
for _name in "sin", "cos", "tan", "sinh", "cosh", "tanh":
    _INVERSES |= {f"float_{_name}": getattr(math, f"a{_name}"), f"float_a{_name}": getattr(math, _name)}


def add_constraint(draft: FloatDraft, name: str) -> None:
    if name in ROUNDINGS:
        _add_rounding(draft, name)
    elif FLOAT_MEANINGS[name].function is None:
        _add_condition(draft, name)
    elif (name in _INVERSES and draft.chance(0.4)) or (not _add_function(draft, name) and name in _INVERSES):
        _add_equation(draft, name)


def add_sum(draft: FloatDraft, is_bounded: bool = False) -> Variable:
    """A new variable for a weighted sum."""
    coefficients, xs = _weighted(draft, draft.random.randint(1, 3))
    total, is_short = _planted_sum(draft, coefficients, xs)
    result = draft.real(total, is_short, is_defined=True, is_bounded=is_bounded)
    draft.constraints.append(Call("float_lin_eq", [[*coefficients, -1.0], [*xs, result], 0.0]))
    return result


def _weighted(draft: FloatDraft, count: int) -> tuple[list[Any], list[Any]]:
    xs = [draft.float_term() for _ in range(count)]
    xs = xs if draft.chance(0.2) else list(dict.fromkeys(xs))
    return [draft.coefficient() for _ in xs], xs


def _planted_sum(draft: FloatDraft, coefficients: list[float], xs: list[Any]) -> tuple[float, bool]:
    total = sum((exact(c) * exact(x) for c, x in zip(coefficients, draft.value(xs), strict=True)), Fraction())
    return float(total), draft.is_short(xs) and _is_short(total)


def _is_short(value: object) -> bool:
    return isinstance(value, Fraction) and round(value, DIGITS) == value


def _add_condition(draft: FloatDraft, name: str) -> None:
    plain = name.removesuffix("_reif").removesuffix("_imp")
    if name == "float_lin_eq" and draft.chance(0.4):
        add_sum(draft)
        return
    may_fail = name != plain or (draft.is_linear and draft.chance(0.15))
    for _ in range(_ATTEMPTS):
        arguments = _condition_arguments(draft, plain)
        is_true = holds_firmly(Call(plain, arguments), draft.planted)
        if is_true or may_fail:
            break
    if name != plain:
        is_true = is_true and (name.endswith("_reif") or draft.chance(0.7))
        arguments.append(draft.discrete_for(is_true, VariableType.BOOL))
    draft.constraints.append(Call(name, arguments))


def _condition_arguments(draft: FloatDraft, name: str) -> list[Any]:
    def near(value: float, is_short: bool) -> float:
        if is_short and name.endswith("_eq") and draft.chance(0.6):
            return value
        return draft.beside(value, draft.random.choice([-1, 1]), is_short)

    if "_lin_" in name:
        coefficients, xs = _weighted(draft, draft.random.choices(range(5), [1, 8, 20, 12, 3])[0])
        return [coefficients, xs, near(*_planted_sum(draft, coefficients, xs))]
    x = draft.float_term()
    count = 2 * draft.random.randint(1, 3) if name == "float_dom" else 2
    ends = sorted(near(draft.value(x), draft.is_short(x)) for _ in range(count))
    if name == "float_in":
        return [x, *ends]
    if name == "float_dom":
        # MiniZinc merges ranges that touch.
        return [x, ends if len(set(ends[1:-1])) == count - 2 else [ends[0], ends[-1]]]
    pair = [x, draft.float_term() if draft.chance(0.55) else near(draft.value(x), draft.is_short(x))]
    return draft.random.sample(pair, 2)


def _add_rounding(draft: FloatDraft, name: str) -> None:
    x = draft.float_term()
    for n in nearby_integers(draft.value(x), 0):
        if holds_firmly(Call(name, [x, n]), draft.planted):
            draft.constraints.append(Call(name, [x, draft.discrete_for(n)]))
            return


def _add_function(draft: FloatDraft, name: str) -> bool:
    """False if the planted values that it drew were outside the function's domain."""
    meaning = FLOAT_MEANINGS[name]
    assert meaning.result_position is not None
    for _ in range(_ATTEMPTS):
        arguments = _inputs(draft, name)
        values = draft.value(arguments)
        result = meaning.result(in_fractions(values) if name in RATIONAL_FUNCTIONS else values)
        # At the edge of a domain, the rounding of an input would decide whether there is a result.
        is_clear = draft.is_short(arguments) or all(
            min(abs(abs(value) - edge) for edge in (0, 1)) > 1e-3
            for value in values
            if isinstance(value, float)
        )
        if result is not None and abs(result) < _LARGEST_RESULT and (is_clear or draft.is_linear):
            break
    else:
        return False
    is_short = draft.is_short(arguments) and _is_short(result)
    if draft.is_linear and draft.chance(0.12):
        term: Any = draft.float_term()
    elif is_short and draft.chance(0.1):
        term = float(result)
    else:
        term = draft.real(float(result), is_short, is_defined=True)
    arguments.insert(meaning.result_position, term)
    draft.constraints.append(Call(name, arguments))
    return True


def _inputs(draft: FloatDraft, name: str) -> list[Any]:
    random, count = draft.random, draft.random.randint(1, 3)
    if name == "int2float":
        return [draft.term()]
    if name.endswith("_element"):
        index = draft.discrete_for(random.randint(1, count), likely=range(1, count + 1))
        return [index, [draft.float_term() if "_var_" in name else draft.decimal() for _ in range(count)]]
    if name.startswith("array_"):
        return [[draft.float_term() for _ in range(count)]]
    if name in ("float_times", "float_div") and draft.is_linear:
        pair = [draft.float_term(), draft.coefficient()]
        return pair if name == "float_div" else random.sample(pair, 2)
    if name == "float_pow" and draft.chance(0.6):
        return [draft.float_term(), random.choice([2.0, 2.0, 3.0, 4.0, -1.0, -2.0, 0.5, 1.5, 0.0, 1.0])]
    return [draft.float_term() for _ in FLOAT_MEANINGS[name].signature[1:]]


def _add_equation(draft: FloatDraft, name: str) -> None:
    """The result is planted first, so it can be a constant and still have an exact solution."""
    for _ in range(4 * _ATTEMPTS):
        result = draft.decimal(draft.random.choice([1, 3]))
        try:
            value = _INVERSES[name](result)
        except ValueError:
            continue
        if (back := FLOAT_MEANINGS[name].result([value])) is not None and math.isclose(back, result):
            term = result if draft.chance(0.6) else draft.real(result, is_short=True, is_defined=True)
            draft.constraints.append(Call(name, [draft.real(value, is_short=False), term]))
            return
