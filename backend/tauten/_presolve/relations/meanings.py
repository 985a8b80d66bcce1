"""What a table on two variables means, or implies. Linear in the tuples of the distinct tables.

A table that depends only on x - y, and is an equation, a disequality or an inequality, becomes that row,
whose reasons are one atom long. It is recognised by counting its tuples on each side of a diagonal.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from tauten._model import tuning
from tauten._model.columns import Ints, Mask, Ragged, ints, spread, starts_of
from tauten._model.kinds import NEGATIVE_TABLE, TABLE, Relation, Strength
from tauten._model.model import Block, Model
from tauten._presolve.relations.terms import MOST_VALUES, distinct_rows

_WIDEST_BOUND = 2**40


@dataclass(frozen=True)
class _Pairs:
    """A block's binary tables. Those with the same tuples and bounds are of one sort."""

    rows: Ints
    ends: Ints
    """The variables, as two rows."""
    sorts: Ints
    lower: Ints
    upper: Ints
    """Two rows, with a column for each sort."""
    owners: Ints
    values: Ints
    """The distinct tuples within the bounds, as two rows, in the order of their owners, which are sorts."""

    def count(self, chosen: Mask | None = None) -> Ints:
        return np.bincount(self.owners if chosen is None else self.owners[chosen], None, self.lower.shape[1])

    def extremes(self, numbers: Ints, chosen: Mask | slice) -> tuple[Ints, Ints]:
        """The least exceeds the most for a sort that has none."""
        least, most = (np.full(self.lower.shape[1], end) for end in (_WIDEST_BOUND, -_WIDEST_BOUND))
        owners, numbers = self.owners[chosen], numbers[chosen]
        firsts = np.flatnonzero(np.diff(owners, prepend=-1))
        least[owners[firsts]] = np.minimum.reduceat(numbers, firsts)
        most[owners[firsts]] = np.maximum.reduceat(numbers, firsts)
        return least, most


def restate_comparisons(model: Model) -> int:
    """Returns how many tables became rows."""
    dropped = {}
    for index, block in enumerate(list(model.blocks)):
        is_plain = block.kind in (TABLE, NEGATIVE_TABLE) and block.requested <= Strength.DOMAIN
        if not is_plain or (pairs := _pairs(block, model.lower, model.upper)) is None:
            continue
        is_left = np.ones(len(pairs.rows), bool)
        for relation, sign, fits, bounds in _comparisons(pairs, block.kind is NEGATIVE_TABLE):
            chosen = is_left & fits[pairs.sorts]
            is_left &= ~chosen
            model.add_sums(
                Ragged.of_columns(*pairs.ends[:, chosen]),
                Ragged.repeating([sign, -sign], int(chosen.sum())),
                relation,
                sign * bounds[pairs.sorts[chosen]],
                block.origins[pairs.rows[chosen]],
            )
        dropped[index] = pairs.rows[~is_left]
    model.drop_rows(dropped)
    return sum(map(len, dropped.values()))


def implied_disequalities(block: Block, lower: Ints, upper: Ints) -> tuple[Ints, Ints, Ints]:
    """The rows whose two variables differ, their variables, and a range of values that both may take.

    The last two have two rows. An empty range is 1..0, and no range is over half of the common values.
    """
    pairs = _pairs(block, lower, upper)
    if pairs is None:
        return ints([]), np.zeros((2, 0), np.int64), np.zeros((2, 0), np.int64)
    common = pairs.upper.min(axis=0) - pairs.lower.max(axis=0) + 1
    is_equal = pairs.values[0] == pairs.values[1]
    least, most = pairs.extremes(pairs.values[0], is_equal)
    is_total = least > most
    fits = is_total | (2 * (most - least + 1) <= common)
    if block.kind is NEGATIVE_TABLE:
        fits = is_total = pairs.count(is_equal) == common
    chosen = (fits & (common > 0))[pairs.sorts]
    exempt = np.where(is_total, [[1], [0]], [least, most])
    return pairs.rows[chosen], pairs.ends[:, chosen], exempt[:, pairs.sorts[chosen]]


def _pairs(block: Block, lower: Ints, upper: Ints) -> _Pairs | None:
    rows = np.flatnonzero(block.lists("variables").lengths == 2)
    ends = block.lists("variables")[rows].flat().reshape(-1, 2).T
    low, high = lower[ends], upper[ends]
    is_small = (np.abs(low) < _WIDEST_BOUND) & (np.abs(high) < _WIDEST_BOUND) & (high - low < MOST_VALUES)
    usable = (is_small & (low <= high)).all(axis=0) & (ends[0] != ends[1])
    if not usable.any():
        return None
    rows, ends, low, high = rows[usable], ends[:, usable], low[:, usable], high[:, usable]
    tables = block.lists("rows")[rows]
    leaders, sorts = distinct_rows(np.vstack([tables.starts, tables.lengths, low, high]).T)
    tables, low, high = tables[leaders], low[:, leaders], high[:, leaders]
    if tables.lengths.sum() > tuning.MOST_PASS_VALUES:
        return None
    owners = np.repeat(np.arange(len(tables)), tables.lengths // 2)
    values = tables.values[spread(tables.starts, tables.lengths)].reshape(-1, 2).T
    sizes, places = high - low + 1, values - low[:, owners]
    inside = np.flatnonzero(((values >= low[:, owners]) & (values <= high[:, owners])).all(axis=0))
    keys = (starts_of(sizes[0] * sizes[1])[owners] + places[0] * sizes[1, owners] + places[1])[inside]
    if (np.diff(keys) <= 0).any():
        inside = inside[np.unique(keys, return_index=True)[1]]
    return _Pairs(rows, ends, sorts, low, high, owners[inside], values[:, inside])


def _comparisons(pairs: _Pairs, is_negative: bool) -> list[tuple[Relation, int, Mask, Ints]]:
    """For each comparison of sign * (x - y) with sign * bound: the sorts that mean it, and their bounds."""
    wide, high = pairs.upper - pairs.lower + 1
    corner = pairs.lower[0] - pairs.upper[1]

    def up_to(diagonal: Ints) -> Ints:
        """How many pairs in the box have x - y - corner at most this."""
        sides = np.maximum(diagonal + 1 - np.array([0 * wide, wide + high, wide, high]), 0)
        return ints([1, 1, -1, -1] @ (sides * (sides + 1) // 2))

    diagonals = pairs.values[0] - pairs.values[1] - corner[pairs.owners]
    count, total = pairs.count(), wide * high
    least, most = (end * (count > 0) for end in pairs.extremes(diagonals, slice(None)))
    # If the missing pairs are all on one diagonal, it is their mean.
    listed = ints(np.bincount(pairs.owners, diagonals, len(count)))
    gap = (total * (wide + high - 2) // 2 - listed) // np.maximum(total - count, 1)
    lacks_one = (total - count == up_to(gap) - up_to(gap - 1)) & (
        pairs.count(diagonals == gap[pairs.owners]) == 0
    )
    is_one = (least == most) & (count == up_to(most) - up_to(most - 1))
    is_below, is_above = count == up_to(most), count == total - up_to(least - 1)
    if is_negative:
        found = [
            (Relation.DIFFERS, 1, is_one, most),
            (Relation.EQUAL, 1, lacks_one, gap),
            (Relation.AT_MOST, -1, is_below, most + 1),
            (Relation.AT_MOST, 1, is_above, least - 1),
        ]
    else:
        found = [
            (Relation.DIFFERS, 1, lacks_one, gap),
            (Relation.EQUAL, 1, is_one, most),
            (Relation.AT_MOST, 1, is_below, most),
            (Relation.AT_MOST, -1, is_above, least),
        ]
    return [(relation, sign, fits & (count > 0), bound + corner) for relation, sign, fits, bound in found]
