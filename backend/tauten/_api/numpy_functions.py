"""What NumPy's functions do when they are given an expression.

Those that must compare values are written here. Any other runs NumPy's own code on an array of single
expressions. That either builds the right expression or fails, since an expression gives NumPy no value.
"""

from __future__ import annotations

import inspect
import operator
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np

from tauten._api import operations, real_operations
from tauten._api.expressions import Condition, Expression, Operand, array, mapped, nodes_of, wrap
from tauten._api.nodes import All, AnyOf, Node, is_constant
from tauten._model import kinds

_NEEDS_VALUES = ("read-only", "with a sequence")
"""How NumPy says that it wanted to change an expression, or to make a number of one."""


def _truth(given: Operand) -> Condition:
    found = array(given)
    return found if isinstance(found, Condition) else found != 0


def _choice(test: Node, chosen: Node, other: Node) -> Node:
    if is_constant(test):
        return chosen if test.low else other
    if is_constant(chosen) and is_constant(other):
        return operations.weighted([test], [chosen.low - other.low], other.low)
    return real_operations.selector([other, chosen])(operations.weighted([test], [1], 1))


def _logical_choice(test: Node, chosen: Node, other: Node) -> Node:
    either = partial(operations.connective, AnyOf)
    return operations.connective(All, either(operations.negate(test), chosen), either(test, other))


def where(condition: Operand, chosen: Operand, other: Operand, /) -> Expression:
    branches = array(chosen), array(other)
    if all(isinstance(branch, Condition) for branch in branches):
        return mapped(Condition, _logical_choice, _truth(condition), *branches)
    return mapped(Expression, _choice, _truth(condition), *branches)


def _extreme(kind: kinds.Kind, x: Operand, y: Operand) -> Expression:
    return mapped(Expression, lambda *pair: real_operations.extreme(kind, pair), x, y)


def _clip(a: Operand, a_min: Operand | None = None, a_max: Operand | None = None) -> Expression:
    raised = array(a) if a_min is None else _extreme(kinds.MAXIMUM, a, a_min)
    return raised if a_max is None else _extreme(kinds.MINIMUM, raised, a_max)


def _dot(a: Operand, b: Operand) -> Any:
    left, right = array(a), array(b)
    if {left.ndim, right.ndim} <= {1, 2}:
        return left @ right
    return _by_numpy(np.dot, (left, right), {})


def _reduction(method: str, prepare: Callable[[Operand], Expression] = array) -> Callable[..., Any]:
    return lambda a, axis=None, *, keepdims=False: getattr(prepare(a), method)(axis, keepdims=keepdims)


def _operator(
    operation: Callable[..., Any], prepare: Callable[[Operand], Expression] = array
) -> Callable[..., Any]:
    return lambda *operands: operation(*map(prepare, operands))


_FUNCTIONS: dict[Callable[..., Any], Callable[..., Any]] = {
    np.sum: _reduction("sum"),
    np.max: _reduction("max"),
    np.amax: _reduction("max"),
    np.min: _reduction("min"),
    np.amin: _reduction("min"),
    np.all: _reduction("all", _truth),
    np.any: _reduction("any", _truth),
    np.count_nonzero: _reduction("sum", _truth),
    np.where: where,
    np.clip: _clip,
    np.dot: _dot,
    np.isin: lambda element, test_elements: array(element).isin(test_elements),
    np.shape: lambda a: a.shape,
    np.ndim: lambda a: a.ndim,
}

_OPERATORS: dict[np.ufunc, Callable[..., Any]] = {
    np.add: operator.add,
    np.subtract: operator.sub,
    np.multiply: operator.mul,
    np.divide: operator.truediv,
    np.floor_divide: operator.floordiv,
    np.remainder: operator.mod,
    np.power: operator.pow,
    np.matmul: operator.matmul,
    np.negative: operator.neg,
    np.positive: operator.pos,
    np.absolute: abs,
    np.square: lambda x: x**2,
    np.equal: operator.eq,
    np.not_equal: operator.ne,
    np.less: operator.lt,
    np.less_equal: operator.le,
    np.greater: operator.gt,
    np.greater_equal: operator.ge,
    np.bitwise_and: operator.and_,
    np.bitwise_or: operator.or_,
    np.bitwise_xor: operator.xor,
    np.invert: operator.invert,
    np.maximum: partial(_extreme, kinds.MAXIMUM),
    np.minimum: partial(_extreme, kinds.MINIMUM),
}

_UFUNCS: dict[np.ufunc, Callable[..., Any]] = {
    **{ufunc: _operator(operation) for ufunc, operation in _OPERATORS.items()},
    np.logical_and: _operator(operator.and_, _truth),
    np.logical_or: _operator(operator.or_, _truth),
    np.logical_xor: _operator(operator.xor, _truth),
    np.logical_not: _operator(operator.invert, _truth),
}


def call_function(function: Callable[..., Any], args: tuple[Any, ...], kwargs: Mapping[str, Any]) -> Any:
    own = _FUNCTIONS.get(function)
    if own is None:
        return _by_numpy(function, args, kwargs)
    try:
        inspect.signature(own).bind(*args, **kwargs)
    except TypeError as error:
        raise _unsupported(_name(function), f"with these arguments ({error})") from None
    return own(*args, **kwargs)


def call_ufunc(ufunc: np.ufunc, method: str, inputs: tuple[Any, ...], kwargs: Mapping[str, Any]) -> Any:
    name = f"numpy.{ufunc.__name__}" + ("" if method == "__call__" else f".{method}")
    if ufunc not in _UFUNCS or method not in ("__call__", "outer"):
        raise _unsupported(name)
    if kwargs:
        raise _unsupported(
            name, f"with {', '.join(kwargs)}=" + "; for a += x, write a = a + x" * ("out" in kwargs)
        )
    if method == "outer":
        left, right = map(array, inputs)
        inputs = left.reshape(*left.shape, *[1] * right.ndim) if right.ndim else left, right
    return _UFUNCS[ufunc](*inputs)


def _by_numpy(function: Callable[..., Any], args: tuple[Any, ...], kwargs: Mapping[str, Any]) -> Any:
    try:
        found = function(*map(_as_objects, args), **{key: _as_objects(each) for key, each in kwargs.items()})
    except (TypeError, AttributeError) as error:
        raise _unsupported(_name(function)) from error
    except ValueError as error:
        if any(words in str(error) for words in _NEEDS_VALUES):
            raise _unsupported(_name(function)) from error
        raise
    return _as_expressions(found)


def _as_objects(given: Any) -> Any:
    if type(given) in (list, tuple):
        return type(given)(map(_as_objects, given))
    if not isinstance(given, Expression):
        return given
    singles = (wrap(type(given), node, given._owner) for node in nodes_of(given))
    objects = np.fromiter(singles, object, given.size).reshape(given.shape)
    # A change to this copy would be lost without a word.
    objects.flags.writeable = False
    return objects


def _as_expressions(found: Any) -> Any:
    if type(found) in (list, tuple):
        return type(found)(map(_as_expressions, found))
    if not isinstance(found, np.ndarray) or found.dtype != object:
        return found
    # What has no variables, such as `zeros_like`, is left for the caller to fill.
    has_expressions = not found.size or any(isinstance(item, Expression) for item in found.flat)
    return array(found) if has_expressions else found


def _name(function: Callable[..., Any]) -> str:
    return f"{function.__module__}.{function.__name__}"


def _unsupported(name: str, how: str = "") -> TypeError:
    advice = how or "; for a solution's values, apply it to solution[expression]"
    return TypeError(f"{name} is not supported on Tauten's expressions{' ' * bool(how)}{advice}")
