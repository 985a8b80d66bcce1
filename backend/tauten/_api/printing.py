"""Nodes as text that reads as Python. What is too long or too deep is left out, as `...`."""

from __future__ import annotations

import textwrap
from collections.abc import Callable, Sequence
from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from tauten._api import operations
from tauten._api.nodes import (
    All,
    AnyOf,
    Comparison,
    Function,
    Lookup,
    Membership,
    Node,
    Number,
    Odd,
    RealComparison,
    Sum,
    Variable,
    bottom_up,
    flattened,
    is_constant,
)
from tauten._model import kinds
from tauten._model.kinds import RealRelation, Relation

WIDTH = 100
_MOST_ITEMS = 12
_MOST_NODES = 60
_MOST_CELLS = 500
_WIDEST_NUMBER = 8


class _Binding(IntEnum):
    COMPARISON = 0
    LOGIC = 1
    SUM = 2
    PRODUCT = 3
    POWER = 4
    ATOM = 5


class _Text(NamedTuple):
    text: str
    binding: _Binding


_SIGNS = {Relation.AT_MOST: "<=", Relation.EQUAL: "==", Relation.DIFFERS: "!="}
_REAL_SIGNS = {
    RealRelation.AT_MOST: "<=",
    RealRelation.EQUAL: "==",
    RealRelation.LESS: "<",
    RealRelation.DIFFERS: "!=",
}
_MIRRORED = {"<=": ">=", "<": ">"}
_CONNECTIVES: dict[type[Node], tuple[str, str]] = {
    All: ("&", "True"),
    AnyOf: ("|", "False"),
    Odd: ("^", "False"),
}
_INFIXES = {"mul": "*", "floordiv": "//", "mod": "%", "truediv": "/", "pow": "**"}


def formula(node: Node, is_condition: bool = False) -> str:
    printer = _Printer()
    return (printer.condition(node) if is_condition else printer.number(node)).text


def grid(cells: NDArray[Any], show: Callable[[Any], str]) -> str:
    """Laid out, and shortened, as NumPy does."""

    def laid_out(text: Callable[[Any], str]) -> str:
        return np.array2string(cells, WIDTH, separator=", ", formatter={"all": text}, threshold=_MOST_CELLS)

    texts: dict[Any, str] = {}
    plain = laid_out(lambda cell: texts.setdefault(cell, show(cell)))
    width = max(map(len, texts.values()), default=0)
    # The columns of a matrix of numbers line up.
    return (
        laid_out(lambda cell: texts[cell].rjust(width))
        if cells.ndim > 1 and width <= _WIDEST_NUMBER
        else plain
    )


def listing(title: str, items: Sequence[str]) -> str:
    """On one line if that is short."""
    line = f"<{title}{': ' * bool(items)}{', '.join(items)}>"
    if len(line) <= WIDTH and "\n" not in line:
        return line
    return "\n".join([f"{title}:", *(textwrap.indent(item, "  ") for item in items)])


def labelled(label: str, text: str) -> str:
    """Later lines stay under the first."""
    return label + text.replace("\n", "\n" + " " * len(label))


def shortened(items: Sequence[Any], show: Callable[[Any], str]) -> list[str]:
    if len(items) <= _MOST_ITEMS:
        return list(map(show, items))
    return [*map(show, items[: _MOST_ITEMS // 2]), "...", *map(show, items[-2:])]


def _number(value: Number) -> str:
    return str(value if type(value) is int else float(value))


def _as_typed(root: Node, nesting: type[Node]) -> tuple[dict[Node, Number], Number]:
    """As `flattened`, but from left to right."""
    if is_constant(root):
        return {}, root.low
    counts, offset = flattened(root, nesting)
    order = bottom_up([root], lambda node: node.operands if type(node) is nesting else ())
    return {node: counts[node] for node in order if node in counts}, offset


def _within(part: _Text, binding: _Binding) -> str:
    return part.text if part.binding >= binding else f"({part.text})"


class _Printer:
    def __init__(self) -> None:
        # A graph that shares its nodes can be exponentially longer as text.
        self._nodes_left = _MOST_NODES

    def condition(self, node: Node) -> _Text:
        if is_constant(node):
            return _Text(str(bool(node.low)), _Binding.ATOM)
        if negated := operations.negated(node):
            return _Text("~" + _within(self.condition(negated), _Binding.ATOM), _Binding.POWER)
        return self.number(node)

    def number(self, node: Node) -> _Text:
        if isinstance(node, Variable):
            return _Text(node.declaration.name_of(node.column), _Binding.ATOM)
        if is_constant(node):
            return _Text(_number(node.low), _Binding.ATOM if node.low >= 0 else _Binding.SUM)
        self._nodes_left -= 1
        if self._nodes_left < 0:
            return _Text("...", _Binding.ATOM)
        if isinstance(node, Sum):
            return self._sum(*_as_typed(node, Sum))
        if isinstance(node, Comparison):
            terms, offset = _as_typed(node.operands[0], Sum)
            return self._comparison(terms, _SIGNS[node.relation], -offset, is_whole=True)
        if isinstance(node, RealComparison):
            terms = dict(zip(node.operands, node.weights, strict=True))
            return self._comparison(terms, _REAL_SIGNS[node.relation], node.bound, is_whole=False)
        if isinstance(node, Membership):
            return self._membership(node)
        if isinstance(node, Lookup):
            return self._element(shortened(node.entries.tolist(), str), node.operands[0])
        return self._function(node) if isinstance(node, Function) else self._connective(node)

    def _sum(self, weights: dict[Node, Number], offset: Number) -> _Text:
        terms = [(node, weight) for node, weight in weights.items() if weight]
        if [weight for _, weight in terms] == [1] and not offset:
            return self.number(terms[0][0])

        def signed(term: tuple[Node | None, Number]) -> str:
            node, weight = term
            if node is None:
                size = _number(abs(weight))
            elif abs(weight) == 1:
                # After a leading minus, `-x // 2` would mean something else.
                size = _within(self.number(node), _Binding.PRODUCT if weight > 0 else _Binding.POWER)
            else:
                size = f"{_number(abs(weight))} * {_within(self.number(node), _Binding.POWER)}"
            return f"{'-' if weight < 0 else '+'} {size}"

        parts = shortened([*terms, *[(None, offset)] * bool(offset or not terms)], signed)
        text = " ".join("+ ..." if part == "..." else part for part in parts)
        return _Text(text[2:] if text[0] == "+" else "-" + text[2:], _Binding.SUM)

    def _comparison(self, weights: dict[Node, Number], sign: str, bound: Number, is_whole: bool) -> _Text:
        left = {node: weight for node, weight in weights.items() if weight > 0}
        right = {node: -weight for node, weight in weights.items() if weight < 0}
        if right and not left:
            left, right, sign, bound = right, {}, _MIRRORED.get(sign, sign), -bound
        elif right and is_whole and (sign, bound) == ("<=", -1):
            sign, bound = "<", 0
        first, second = (_within(self._sum(*side), _Binding.SUM) for side in ((left, 0), (right, bound)))
        return _Text(f"{first} {sign} {second}", _Binding.COMPARISON)

    def _membership(self, node: Membership) -> _Text:
        def values(ends: list[int]) -> str:
            low, high = ends
            if high - low >= _MOST_ITEMS:
                return f"*range({low}, {high + 1})"
            return ", ".join(map(str, range(low, high + 1)))

        listed = ", ".join(shortened(node.ends.reshape(-1, 2).tolist(), values))
        return _Text(
            f"{_within(self.number(node.operands[0]), _Binding.ATOM)}.isin([{listed}])", _Binding.ATOM
        )

    def _element(self, entries: list[str], place: Node) -> _Text:
        index = self.number(operations.weighted([place], [1], -1)).text
        return _Text(f"element([{', '.join(entries)}], {index})", _Binding.ATOM)

    def _function(self, node: Function) -> _Text:
        def listed(operands: Sequence[Node]) -> list[str]:
            return shortened(operands, lambda operand: self.number(operand).text)

        if node.kind in (kinds.VARIABLE_ELEMENT, kinds.REAL_ELEMENT):
            return self._element(listed(node.operands[1:]), node.operands[0])
        if node.kind is kinds.REAL_EXTREME:
            name = "max" if node.variant else "min"
        elif node.kind in (kinds.MAXIMUM, kinds.MINIMUM):
            name = node.kind.name[:3]
        else:
            name = node.meaning.__name__
        if name not in _INFIXES:
            return _Text(f"{name.lstrip('_')}({', '.join(listed(node.operands))})", _Binding.ATOM)
        x, y = map(self.number, node.operands)
        binding = _Binding.POWER if name == "pow" else _Binding.PRODUCT
        first = _within(x, _Binding.ATOM if name == "pow" else binding)
        return _Text(f"{first} {_INFIXES[name]} {_within(y, _Binding.POWER)}", binding)

    def _connective(self, node: Node) -> _Text:
        sign, empty = _CONNECTIVES[type(node)]
        operands = [x for x, count in _as_typed(node, type(node))[0].items() if sign != "^" or count % 2]
        if len(operands) < 2:
            return self.condition(operands[0]) if operands else _Text(empty, _Binding.ATOM)
        parts = shortened(operands, lambda operand: _within(self.condition(operand), _Binding.POWER))
        return _Text(f" {sign} ".join(parts), _Binding.LOGIC)
