"""What each FlatZinc predicate on floats means in the model. A translation takes all its calls at once."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np

from tauten._model import kinds
from tauten._model.columns import Ints, Ragged
from tauten._model.kinds import Control, Function, Precision, RealRelation
from tauten._model.model import FALSE, TRUE, Model
from tauten._model.reals import Reals, numbers_of
from tauten_flatzinc._arguments import Arguments, Type

FLOAT_PREDICATES: dict[tuple[str, int], Callable[[Arguments], None]] = {}
"""By name and arity."""

_RELATIONS = {
    "le": RealRelation.AT_MOST,
    "lt": RealRelation.LESS,
    "eq": RealRelation.EQUAL,
    "ne": RealRelation.DIFFERS,
}

_Sums = tuple[Ragged, Reals, Reals]
"""The variables, the factors of `variables.flat()`, and the bounds."""


def _new_booleans(model: Model, count: int) -> Ints:
    return model.hide(model.add_variables(np.zeros(count), np.ones(count)))


def _short_sums(*terms: tuple[Ints, Reals | float], bound: float = 0) -> _Sums:
    count = len(terms[0][0])
    factors = np.column_stack([np.broadcast_to(factor, count) for _, factor in terms]).astype(np.float64)
    return Ragged.of_columns(*(x for x, _ in terms)), factors.ravel(), np.full(count, float(bound))


def _post(
    model: Model,
    sums: _Sums,
    relation: RealRelation,
    control: Ints | int = TRUE,
    mode: Control = Control.IMPLIES,
    precision: Precision = Precision.USUAL,
) -> None:
    model.add_real_sums(sums[0], sums[1], relation, sums[2], control, mode, precision)


def _require_finite(calls: Arguments, variables: Ragged) -> None:
    model = calls.model
    is_endless = model.mask_of(model.reals) & (model.lower == model.upper) & np.isinf(numbers_of(model.lower))
    calls.require(variables.count_where(is_endless[variables.values]) == 0, "no operand may be infinite")


def _operand(calls: Arguments, position: int) -> Ints:
    variables = calls.scalar(position, Type.VAR_FLOAT)
    _require_finite(calls, Ragged.of_columns(variables))
    return variables


def _operands(calls: Arguments, position: int) -> Ragged:
    variables = calls.array(position, Type.VAR_FLOAT)
    _require_finite(calls, variables)
    return variables


def _stated_sums(calls: Arguments) -> _Sums:
    factors, variables = calls.array(0, Type.FLOAT), calls.array(1, Type.VAR_FLOAT)
    calls.require(factors.lengths == variables.lengths, "the two arrays must have the same length")
    calls.require(
        factors.count_where(np.isinf(numbers_of(factors.values))) == 0, "no coefficient may be infinite"
    )
    _require_finite(calls, variables)
    return variables.packed(), numbers_of(factors.flat()), numbers_of(calls.scalar(2, Type.FLOAT))


def _signed_sums(signs: tuple[int, ...], calls: Arguments) -> _Sums:
    """An infinite constant becomes the bound."""
    model, bounds, terms = calls.model, np.zeros(calls.count), []
    for position, sign in enumerate(signs):
        x = calls.scalar(position, Type.VAR_FLOAT)
        numbers = numbers_of(model.lower[x])
        is_constant = model.mask_of(model.reals)[x] & (model.lower[x] == model.upper[x])
        is_constant &= np.isinf(numbers) | (bounds == 0)
        calls.require(
            ~(is_constant & np.isinf(numbers) & np.isinf(bounds)), "only one operand may be infinite"
        )
        bounds = np.where(is_constant, -sign * numbers, bounds)
        terms.append((np.where(is_constant, FALSE, x), sign * ~is_constant))
    return *_short_sums(*terms)[:2], bounds


def _compare(
    word: str, read: Callable[[Arguments], _Sums], arity: int, mode: Control | None, calls: Arguments
) -> None:
    variables, factors, bounds = read(calls)
    model, is_endless = calls.model, np.isinf(bounds)
    # Every sum is on one side of an infinite bound, as zero is of one.
    sums = (
        variables,
        factors * ~is_endless[variables.row_of_each()],
        np.where(is_endless, np.sign(bounds), bounds),
    )
    control = np.full(calls.count, TRUE) if mode is None else calls.scalar(arity, Type.VAR_BOOL)
    _post(model, sums, _RELATIONS[word], control, mode or Control.IMPLIES)


def _between(model: Model, x: Ints, ends: tuple[Reals, Reals], controls: Ragged, mode: Control) -> None:
    """Each end has its own control."""
    for side, sign in enumerate((-1, 1)):
        bounds = sign * ends[side]
        factors, bounds = sign * np.isfinite(bounds), np.where(np.isinf(bounds), np.sign(bounds), bounds)
        _post(model, (Ragged.of_columns(x), factors, bounds), RealRelation.AT_MOST, controls.at(side), mode)


def _domain(calls: Arguments) -> None:
    """As an index into its ranges. If all are points, the index determines the float."""
    model, x, ends = calls.model, _operand(calls, 0), calls.array(1, Type.FLOAT).packed()
    calls.require(ends.lengths % 2 == 0, "the array must have the two ends of each range")
    lows, highs = numbers_of(ends.values[::2]), numbers_of(ends.values[1::2])
    ranges = Ragged(np.arange(len(lows)), ends.starts // 2, ends.lengths // 2)
    index = model.hide(model.add_variables(np.ones(calls.count), ranges.lengths))
    is_listed = ranges.count_where((lows != highs) | np.isinf(lows)) == 0
    points = ranges[is_listed].packed()
    entries = points.with_values(model.add_reals(lows[points.values], lows[points.values]))
    model.add(kinds.REAL_ELEMENT, index=index[is_listed], variables=entries, result=x[is_listed])
    others = ranges[~is_listed].flat()
    row, is_chosen = ranges.row_of_each()[others], _new_booleans(model, len(others))
    places = others - ranges.starts[row] + 1
    ends_of_places = Ragged.of_columns(places, places)
    model.add(kinds.MEMBER, x=index[row], ends=ends_of_places, control=is_chosen, mode=Control.EQUIVALENT)
    controls = Ragged.of_columns(is_chosen, is_chosen)
    _between(model, x[row], (lows[others], highs[others]), controls, Control.IMPLIES)


def _within(mode: Control | None, calls: Arguments) -> None:
    model, x = calls.model, _operand(calls, 0)
    sides = Ragged.of_columns(_new_booleans(model, calls.count), _new_booleans(model, calls.count))
    ends = numbers_of(calls.scalar(1, Type.FLOAT)), numbers_of(calls.scalar(2, Type.FLOAT))
    _between(model, x, ends, sides, Control.EQUIVALENT)
    control = TRUE if mode is None else calls.scalar(3, Type.VAR_BOOL)
    none = Ragged.repeating([], calls.count)
    model.add(kinds.CONJUNCTION, positive=sides, negative=none, control=control, mode=mode or Control.IMPLIES)


def _conversion(calls: Arguments) -> None:
    sums = _short_sums((calls.scalar(0, Type.VAR_INT), 1), (_operand(calls, 1), -1))
    _post(calls.model, sums, RealRelation.EQUAL)


def _rounding(word: str, calls: Arguments) -> None:
    model, x, whole = calls.model, _operand(calls, 0), calls.scalar(1, Type.VAR_INT)
    post = partial(_post, model, precision=Precision.ROUNDING)
    if word != "round":
        sign = 1 if word == "floor" else -1
        # Reified, since a row that has a strict negation is lenient with values that are nearly whole.
        post(_short_sums((whole, sign), (x, -sign)), RealRelation.AT_MOST, TRUE, Control.EQUIVALENT)
        post(_short_sums((x, sign), (whole, -sign), bound=1), RealRelation.LESS)
        return
    # A half goes away from zero.
    for sign in (1, -1):
        is_inward, sums = _new_booleans(model, calls.count), _short_sums((x, sign), (whole, -sign), bound=0.5)
        post(_short_sums((whole, -sign), bound=0.5), RealRelation.AT_MOST, is_inward, Control.EQUIVALENT)
        post(sums, RealRelation.AT_MOST, TRUE, Control.EQUIVALENT)
        post(sums, RealRelation.LESS, is_inward)


def _unary(function: Function, calls: Arguments) -> None:
    calls.model.add(
        kinds.REAL_FUNCTION, x=_operand(calls, 0), y=FALSE, result=_operand(calls, 1), function=function
    )


def _binary(function: Function, calls: Arguments) -> None:
    x, y, result = (_operand(calls, position) for position in range(3))
    calls.model.add(kinds.REAL_FUNCTION, x=x, y=y, result=result, function=function)


def _pair_extreme(is_maximum: bool, calls: Arguments) -> None:
    operands, result = Ragged.of_columns(_operand(calls, 0), _operand(calls, 1)), _operand(calls, 2)
    calls.model.add(kinds.REAL_EXTREME, result=result, variables=operands, is_maximum=int(is_maximum))


def _array_extreme(is_maximum: bool, calls: Arguments) -> None:
    result, operands = _operand(calls, 0), _operands(calls, 1)
    calls.require(operands.lengths > 0, "there must be at least one operand")
    calls.model.add(kinds.REAL_EXTREME, result=result, variables=operands, is_maximum=int(is_maximum))


def _element(calls: Arguments) -> None:
    index, entries = calls.scalar(0, Type.VAR_INT), _operands(calls, 1)
    calls.model.add(kinds.REAL_ELEMENT, index=index, variables=entries, result=_operand(calls, 2))


def _register() -> None:
    table = FLOAT_PREDICATES
    for suffix, mode in (("", None), ("_reif", Control.EQUIVALENT), ("_imp", Control.IMPLIES)):
        for word in _RELATIONS:
            difference = partial(_signed_sums, (1, -1))
            table[f"float_{word}{suffix}", 2 + bool(suffix)] = partial(_compare, word, difference, 2, mode)
            table[f"float_lin_{word}{suffix}", 3 + bool(suffix)] = partial(
                _compare, word, _stated_sums, 3, mode
            )
        table[f"float_in{suffix}", 3 + bool(suffix)] = partial(_within, mode)
    table["float_plus", 3] = partial(_compare, "eq", partial(_signed_sums, (1, 1, -1)), 3, None)
    table["float_dom", 2] = _domain
    table["int2float", 2] = _conversion
    for word in ("floor", "ceil", "round"):
        table[f"float_{word}", 2] = partial(_rounding, word)
    binary = {Function.POWER: "pow", Function.PRODUCT: "times", Function.QUOTIENT: "div"}
    for function in Function:
        if function in binary:
            table[f"float_{binary[function]}", 3] = partial(_binary, function)
        else:
            table[f"float_{function.name.lower()}", 2] = partial(_unary, function)
    for word in ("max", "min"):
        table[f"float_{word}", 3] = partial(_pair_extreme, word == "max")
        table[f"array_float_{word}imum", 2] = partial(_array_extreme, word == "max")
    table["array_float_element", 3] = table["array_var_float_element", 3] = _element


_register()
