"""Every variable as a table of its values over a few *roots*, the variables that nothing is taken to define.

A root is a table over itself, and a constant over nothing. Scopes are sorted rows of a matrix, padded in
front with variable 0, which has one value. In a table, the last variable of the scope changes fastest.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from tauten._model.columns import Ints, Mask, ints, lexical_order, spread
from tauten._model.deadline import look
from tauten._model.kinds import MEMBER
from tauten._model.model import Model
from tauten._presolve.views import Views

MOST_VALUES = 4096
_WIDEST_BOUND = 2**60


def strides_of(sizes: Ints) -> Ints:
    strides = np.ones_like(sizes)
    strides[:, :-1] = np.cumprod(sizes[:, :0:-1], axis=1)[:, ::-1]
    return strides


def widened(scopes: Ints, width: int) -> Ints:
    padding = np.zeros((len(scopes), width - scopes.shape[1]), np.int64)
    return np.concatenate([padding, scopes], axis=1)


def distinct_rows(matrix: Ints) -> tuple[Ints, Ints]:
    """One position for each distinct row, and for every row the number of its kind among those."""
    varying = matrix[:, (matrix != matrix[:1]).any(axis=0)]
    look()
    order = lexical_order(varying.T) if varying.size else np.arange(len(matrix))
    is_first, ordered = np.ones(len(matrix), bool), varying[order]
    look()
    is_first[1:] = (ordered[1:] != ordered[:-1]).any(axis=1)
    kind = np.empty(len(matrix), np.int64)
    kind[order] = np.cumsum(is_first) - 1
    return order[is_first], kind


class Terms:
    """The arrays hold for base variables."""

    def __init__(self, model: Model, views: Views) -> None:
        self.views = views
        self.is_open: Mask = views.lower < views.upper
        is_moderate = (np.abs(views.lower) < _WIDEST_BOUND) & (np.abs(views.upper) < _WIDEST_BOUND)
        self.sizes: Ints = np.where(self.is_open, np.where(is_moderate, views.upper - views.lower + 1, 0), 1)
        """How many values a root has; 0 if they are too many to list."""
        self.sizes[self.sizes > MOST_VALUES] = 0
        self.scopes: Ints = (np.arange(model.variable_count) * self.is_open)[:, None]
        self.is_folded: Mask = np.zeros(model.variable_count, bool)
        self.starts: Ints = np.zeros(model.variable_count, np.int64)
        self.shifts: Ints = views.lower.copy()
        self.pool: Ints = np.arange(MOST_VALUES)
        """A variable's table is `pool[start:] + shift`."""
        self._list_holed_domains(model, is_moderate)

    def values_of(self, root: int) -> Ints:
        return ints(self.pool[self.starts[root] : self.starts[root] + self.sizes[root]] + self.shifts[root])

    def table_of(self, base: int) -> Ints:
        count = self.sizes[self.scopes[base]].prod()
        return ints(self.pool[self.starts[base] : self.starts[base] + count] + self.shifts[base])

    def values_at(self, variables: Ints, positions: Ints, column_of: Ints) -> Ints:
        """The variables' values, for rows that hold each root's place in its domain at `column_of[root]`."""
        bases = self.views.base[variables]
        scopes = self.scopes[bases]
        strides = strides_of(self.sizes[scopes]) * (scopes > 0)
        index = np.tile(self.starts[bases], (len(positions), 1))
        for place in np.flatnonzero(strides.any(axis=0)):
            index += positions[:, column_of[scopes[:, place]]] * strides[:, place]
        values = self.pool[index] + self.shifts[bases]
        return ints(values * self.views.sign[variables] + self.views.offset[variables])

    def joint_scopes(self, bases: Ints) -> Ints:
        """For each row of variables, the roots that they depend on."""
        roots = np.sort(widened(self.scopes[bases].reshape(len(bases), -1), bases[0].size * self.width + 1))
        roots[:, 1:] *= roots[:, 1:] != roots[:, :-1]
        roots.sort()
        return trimmed(roots)

    @property
    def width(self) -> int:
        return int(self.scopes.shape[1])

    def tuple_counts(self, scopes: Ints) -> NDArray[np.float64]:
        """0 where a domain is not listed."""
        with np.errstate(over="ignore", invalid="ignore"):
            return np.asarray(self.sizes[scopes].prod(axis=1, dtype=np.float64))

    def define(self, bases: Ints, scopes: Ints, starts: Ints, values: Ints) -> None:
        """`starts` point into `values`."""
        if scopes.shape[1] > self.width:
            self.scopes = widened(self.scopes, scopes.shape[1])
        self.scopes[bases] = widened(scopes, self.width)
        self.is_folded[bases] = True
        self.starts[bases], self.shifts[bases] = starts + len(self.pool), 0
        self.pool = np.concatenate([self.pool, values])

    def _list_holed_domains(self, model: Model, is_moderate: Mask) -> None:
        views, parts, used = self.views, [self.pool], len(self.pool)
        known: dict[bytes, tuple[int, int]] = {}
        for block in model.blocks_of(MEMBER):
            x = block.scalars("x")
            usable = model.unconditional(block) & (self.is_open & is_moderate)[views.base[x]]
            rows = np.flatnonzero(usable)[:MOST_VALUES]
            for row, variable in zip(rows.tolist(), x[rows].tolist(), strict=True):
                base, sign, offset = views.base[variable], views.sign[variable], views.offset[variable]
                ends = block.lists("ends").row(row)
                key = ends.tobytes() + ints([sign, offset, views.lower[base], views.upper[base]]).tobytes()
                if key not in known:
                    least, most = sorted(sign * end[base] + offset for end in (views.lower, views.upper))
                    values = np.sort(sign * (_values_in(ends, least, most) - offset))
                    known[key] = used, len(values)
                    parts.append(values)
                    used += len(values)
                start, size = known[key]
                if size and not 0 < self.sizes[base] <= size:
                    self.starts[base], self.sizes[base], self.shifts[base] = start, size, 0
        self.pool = np.concatenate(parts)


def trimmed(scopes: Ints) -> Ints:
    """Without the columns that are all padding, but for one."""
    return scopes[:, -max(1, int(np.count_nonzero(scopes.any(axis=0)))) :]


def _values_in(ends: Ints, least: int, most: int) -> Ints:
    """Nothing, if they are too many."""
    firsts, lasts = np.clip(ends[::2], least, most + 1), np.clip(ends[1::2], least - 1, most)
    lengths = np.maximum(lasts - firsts + 1, 0)
    return spread(firsts, lengths) if lengths.sum() <= MOST_VALUES else ints([])
