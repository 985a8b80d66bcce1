"""Columns of integers: one value for each constraint, or one list for each."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from tauten._model.deadline import look, looking

Ints: TypeAlias = NDArray[np.int64]
Mask: TypeAlias = NDArray[np.bool_]

LARGEST = 2**63 - 1
"""Values lie in -LARGEST..LARGEST, so negation never overflows."""
# Measured: on a shorter array, a few more calls of NumPy cost as much as the work.
_LONG = 2**11
_COPIED_AT_ONCE = 2**20


def ints(values: ArrayLike) -> Ints:
    return np.ascontiguousarray(values, dtype=np.int64)


def same(value: int, count: int) -> Ints:
    """A column that has one value, stored once. It cannot be written to."""
    return np.ndarray((count,), np.int64, np.int64(value).tobytes(), strides=(0,))


def is_same(column: Ints) -> bool:
    return len(column) > 1 and column.strides == (0,)


def stored_once(column: Ints) -> Ints:
    """As `same` makes it, if its values are all equal."""
    is_uniform = len(column) > 1 and not is_same(column) and bool((column == column[0]).all())
    return same(column[0], len(column)) if is_uniform else column


def picked(column: Ints, rows: Ints | Mask | slice) -> Ints:
    chosen = column[rows]
    return same(column[0], len(chosen)) if is_same(column) else chosen


def mixed(values: Ints) -> Ints:
    """A hash of each: SplitMix64's finaliser, near enough."""
    values = (values ^ (values >> 30)) * 0x3F58476D1CE4E5B9
    return np.asarray((values ^ (values >> 27)) * 0x14D049BB133111EB)


def distinct_values(values: Ints) -> Ints:
    """As `np.unique`, which hashes, and whose first call imports for as long as a small solve takes."""
    ordered = np.sort(values, axis=None)
    return np.concatenate([ordered[:1], ordered[1:][ordered[1:] != ordered[:-1]]])


def starts_of(lengths: Ints) -> Ints:
    return np.cumsum(lengths) - lengths


def spread(starts: Ints, lengths: Ints) -> Ints:
    """The positions in each `range(start, start + length)`, one range after another."""
    return np.repeat(starts - starts_of(lengths), lengths) + np.arange(lengths.sum())


def concatenated(parts: Sequence[Ints]) -> Ints:
    """With looks, since the pages of a hundred megabytes take a while to map."""
    values = np.empty(sum(map(len, parts)), np.int64)
    if len(values) < _LONG * max(len(parts), 1):
        return np.concatenate([*parts, values[:0]], out=values)
    end = 0
    for part in parts:
        for first in looking(range(0, len(part), _COPIED_AT_ONCE)):
            piece = part[first : first + _COPIED_AT_ONCE]
            values[end : (end := end + len(piece))] = piece
    return values


def lexical_order(keys: Sequence[Ints] | Ints) -> Ints:
    """What `np.lexsort` gives. On long keys that takes seconds, so here they are packed into few numbers."""
    count = len(keys[0])
    if count < _LONG:
        return np.lexsort(keys)
    order, packed, scale = np.arange(count), np.arange(count), count
    for key in looking(keys):
        least = int(key.min())
        width = int(key.max()) - least + 1
        if scale > count and scale * width > LARGEST:
            order, packed, scale = order[np.sort(packed) % count], np.arange(count), count
        if scale * width > LARGEST:
            order = order[np.argsort(key[order], kind="stable")]
        elif width > 1:
            packed += (key[order] - least) * scale
            scale *= width
    look()
    return ints(order[np.sort(packed) % count])


def components(count: int, left: Ints, right: Ints) -> Ints:
    """For each vertex, the least that these edges connect it with."""
    labels = np.arange(count)
    while len(left):
        look()
        np.minimum.at(labels, np.maximum(left, right), np.minimum(left, right))
        while (labels[labels] != labels).any():
            labels = labels[labels]
        left, right = labels[left], labels[right]
        left, right = left[left != right], right[left != right]
    return labels


@dataclass(frozen=True)
class Ragged:
    """A list for each row. Rows may share their part of `values`, so a repeated array is stored once."""

    values: Ints
    starts: Ints
    lengths: Ints

    @staticmethod
    def of_rows(rows: Iterable[Sequence[int] | Ints]) -> Ragged:
        parts = [ints(row) for row in rows]
        lengths = ints([len(part) for part in parts])
        return Ragged(concatenated(parts), starts_of(lengths), lengths)

    @staticmethod
    def of_columns(*columns: Ints) -> Ragged:
        count, width = len(columns[0]), len(columns)
        return Ragged(np.column_stack(columns).ravel(), np.arange(count) * width, same(width, count))

    @staticmethod
    def repeating(row: Sequence[int], count: int) -> Ragged:
        return Ragged(ints(row), same(0, count), same(len(row), count))

    @staticmethod
    def of_pairs(rows: Ints, values: Ints, count: int) -> Ragged:
        """For each of `count` rows, the distinct values that are paired with it, in increasing order."""
        order = lexical_order((values, rows))
        rows, values = rows[order], values[order]
        is_first = np.ones(len(rows), bool)
        is_first[1:] = (rows[1:] != rows[:-1]) | (values[1:] != values[:-1])
        lengths = np.bincount(rows[is_first], minlength=count)
        return Ragged(values[is_first], starts_of(lengths), lengths)

    @staticmethod
    def joined(parts: Sequence[Ragged]) -> Ragged:
        """The rows of one after those of another."""
        lengths = np.concatenate([ints([]), *(part.lengths for part in parts)])
        return Ragged(
            np.concatenate([ints([]), *(part.flat() for part in parts)]), starts_of(lengths), lengths
        )

    def gathered(self, groups: Ragged) -> Ragged:
        """For each list of this column's rows, the distinct values in them."""
        members = self[groups.flat()]
        return Ragged.of_pairs(np.repeat(groups.row_of_each(), members.lengths), members.flat(), len(groups))

    def row_of_each(self) -> Ints:
        """Parallel to `flat()`."""
        return np.repeat(np.arange(len(self)), self.lengths)

    def __len__(self) -> int:
        return len(self.starts)

    def __getitem__(self, rows: Ints | Mask | slice) -> Ragged:
        return Ragged(self.values, picked(self.starts, rows), picked(self.lengths, rows))

    def trimmed(self) -> Ragged:
        """Without the values before its first row and after its last. There must be a row."""
        first, end = int(self.starts.min()), int((self.starts + self.lengths).max())
        return Ragged(self.values[first:end], stored_once(self.starts - first), self.lengths)

    def row(self, index: int) -> Ints:
        return self.values[self.starts[index] : self.starts[index] + self.lengths[index]]

    def flat(self) -> Ints:
        """Every row's values, in order."""
        return self.values[spread(self.starts, self.lengths)]

    def packed(self) -> Ragged:
        """The same rows, with nothing shared and nothing unused in `values`."""
        return Ragged(self.flat(), starts_of(self.lengths), self.lengths)

    def at(self, position: int) -> Ints:
        """One value from each row."""
        return self.values[self.starts + position]

    def with_values(self, values: Ints) -> Ragged:
        return Ragged(values, self.starts, self.lengths)

    def appended(self, column: Ints) -> Ragged:
        lengths = self.lengths + 1
        return Ragged(np.insert(self.flat(), np.cumsum(self.lengths), column), starts_of(lengths), lengths)

    def count_where(self, chosen: Mask) -> Ints:
        """For each row, how many of its positions in `values` are chosen."""
        before = np.concatenate([[0], np.cumsum(chosen)])
        return ints(before[self.starts + self.lengths] - before[self.starts])


Column: TypeAlias = "Ints | Ragged"
