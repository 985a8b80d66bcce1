"""Cuts for the program on arcs: too few routes through a set, blossoms on a tour (Padberg and Hong, 1980),
and paths on which a quantity leaves its range (Ascheuer, Fischetti and Grötschel, 2000)."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from tauten._engines.routes.base import fleet_of
from tauten._engines.routes.program import ArcProgram, Cut, Floats
from tauten._kernel import CrowdedSets
from tauten._model import tuning
from tauten._model.columns import Ints, Mask, components, ints
from tauten._model.deadline import lookout
from tauten._structure.routes.view import UNBOUND, Quantity, Routes

_NEARLY = 1e-6
_LEAST_VIOLATION = 0.01


class Cuts:
    def __init__(self, routes: Routes, program: ArcProgram) -> None:
        self._routes, self._program, self._size = routes, program, routes.customers
        self._demands, self._capacity = np.zeros(self._size, np.int64), 1
        for quantity in routes.quantities * (not program.has_skips):
            self._consider_demands(quantity)
        # Where costs are symmetric there are no windows, and the demands say nearly all.
        timed = replace(
            routes, quantities=routes.quantities * (not (program.has_skips or program.is_symmetric))
        )
        self._crowded = CrowdedSets(fleet_of(timed), ints(self._demands), self._capacity, lookout())
        self._quantities = [
            (each.rises, each.lows.tolist(), each.highs.tolist()) for each in routes.quantities
        ]

    def _consider_demands(self, quantity: Quantity) -> None:
        """A customer demands its least rise in, or out. Those of any path fit in the quantity's range."""
        size = self._size
        rises = np.where(
            self._routes.costs[:size, :size] < self._routes.forbidden, quantity.rises[:size, :size], -UNBOUND
        )
        lows, highs = quantity.lows[:size], quantity.highs[:size]
        if rises.min() == UNBOUND or (lows > highs).any():
            return
        for axis in (0, 1):
            demands = rises.min(axis=axis)
            # One that has no such arc can only be at that end of a path.
            demands = np.where(
                demands < -UNBOUND, demands, highs.max() - highs if axis else lows - lows.min()
            )
            capacity = int((highs + axis * demands).max() - (lows - (1 - axis) * demands).min())
            if capacity > 0 and int(demands.sum()) * self._capacity > int(self._demands.sum()) * capacity:
                self._demands, self._capacity = demands, capacity

    def violated(self, values: Floats) -> list[Cut]:
        program, support = self._program, np.flatnonzero(values > _NEARLY)
        tails, heads, values = program.tails[support], program.heads[support], values[support]
        cuts = list(self._sets(tails, heads, values))
        if not cuts and len(self._routes.vehicles) == 1 and program.is_symmetric:
            cuts += self._blossoms(tails, heads, values)
        if not program.is_symmetric:
            cuts += self._paths(tails, heads, values)
        excess = program.excess()
        depths = [program.coefficients(cut, support) @ values - cut.limit - excess for cut in cuts]
        program.ticks += 10_000 + 2000 * len(cuts)
        order = sorted(range(len(cuts)), key=lambda k: -depths[k] / np.sqrt(cuts[k].heads.sum()))
        return [cuts[k] for k in order[: tuning.MOST_ROWS_ADDED // 4] if depths[k] > _LEAST_VIOLATION]

    def _sets(self, tails: Ints, heads: Ints, values: Floats) -> Iterator[Cut]:
        size, is_inner = self._size, np.maximum(tails, heads) < self._size
        before = self._crowded.ticks()
        found = self._crowded.find(tails[is_inner], heads[is_inner], values[is_inner])
        self._program.ticks += self._crowded.ticks() - before
        skips = np.zeros(size + 1)
        skips[tails[tails == heads]] = values[tails == heads]
        for members, routes in {np.sort(each[0]).tobytes(): each for each in found}.values():
            inside, count = np.zeros(size + 1, bool), len(members)
            inside[members] = True
            if self._program.has_skips:
                # All the skips count but one, since the set need not be entered if all are skipped.
                own = np.arange(size + 1) == np.where(inside, skips, 2).argmin()
                yield Cut(np.stack([inside & ~own, own]), np.stack([inside, inside & ~own]), count - 1)
                continue
            if routes == 1 == len(self._routes.vehicles) and 2 * count > size + 1:
                inside, count = ~inside, size + 1 - count
            yield Cut(inside[None], inside[None], count - routes)

    def _blossoms(self, tails: Ints, heads: Ints, values: Floats) -> Iterator[Cut]:
        """A handle is a component of the fractional edges, and its teeth are the whole edges that leave
        it."""
        nodes = np.arange(self._size + 1)
        for least in (_NEARLY, 0.3):
            is_part = (values > least) & (values < 1 - least)
            labels = components(len(nodes), tails[is_part], heads[is_part])
            for label in np.unique(labels[tails[is_part]]).tolist():
                handle = labels == label
                teeth = np.flatnonzero((handle[tails] != handle[heads]) & (values >= 1 - least))
                if len(teeth) % 2 and len(teeth) > 1:
                    rows, columns = (
                        np.vstack([handle, each[teeth, None] == nodes]) for each in (tails, heads)
                    )
                    yield Cut(rows, columns, int(handle.sum()) + len(teeth) // 2)

    def _paths(self, tails: Ints, heads: Ints, values: Floats) -> Iterator[Cut]:
        """All the forward arcs among a path's customers cannot add up to the path."""
        size, nodes = self._size, np.arange(self._size + 1)
        leaving: list[dict[int, float]] = [{} for _ in nodes]
        for tail, head, value in zip(tails.tolist(), heads.tolist(), values.tolist(), strict=True):
            if tail != head and head < size:
                leaving[tail][head] = value
        for rises, lows, highs in self._quantities:
            stack, steps = [([first], lows[first], 0.0) for first in range(size)], 0
            while stack and (steps := steps + 1) < tuning.MOST_ROWS_ADDED * size:
                path, amount, lack = stack.pop()
                for head in leaving[path[-1]].keys() - set(path):
                    missing = lack + 1 - sum(leaving[tail].get(head, 0) for tail in path)
                    least = max(lows[head], amount + int(rises[path[-1], head]))
                    if missing < 1 - 5 * _LEAST_VIOLATION and least <= highs[head]:
                        stack.append(([*path, head], least, missing))
                    elif missing < 1 - 5 * _LEAST_VIOLATION:
                        members: Mask = ints([*path, head])[:, None] == nodes
                        yield Cut(members[:-1], np.cumsum(members[:0:-1], axis=0)[::-1] > 0, len(path) - 1)
            self._program.ticks += 500 * steps
