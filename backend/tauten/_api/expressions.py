"""Arrays of nodes, which index, broadcast and reduce as NumPy's do. A single value has the shape ()."""

from __future__ import annotations

import math
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence, Set
from functools import partial
from typing import TYPE_CHECKING, Any, NoReturn, Self, TypeAlias, TypeVar, overload

import numpy as np
from numpy.lib.array_utils import normalize_axis_tuple
from numpy.typing import NDArray

from tauten._api import operations, printing, real_operations
from tauten._api.nodes import All, AnyOf, Membership, Node, Odd, reduced
from tauten._api.numbers import SupportsArray, as_numpy, range_ends
from tauten._api.ownership import Owner, includes
from tauten._model import kinds
from tauten._model.kinds import Relation

Numbers: TypeAlias = "float | np.integer[Any] | np.floating[Any] | np.bool_ | SupportsArray"
Operand: TypeAlias = "Expression | Numbers | Iterable[Operand]"
Logical: TypeAlias = "Condition | bool | np.bool_ | SupportsArray | Iterable[Logical]"
Axes: TypeAlias = "int | tuple[int, ...] | None"
_Cells: TypeAlias = NDArray[Any]
_Made = TypeVar("_Made", bound="Expression")

_ONLY_FUNCTIONS = frozenset(
    ["dot", "mean", "transpose", "diagonal", "cumsum", "prod", "clip", "trace", "repeat"]
)
_AS_CONDITION = "An integer in 0..1 is a number; model.boolean() makes a condition"

_EQUAL = partial(real_operations.compare, Relation.EQUAL, False)
_DIFFERS = partial(real_operations.compare, Relation.DIFFERS, False)
_AT_MOST = partial(real_operations.compare, Relation.AT_MOST, False)
_LESS = partial(real_operations.compare, Relation.AT_MOST, True)
_AND = partial(operations.connective, All)
_OR = partial(operations.connective, AnyOf)


def _on_integers(symbol: str, operation: Callable[[Node, Node], Node], x: Node, y: Node) -> Node:
    real_operations.require_whole([x, y], f"the operands of {symbol}")
    return operation(x, y)


_FLOOR_DIVIDE = partial(_on_integers, "//", operations.floor_divide)
_MODULO = partial(_on_integers, "%", operations.modulo)


def _call_ufunc(_: Expression, ufunc: np.ufunc, method: str, *inputs: Any, **kwargs: Any) -> Any:
    from tauten._api.numpy_functions import call_ufunc

    return call_ufunc(ufunc, method, inputs, kwargs)


class _UfuncHook:
    """NumPy asks the class. A masked array asks the instance, and gives way to it only on None."""

    def __get__(self, instance: object, _: type) -> Any:
        return _call_ufunc if instance is None else None


class Expression:
    """An integer or a float that depends on a model's variables, or an array of them.

    It has `+ - * / // % ** @`, `abs` and the comparisons, with the meaning that NumPy gives them.
    Making one does not change the model.
    """

    __slots__ = ("_content", "_owner")
    __array_ufunc__ = _UfuncHook()
    # These make NumPy's matrices, and pandas, hand `numbers * expression` over to this class.
    __array_priority__ = 100
    __pandas_priority__ = 5000

    # A single node is not put in an array, which would triple the cost of building term by term.
    _content: _Cells | Node
    _owner: Owner | None

    def __init__(self) -> None:
        raise TypeError("make variables with Model.integer, .boolean or .real, and arrays with tauten.array")

    @property
    def _cells(self) -> _Cells:
        return shaped([self._content], ()) if isinstance(self._content, Node) else self._content

    @property
    def shape(self) -> tuple[int, ...]:
        return () if isinstance(self._content, Node) else self._content.shape

    @property
    def ndim(self) -> int:
        return len(self.shape)

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    def reshape(self, *shape: int | Sequence[int]) -> Self:
        sizes: Any = shape
        return wrap(type(self), self._cells.reshape(*sizes), self._owner)

    def ravel(self) -> Self:
        """In one dimension, row by row."""
        return self.reshape(-1)

    def flatten(self) -> Self:
        """The same as `ravel`, since an expression never changes."""
        return self.reshape(-1)

    def tolist(self) -> Any:
        """Nested lists of single expressions."""
        return [part.tolist() for part in self] if self.shape else self

    @property
    def T(self) -> Self:
        """The transpose."""
        return wrap(type(self), self._cells.T, self._owner)

    def sum(self, axis: Axes = None, *, keepdims: bool = False) -> Expression:
        return self._reduced(Expression, operations.total, axis, keepdims)

    def min(self, axis: Axes = None, *, keepdims: bool = False) -> Expression:
        return self._reduced(Expression, partial(real_operations.extreme, kinds.MINIMUM), axis, keepdims)

    def max(self, axis: Axes = None, *, keepdims: bool = False) -> Expression:
        return self._reduced(Expression, partial(real_operations.extreme, kinds.MAXIMUM), axis, keepdims)

    def isin(self, values: Iterable[int]) -> Condition:
        """Whether it takes one of these constants."""
        ends = range_ends(values, "the values")

        def member(x: Node) -> Node:
            real_operations.require_whole([x], "the operands of isin")
            operations.require_64_bits(x.low, x.high, "the operand of isin")
            return Membership(0, 1, (x,), ends)

        return mapped(Condition, member, self)

    def __len__(self) -> int:
        if not self.shape:
            raise TypeError("this is a single expression, not an array")
        return len(self._cells)

    def __iter__(self) -> Iterator[Self]:
        made, cells = type(self), self._cells
        return (wrap(made, cells[place], self._owner) for place in range(len(self)))

    def __getitem__(self, key: Any) -> Self:
        if type(key) is not int and not _EXPRESSIONS.isdisjoint(
            map(type, key if isinstance(key, tuple) else (key,))
        ):
            raise TypeError(
                "to index by a variable, use tauten.element(array, index); "
                "to mask by conditions, np.where(conditions, array, 0)"
            )
        cells = self._content
        return wrap(type(self), (self._cells if isinstance(cells, Node) else cells)[key], self._owner)

    def __bool__(self) -> NoReturn:
        # Where pandas compares objects, it takes a TypeError to mean that they differ, and goes on.
        if sys._getframe(1).f_globals.get("__name__", "").startswith("pandas."):
            raise ValueError(
                "pandas cannot compare expressions. Make its Series or DataFrame an array first, as in "
                "tauten.array(frame @ x) == 1"
            )
        raise TypeError(
            "an expression has no truth value. Pass a condition to Model.add, or read solution[expression]. "
            "For and, or, not, in, min, max and a < x < b, use &, |, ~, .isin(), .min(), .max() "
            "and (a < x) & (x < b), with brackets round each comparison. NumPy's functions take a list of "
            "expressions as tauten.array(list)"
        )

    def __hash__(self) -> NoReturn:
        raise TypeError(
            "an expression is unhashable, since its == makes a condition, so it cannot be a key or in a set. "
            "Give a hint as a list of pairs, hint=[(x, 3), (y, 4)], or by names, hint={'x': 3}"
        )

    def __repr__(self) -> str:
        show = partial(printing.formula, is_condition=isinstance(self, Condition))
        return show(self._content) if isinstance(self._content, Node) else printing.grid(self._content, show)

    if TYPE_CHECKING:
        # NumPy's stubs then take it in their functions, and still leave their operators to this class.
        def __buffer__(self, flags: int, /) -> memoryview: ...

    else:

        def __getattr__(self, name: str) -> NoReturn:
            advice = f"; use np.{name}(expression, ...)" * (name in _ONLY_FUNCTIONS)
            if name in ("implies", "all", "any"):
                advice = f"; only a condition has it, as in (x == 1).{name}(...). {_AS_CONDITION}"
            elif name.replace("_", "").lower() == "onlyenforceif":
                advice = "; write model.add(b.implies(condition))"
            raise AttributeError(f"an expression has no attribute {name!r}{advice}", name=name, obj=self)

    def __copy__(self) -> Self:
        return self

    def __deepcopy__(self, _: object) -> Self:
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        return reduced(self, nodes_of(self))

    def __array_function__(
        self, function: Callable[..., Any], _: object, args: tuple[Any, ...], kwargs: Mapping[str, Any]
    ) -> Any:
        from tauten._api.numpy_functions import call_function

        return call_function(function, args, kwargs)

    def __truediv__(self, other: Operand) -> Expression:
        return _paired(Expression, real_operations.divide, self, other)

    def __rtruediv__(self, other: Operand) -> Expression:
        return _paired(Expression, real_operations.divide, other, self)

    def __pos__(self) -> Expression:
        return self

    def __neg__(self) -> Expression:
        return 0 - self

    def __abs__(self) -> Expression:
        return mapped(Expression, real_operations.absolute, self)

    def __add__(self, other: Operand) -> Expression:
        return _paired(Expression, operations.add, self, other)

    def __radd__(self, other: Operand) -> Expression:
        return _paired(Expression, operations.add, other, self)

    def __sub__(self, other: Operand) -> Expression:
        return _paired(Expression, operations.subtract, self, other)

    def __rsub__(self, other: Operand) -> Expression:
        return _paired(Expression, operations.subtract, other, self)

    def __mul__(self, other: Operand) -> Expression:
        return _paired(Expression, real_operations.multiply, self, other)

    def __rmul__(self, other: Operand) -> Expression:
        return _paired(Expression, real_operations.multiply, other, self)

    def __floordiv__(self, other: Operand) -> Expression:
        return _paired(Expression, _FLOOR_DIVIDE, self, other)

    def __rfloordiv__(self, other: Operand) -> Expression:
        return _paired(Expression, _FLOOR_DIVIDE, other, self)

    def __mod__(self, other: Operand) -> Expression:
        return _paired(Expression, _MODULO, self, other)

    def __rmod__(self, other: Operand) -> Expression:
        return _paired(Expression, _MODULO, other, self)

    def __pow__(self, other: Operand) -> Expression:
        return _paired(Expression, real_operations.power, self, other)

    def __rpow__(self, other: Operand) -> Expression:
        return _paired(Expression, real_operations.power, other, self)

    def __eq__(self, other: Operand) -> Condition:  # type: ignore[override]
        return _paired(Condition, _EQUAL, self, other)

    def __ne__(self, other: Operand) -> Condition:  # type: ignore[override]
        return _paired(Condition, _DIFFERS, self, other)

    def __le__(self, other: Operand) -> Condition:
        return _paired(Condition, _AT_MOST, self, other)

    def __lt__(self, other: Operand) -> Condition:
        return _paired(Condition, _LESS, self, other)

    def __ge__(self, other: Operand) -> Condition:
        return _paired(Condition, _AT_MOST, other, self)

    def __gt__(self, other: Operand) -> Condition:
        return _paired(Condition, _LESS, other, self)

    def __matmul__(self, other: Operand) -> Expression:
        return _matrix_product(self, array(other))

    def __rmatmul__(self, other: Operand) -> Expression:
        return _matrix_product(array(other), self)

    def _reduced(
        self, made: type[_Made], combine: Callable[[list[Node]], Node], axis: Axes, keepdims: bool
    ) -> _Made:
        if axis is None and not keepdims:
            return wrap(made, combine(nodes_of(self)), self._owner)
        axes = range(self.ndim) if axis is None else normalize_axis_tuple(axis, self.ndim)
        kept = [each for each in range(self.ndim) if each not in axes]
        outer, inner = (tuple(self.shape[each] for each in part) for part in (kept, axes))
        rows = self._cells.transpose([*kept, *axes]).reshape(math.prod(outer), math.prod(inner)).tolist()
        if keepdims:
            outer = tuple(1 if each in axes else length for each, length in enumerate(self.shape))
        return wrap(made, shaped([combine(row) for row in rows], outer), self._owner)


class Condition(Expression):
    """A truth value that depends on a model's variables, or an array of them.

    It has `& | ^ ~`, and counts as 0 or 1 in arithmetic.
    """

    __slots__ = ()

    def implies(self, other: Logical) -> Condition:
        return _paired(Condition, operations.implication, self, condition(other))

    def all(self, axis: Axes = None, *, keepdims: bool = False) -> Condition:
        return self._reduced(Condition, lambda row: operations.connective(All, *row), axis, keepdims)

    def any(self, axis: Axes = None, *, keepdims: bool = False) -> Condition:
        return self._reduced(Condition, lambda row: operations.connective(AnyOf, *row), axis, keepdims)

    def __invert__(self) -> Condition:
        return mapped(Condition, operations.negate, self)

    def __and__(self, other: Logical) -> Condition:
        return _paired(Condition, _AND, self, condition(other))

    def __or__(self, other: Logical) -> Condition:
        return _paired(Condition, _OR, self, condition(other))

    def __xor__(self, other: Logical) -> Condition:
        return mapped(Condition, lambda *pair: Odd(0, 1, pair), self, condition(other))

    __rand__, __ror__, __rxor__ = __and__, __or__, __xor__


_EXPRESSIONS = frozenset([Expression, Condition])


@overload
def array(items: Condition | Iterable[Condition], /) -> Condition: ...
@overload
def array(items: Operand, /) -> Expression: ...
def array(items: Operand, /) -> Expression:
    """One array from nested lists, or other iterables, of expressions and numbers."""
    if isinstance(items, Expression):
        return items
    if isinstance(items, (int, np.integer, np.bool_)) and not isinstance(items, np.timedelta64):
        made = Condition if isinstance(items, (bool, np.bool_)) else Expression
        return wrap(made, operations.constant(int(items)), None)
    if isinstance(items, (float, np.floating)):
        # A narrower float is the decimal that it prints as.
        return wrap(Expression, real_operations.constant(float(str(items))), None)
    # NumPy's matrices have this method, and SciPy's sparse ones.
    if hasattr(type(items), "getH"):
        is_dense = isinstance(items, np.matrix)
        name, cure = ("numpy.matrix", "np.asarray(m)") if is_dense else (type(items).__name__, "m.toarray()")
        raise TypeError(f"a {name} cannot be an operand, since its * is the matrix product; pass {cure}")
    items = as_numpy(items, "an operand")
    if isinstance(items, np.ndarray):
        parts = [array(item) for item in items.flat] if items.dtype.kind not in "biu" else None
        if parts is None:
            # Equal numbers share a node, since a large matrix has few distinct ones.
            values = items.ravel().tolist()
            node_of = {value: operations.constant(int(value)) for value in set(values)}
            nodes = [node_of[value] for value in values]
            return wrap(Condition if items.dtype == bool else Expression, shaped(nodes, items.shape), None)
        return _stacked(parts, items.shape)
    # A set has no order, and iterating over a mapping gives its keys.
    if not isinstance(items, Iterable) or isinstance(items, str | bytes | Set | Mapping):
        raise TypeError(f"operands other than expressions must be numbers, not {type(items).__name__}")
    parts = [array(item) for item in items]
    return _stacked(parts, (len(parts),))


@overload
def element(entries: Condition | Iterable[Condition], /, *indices: Operand) -> Condition: ...
@overload
def element(entries: Operand, /, *indices: Operand) -> Expression: ...
def element(entries: Operand, /, *indices: Operand) -> Expression:
    """`entries[indices]`, where there is an index for each axis and any of them may be variable.

    Indices count from 0, and their bounds must lie within the array.
    """
    table = array(entries)
    if len(indices) != len(table.shape) or not indices:
        raise ValueError(f"an array of shape {table.shape} needs an index for each axis, not {len(indices)}")
    if 0 in table.shape:
        raise IndexError("an empty array has no element")
    strides = [math.prod(table.shape[axis + 1 :]) for axis in range(len(indices))]
    select = real_operations.selector(nodes_of(table))

    def entry(*places: Node) -> Node:
        real_operations.require_whole(places, "indices")
        for place, length in zip(places, table.shape, strict=True):
            if place.low < 0 or place.high >= length:
                raise IndexError(
                    f"an index's bounds must lie within 0..{length - 1}, and are {place.low}..{place.high}"
                )
        return select(operations.weighted(places, strides, 1))

    found = mapped(type(table), entry, *indices)
    return wrap(type(table), found._content, _common_owner([table, found]))


def condition(given: Logical) -> Condition:
    if type(given) is Condition:
        return given
    found = array(given)
    if not isinstance(found, Condition):
        raise TypeError(f"expected a condition, such as x == 1, and found a number. {_AS_CONDITION}")
    return found


def wrap(made: type[_Made], cells: _Cells | Node, owner: Owner | None) -> _Made:
    expression = object.__new__(made)
    expression._content = cells if isinstance(cells, Node) or cells.shape else cells.item()
    expression._owner = owner
    return expression


def shaped(nodes: Sequence[Node], shape: tuple[int, ...]) -> _Cells:
    return np.fromiter(nodes, object, len(nodes)).reshape(shape)


def nodes_of(expression: Expression) -> list[Node]:
    content = expression._content
    return [content] if isinstance(content, Node) else list(content.flat)


def owned_nodes(expression: Expression, owner: Owner | None) -> list[Node]:
    if expression._owner is not owner and not includes(owner, expression._owner):
        raise ValueError("this expression has the variables of another model")
    return nodes_of(expression)


def _common_owner(parts: Iterable[Expression]) -> Owner | None:
    owner = None
    for part in parts:
        if part._owner is not owner and not includes(owner, part._owner):
            if not includes(part._owner, owner):
                raise ValueError("an expression cannot mix the variables of two models")
            owner = part._owner
    return owner


def _stacked(parts: list[Expression], shape: tuple[int, ...]) -> Expression:
    shapes = {part.shape for part in parts} or {()}
    if len(shapes) > 1:
        raise ValueError(f"the items of an array must have one shape, and these have {sorted(shapes)}")
    made = Condition if all(isinstance(part, Condition) for part in parts) else Expression
    nodes = [node for part in parts for node in nodes_of(part)]
    return wrap(made, shaped(nodes, shape + shapes.pop()), _common_owner(parts))


def mapped(made: type[_Made], operation: Callable[..., Node], *operands: Operand) -> _Made:
    parts = list(map(array, operands))
    owner, contents = _common_owner(parts), [part._content for part in parts]
    if np.ndarray not in map(type, contents):
        return wrap(made, operation(*contents), owner)
    shapes = [part.shape for part in parts]
    try:
        together = np.broadcast(*(part._cells for part in parts))
    except ValueError:
        raise ValueError(f"the shapes {' and '.join(map(str, shapes))} do not broadcast together") from None
    return wrap(made, shaped([operation(*nodes) for nodes in together], together.shape), owner)


def _paired(made: type[_Made], operation: Callable[[Node, Node], Node], left: Any, right: Any) -> _Made:
    """`mapped`, with a short way for single expressions of one model and plain integers."""
    x = y = None
    if type(left) in _EXPRESSIONS:
        x, owner = left._content, left._owner
        if type(right) is int:
            y = Node(right, right, ())
        elif type(right) in _EXPRESSIONS and right._owner is owner:
            y = right._content
    elif type(left) is int and type(right) in _EXPRESSIONS:
        x, y, owner = Node(left, left, ()), right._content, right._owner
    if not (isinstance(x, Node) and isinstance(y, Node)):
        return mapped(made, operation, left, right)
    expression = object.__new__(made)
    expression._content, expression._owner = operation(x, y), owner
    return expression


def _matrix_product(left: Expression, right: Expression) -> Expression:
    if not {len(left.shape), len(right.shape)} <= {1, 2} or left.shape[-1] != right.shape[0]:
        raise ValueError(
            f"@ takes vectors and matrices that fit, not the shapes {left.shape} and {right.shape}"
        )
    rows, columns = np.atleast_2d(left._cells).tolist(), np.atleast_2d(right._cells.T).tolist()
    nodes = [real_operations.dot(row, column) for row in rows for column in columns]
    return wrap(Expression, shaped(nodes, left.shape[:-1] + right.shape[1:]), _common_owner([left, right]))
