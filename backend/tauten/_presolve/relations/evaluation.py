"""What constraints mean, on arrays of values. Unknown kinds, and rows that could overflow, are declined."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, reduce

import numpy as np

from tauten._model import kinds
from tauten._model.columns import Ints, Mask, Ragged, ints, spread
from tauten._model.kinds import Control, Kind, Relation
from tauten._model.model import Block, Model

MOST_OPERANDS = 40
_WIDEST_SUM = 2.0**61
_WIDEST_FACTOR = 2.0**30


@dataclass(frozen=True)
class Group:
    """Rows of one block whose lists of variables have the same lengths."""

    block_index: int
    rows: Ints
    whole: Block
    operands: Ints
    """For each row, the variables of its columns, one column after another."""
    places: dict[str, slice]
    """Where each column is among the operands."""

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, chosen: Ints | Mask) -> Group:
        return Group(self.block_index, self.rows[chosen], self.whole, self.operands[chosen], self.places)

    @cached_property
    def block(self) -> Block:
        """Its own rows. Most groups are cut down again, or dropped, before anyone reads them."""
        return self.whole[self.rows]


@dataclass(frozen=True)
class Tuples:
    """Assignments to test: each is for the `row` of the group, and has a value for each operand."""

    group: Group
    row: Ints
    values: list[Ints]

    def many(self, name: str) -> list[Ints]:
        return self.values[self.group.places[name]]

    def one(self, name: str) -> Ints:
        return self.many(name)[0]

    def constant(self, name: str) -> Ints:
        return self.group.block.scalars(name)[self.row]


def is_known(kind: Kind) -> bool:
    return kind in _TRUTHS or kind in _FUNCTIONS


def operand_counts(block: Block) -> Ints:
    counts = np.zeros(len(block), np.int64)
    for name in block.kind.variable_columns:
        column = block.columns[name]
        counts += column.lengths if isinstance(column, Ragged) else 1
    return counts


def groups_of(model: Model, block_index: int, wanted: Mask) -> Iterator[Group]:
    """Those of the wanted rows that can be evaluated, for any values within the model's bounds."""
    block = model.blocks[block_index]
    if not is_known(block.kind):
        return
    rows = np.flatnonzero(wanted & (operand_counts(block) <= MOST_OPERANDS))
    shape = np.zeros(len(rows), np.int64)
    for name in block.kind.variable_columns:
        if isinstance(column := block.columns[name], Ragged):
            shape = shape * (MOST_OPERANDS + 1) + column.lengths[rows]
    for key in np.flatnonzero(np.bincount(shape)):
        group = _group(block_index, block, rows[shape == key])
        if (is_safe := _is_safe(model, group)).any():
            yield group if is_safe.all() else group[is_safe]


def matrix_of(column: Ragged) -> Ints:
    """Of one or more lists of the same length."""
    return column.values[column.starts[:, None] + np.arange(column.lengths[0])]


def _group(block_index: int, block: Block, rows: Ints) -> Group:
    parts, places, width = [], {}, 0
    for name in block.kind.variable_columns:
        column = block.columns[name][rows]
        parts.append(matrix_of(column) if isinstance(column, Ragged) else column[:, None])
        places[name] = slice(width, width := width + parts[-1].shape[1])
    return Group(block_index, rows, block, np.concatenate(parts, axis=1), places)


def _is_safe(model: Model, group: Group) -> Mask:
    reach = np.maximum(np.abs(model.lower[group.operands]), np.abs(model.upper[group.operands])) + 1.0
    kind = group.whole.kind
    widest = _WIDEST_FACTOR if kind in (kinds.PRODUCT, kinds.POWER) else _WIDEST_SUM
    safe = (reach < widest).all(axis=1)
    if kind is kinds.LINEAR:
        weights = np.abs(matrix_of(group.whole.lists("coefficients")[group.rows]))
        bounds = np.abs(group.whole.scalars("bound")[group.rows])
        safe &= (weights * reach[:, :-1]).sum(axis=1) + bounds < _WIDEST_SUM
    elif kind in (kinds.TABLE, kinds.NEGATIVE_TABLE):
        spans = model.upper[group.operands].max(axis=0) - 1.0 * model.lower[group.operands].min(axis=0) + 1
        safe &= np.log2(np.maximum(spans, 1)).sum() + math.log2(len(group)) < 61
    return np.asarray(safe)


def evaluate(tuples: Tuples) -> Mask:
    """Whether each assignment satisfies its constraint."""
    kind = tuples.group.block.kind
    if kind in _FUNCTIONS:
        value, is_defined = _FUNCTIONS[kind](tuples)
        return np.asarray(is_defined & (value == tuples.one("result")))
    truth = _TRUTHS[kind](tuples)
    if "control" not in kind.columns:
        return truth
    return np.where(tuples.one("control") == 1, truth, (tuples.constant("mode") == Control.IMPLIES) | ~truth)


def solve_for(tuples: Tuples, place: Ints) -> tuple[Ints, Mask | bool]:
    """The one value that an operand can take given the others, and whether there is one.

    `place` gives the operand for each row: a result, an equivalent control, or in an equation a variable
    with a unit coefficient. Its own values must be given as zero.
    """
    group = tuples.group
    kind = group.block.kind
    if kind in _FUNCTIONS:
        return _FUNCTIONS[kind](tuples)
    if place[0] == group.places["control"].start:
        return ints(_TRUTHS[kind](tuples)), True
    coefficients = group.block.lists("coefficients")
    return -_excess(tuples) * coefficients.values[coefficients.starts + place][tuples.row], True


def _excess(tuples: Tuples) -> Ints:
    coefficients = tuples.group.block.lists("coefficients")
    total = -tuples.constant("bound")
    for position, values in enumerate(tuples.many("variables")):
        total += coefficients.at(position)[tuples.row] * values
    return total


def _linear(tuples: Tuples) -> Mask:
    excess, relation = _excess(tuples), tuples.constant("relation")
    return np.where(relation == Relation.AT_MOST, excess <= 0, (excess == 0) == (relation == Relation.EQUAL))


def _member(tuples: Tuples) -> Mask:
    ends, x = tuples.group.block.lists("ends"), tuples.one("x")
    # Bisects, in every row at once, for the first range that ends at x or later.
    starts, count = ends.starts[tuples.row], ends.lengths[tuples.row] // 2
    padded = np.append(ends.values, [0, 0])
    low, high = np.zeros_like(count), count
    while (is_open := low < high).any():
        middle = (low + high) // 2
        is_before = is_open & (padded[starts + 2 * middle + 1] < x)
        low, high = np.where(is_before, middle + 1, low), np.where(is_before, high, middle)
    return np.asarray((low < count) & (padded[starts + 2 * low] <= x))


def _total(tuples: Tuples, name: str) -> Ints:
    return sum(tuples.many(name), np.zeros(len(tuples.row), np.int64))


def _disjunction(tuples: Tuples) -> Mask:
    return (_total(tuples, "positive") > 0) | (_total(tuples, "negative") < len(tuples.many("negative")))


def _conjunction(tuples: Tuples) -> Mask:
    all_positive = _total(tuples, "positive") == len(tuples.many("positive"))
    return np.asarray(all_positive & (_total(tuples, "negative") == 0))


def _all_different(tuples: Tuples) -> Mask:
    values = np.sort(ints(tuples.many("variables")).reshape(-1, len(tuples.row)), axis=0)
    return np.asarray((values[1:] != values[:-1]).all(axis=0))


def _listed(tuples: Tuples) -> Mask:
    rows, columns = tuples.group.block.lists("rows"), tuples.many("variables")
    listed = rows.values[spread(rows.starts, rows.lengths)].reshape(-1, len(columns))
    listed_code = np.repeat(np.arange(len(rows)), rows.lengths // len(columns))
    code, is_within = tuples.row, np.ones(len(listed), bool)
    for position, values in enumerate(columns):
        least, most = values.min(), values.max()
        clipped = np.clip(listed[:, position], least, most)
        is_within &= clipped == listed[:, position]
        code = code * (most - least + 1) + (values - least)
        listed_code = listed_code * (most - least + 1) + (clipped - least)
    return np.isin(code, listed_code[is_within])


def _quotient(tuples: Tuples) -> tuple[Ints, Mask]:
    x, y = tuples.one("x"), tuples.one("y")
    return np.abs(x) // np.maximum(np.abs(y), 1) * np.sign(x) * np.sign(y), y != 0


def _remainder(tuples: Tuples) -> tuple[Ints, Mask]:
    quotient, is_defined = _quotient(tuples)
    return tuples.one("x") - quotient * tuples.one("y"), is_defined


def _power(tuples: Tuples) -> tuple[Ints, Mask]:
    x, y = tuples.one("x"), tuples.one("y")
    # A result this large is outside the bounds of every safe row.
    is_huge = np.abs(y) * np.log2(np.maximum(np.abs(x), 1)) > 40
    value = np.where((y < 0) & (np.abs(x) > 1), 0, x ** np.where(is_huge, 0, np.abs(y)))
    return value, np.where(y < 0, x != 0, ~is_huge)


def _element(tuples: Tuples) -> tuple[Ints, Mask]:
    entries, index = tuples.group.block.lists("entries"), tuples.one("index")
    is_inside = (index >= 1) & (index <= entries.lengths[tuples.row])
    value = np.zeros_like(index)
    value[is_inside] = entries.values[(entries.starts[tuples.row] + index - 1)[is_inside]]
    return value, is_inside


def _variable_element(tuples: Tuples) -> tuple[Ints, Mask]:
    index, entries = tuples.one("index"), tuples.many("variables")
    value = np.zeros_like(index)
    for position, entry in enumerate(entries, 1):
        np.copyto(value, entry, where=index == position)
    return value, (index >= 1) & (index <= len(entries))


def _extreme(tuples: Tuples, pick: np.ufunc) -> tuple[Ints, bool]:
    operands = tuples.many("variables")
    return (reduce(pick, operands), True) if operands else (np.zeros_like(tuples.row), False)


_TRUTHS: dict[Kind, Callable[[Tuples], Mask]] = {
    kinds.MEMBER: _member,
    kinds.LINEAR: _linear,
    kinds.DISJUNCTION: _disjunction,
    kinds.CONJUNCTION: _conjunction,
    kinds.PARITY: lambda tuples: _total(tuples, "variables") % 2 == 1,
    kinds.ALL_DIFFERENT: _all_different,
    kinds.TABLE: _listed,
    kinds.NEGATIVE_TABLE: lambda tuples: ~_listed(tuples),
}

_FUNCTIONS: dict[Kind, Callable[[Tuples], tuple[Ints, Mask | bool]]] = {
    kinds.PRODUCT: lambda tuples: (tuples.one("x") * tuples.one("y"), True),
    kinds.QUOTIENT: _quotient,
    kinds.REMAINDER: _remainder,
    kinds.POWER: _power,
    kinds.ABSOLUTE: lambda tuples: (np.abs(tuples.one("x")), True),
    kinds.MAXIMUM: lambda tuples: _extreme(tuples, np.maximum),
    kinds.MINIMUM: lambda tuples: _extreme(tuples, np.minimum),
    kinds.ELEMENT: _element,
    kinds.VARIABLE_ELEMENT: _variable_element,
}
