"""The linear program on the arcs of routes, in which all the depots are one (Laporte, Nobert and Desrochers,
1985). Where costs are symmetric, a column is an edge.

The simplex has only the cheap columns. Its duals are rounded, and the bound is then worked out exactly over
all the arcs, so it holds whichever columns were left out and whatever the simplex did.

A cut is a sum of terms, each the arcs from one set to another, so that it is known for any arc.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from tauten._kernel import Simplex
from tauten._model import tuning
from tauten._model.columns import LARGEST, Ints, Mask, Ragged
from tauten._model.deadline import look, looking
from tauten._structure.routes.view import Routes

Floats: TypeAlias = NDArray[np.float64]
Branches: TypeAlias = Mapping[tuple[int, int], tuple[int, int]]
"""The least and the most for some arcs."""
_EXACT = 2.0**52


@dataclass(eq=False)
class Cut:
    tails: Mask
    heads: Mask
    """By term and node."""
    limit: int
    idle: int = 0


class ArcProgram:
    """The last node is the depot. An arc from a node to itself is a skip, or a vehicle that stays at home."""

    def __init__(self, routes: Routes) -> None:
        size, (starts, ends) = routes.customers, np.unique(routes.vehicles, axis=0).T
        costs = np.empty((size + 1,) * 2, np.int64)
        costs[:size, :size], costs[size, size] = (
            routes.costs[:size, :size],
            routes.costs[np.ix_(starts, ends)].min(),
        )
        costs[size, :size], costs[:size, size] = (
            routes.costs[starts, :size].min(axis=0),
            routes.costs[:size, ends].min(axis=1),
        )
        costs[range(size), range(size)] = routes.skips
        self.has_skips = bool((routes.skips < routes.forbidden).any())
        self.is_symmetric = np.array_equal(costs, costs.T) and not self.has_skips
        self.upper: Ints = (costs < routes.forbidden).astype(np.int64)
        self.costs = (costs * self.upper).astype(float)
        self.upper[size, size] *= len(routes.vehicles) - routes.least_used
        self._degrees = np.append(np.ones(size), len(routes.vehicles))
        if self.is_symmetric:
            self.upper[:size, size] *= 2
            self.upper = np.triu(self.upper)
        self._penalty = 4 * (float(np.abs(self.costs).max()) + 1) * math.sqrt(size)
        self.cuts: list[Cut] = []
        self.ticks = 4 * costs.size
        self._past_ticks = 0
        ranked = np.where(costs < routes.forbidden, costs, LARGEST)
        self._is_column = np.eye(size + 1, dtype=bool)
        self._is_column[size] = self._is_column[:, size] = True
        self._add_cheapest(ranked, tuning.FIRST_ARCS // 2)
        self._build()

    def _add_cheapest(self, merit: Ints | Floats, count: int) -> None:
        nodes, count = np.arange(len(merit))[:, None], min(count, len(merit) - 1)
        self._is_column[nodes, np.argpartition(merit, count, axis=1)[:, : count + 1]] = True
        self._is_column[np.argpartition(merit.T, count, axis=1)[:, : count + 1], nodes] = True

    def _build(self) -> None:
        """Each row has a dear column of its own, or one for all the cuts, so there is always a solution."""
        self.tails, self.heads = np.nonzero(self._is_column & (self.upper > 0))
        self._simplex = simplex = Simplex()
        arcs, count = (self.tails, self.heads), len(self.upper)
        for upper, cost in zip(self.upper[arcs].tolist(), self.costs[arcs].tolist(), strict=True):
            simplex.add_column(0, upper, cost)
        self._columns = {
            arc: column for column, arc in enumerate(zip(*(each.tolist() for each in arcs), strict=True))
        }
        self._spare = simplex.add_column(0, math.inf, self._penalty)
        columns, ends = (
            np.tile(np.arange(len(self.tails)), 2),
            np.concatenate([self.tails, self.heads + count * (not self.is_symmetric)]),
        )
        sides = 2 * self._degrees if self.is_symmetric else np.tile(self._degrees, 2)
        members = Ragged.of_pairs(ends, columns, len(sides))
        weights = 1.0 + (self.is_symmetric & (self.tails == self.heads))
        for row, side in looking(enumerate(sides.tolist())):
            own = members.row(row)
            slack = [(simplex.add_column(0, math.inf, self._penalty), 1.0)]
            simplex.add_row([*zip(own.tolist(), weights[own].tolist(), strict=True), *slack], side, side)
        self._first_cut, cuts, self.cuts = len(sides), self.cuts, []
        self._branches: Branches = {}
        self._past_ticks = 0
        self.ticks += 300 * len(self.tails)
        self.add_cuts(cuts)

    def coefficients(self, cut: Cut, columns: Ints | slice = slice(None)) -> Ints:
        return np.asarray((cut.tails[:, self.tails[columns]] & cut.heads[:, self.heads[columns]]).sum(axis=0))

    def add_cuts(self, cuts: list[Cut]) -> None:
        for cut in looking(cuts):
            coefficients = self.coefficients(cut)
            columns = np.flatnonzero(coefficients)
            self._simplex.add_row(
                [*zip(columns.tolist(), coefficients[columns].tolist(), strict=True), (self._spare, -1)],
                -math.inf,
                cut.limit,
            )
            self.ticks += 3000 + 20 * len(columns) + len(self.tails) * len(cut.tails) // 2
        self.cuts += cuts

    def drop_idle_cuts(self) -> None:
        for row, cut in enumerate(self.cuts, self._first_cut):
            cut.idle = cut.idle + 1 if self._simplex.is_slack_basic(row) else 0
        idle = [row for row, cut in enumerate(self.cuts, self._first_cut) if cut.idle > tuning.CUT_PATIENCE]
        if 4 * len(idle) > len(self.cuts):
            self._simplex.remove_rows(idle)
            self.cuts = [cut for cut in self.cuts if cut.idle <= tuning.CUT_PATIENCE]

    def impose(self, branches: Branches) -> None:
        for arc in self._branches.keys() | branches.keys():
            if arc in self._columns and self._branches.get(arc) != branches.get(arc):
                self._simplex.set_bounds(self._columns[arc], *branches.get(arc, (0, int(self.upper[arc]))))
        self._branches = branches

    def solve(self, ticks: int = LARGEST, pivots: int = LARGEST, cutoff: float = math.inf) -> bool:
        """Returns whether it has ended."""
        status = self._simplex.solve(min(ticks, 2**60), min(pivots, 2**30), cutoff)
        self.ticks += 2000 + (self._simplex.ticks() - self._past_ticks) // 2
        self._past_ticks = self._simplex.ticks()
        return status != "paused"

    def values(self) -> Floats:
        return self._simplex.values()[: len(self.tails)]

    def excess(self) -> float:
        """By which the point may exceed any cut, at a penalty."""
        return float(self._simplex.values()[self._spare])

    def objective(self) -> float:
        return self._simplex.objective()

    def trial(self, branches: Branches, cutoff: float) -> float:
        """The bound, roughly, under these in place of the present ones."""
        present = self._branches
        self._simplex.save()
        self.impose(branches)
        self.solve(pivots=2 * tuning.TRIAL_PIVOTS, cutoff=cutoff)
        found, self._branches = self.objective(), present
        self._simplex.restore()
        return found

    def bound(self) -> tuple[float, Floats] | None:
        """With the reduced costs. Both are exact: all is in multiples of a power of two, within 53 bits."""
        look()
        duals, count = np.nan_to_num(self._simplex.duals(), posinf=0, neginf=0), len(self.upper)
        prices = np.maximum(-duals[self._first_cut :], 0)
        terms = np.fromiter((len(cut.tails) + abs(cut.limit) for cut in self.cuts), float, len(self.cuts))
        reach = (
            (self._penalty + 4 * np.abs(duals).max() + prices @ terms + 1)
            * 4
            * float(self.upper.sum() + self._degrees.sum())
        )
        if reach >= _EXACT:
            return None
        unit = 2.0 ** math.ceil(math.log2(reach / _EXACT))
        duals, prices = np.rint(duals / unit) * unit, np.rint(prices / unit) * unit
        leaving, entering = duals[:count], duals[self._first_cut - count : self._first_cut]
        reduced, total = self.costs - leaving[:, None] - entering, float((leaving + entering) @ self._degrees)
        active = [(cut, price) for cut, price in zip(self.cuts, prices.tolist(), strict=True) if price]
        if active:
            tails, heads = (
                np.vstack([cut.tails * price for cut, price in active]),
                np.vstack([cut.heads for cut, _ in active]),
            )
            reduced += tails.T @ heads.astype(float)
            total -= sum(price * cut.limit for cut, price in active)
            self.ticks += tails.size * count // 40 + 500 * len(active)
        ends = self.upper * (reduced < 0)
        for arc, (least, most) in self._branches.items():
            ends[arc] = most if reduced[arc] < 0 else least
        self.ticks += 8000 + 2 * reduced.size
        return total + float((reduced * ends).sum()), reduced

    def price(self, reduced: Floats) -> bool:
        """Takes in the missing arcs that would lower the cost, if there are any, and others that nearly
        would."""
        merit = np.where(self._is_column | (self.upper == 0), math.inf, reduced)
        if merit.min() > -1e-6:
            return False
        before, branches = self._is_column.copy(), self._branches
        self._add_cheapest(np.minimum(merit, merit.T) if self.is_symmetric else merit, 1)
        self._is_column = before | (self._is_column & (merit < -merit.min()))
        self._is_column[np.unravel_index(merit.argmin(), merit.shape)] = True
        self._build()
        self.impose(branches)
        return True

    def remove_dear_arcs(self, reduced: Floats, gap: float) -> None:
        """At the root: those that cost more than is left below the ceiling. If few stay, all get columns."""
        before = np.count_nonzero(self.upper)
        self.upper = self.upper * (reduced <= gap)
        left = np.count_nonzero(self.upper)
        if left < 0.7 * before and left <= 3 * len(self.tails):
            self._is_column[:] = True
            self._build()
