"""Lex-leader constraints (Crawford, Ginsberg, Luks and Roy, 1996) for the swaps found: a solution must
come no later than its image, in one order of the variables. For two values that is value precedence (Law and
Lee, 2004). The order and each variable's direction are the search annotation's, so the two agree.

What the model breaks itself is no symmetry of it, so nothing is broken twice.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from tauten._model import kinds, tuning
from tauten._model.annotations import StatedSearch, ValueChoice
from tauten._model.columns import Ints, Mask, Ragged, ints
from tauten._model.deadline import looking
from tauten._model.model import Model
from tauten._presolve.symmetry.graph import Graph
from tauten._presolve.symmetry.swaps import Swaps
from tauten._presolve.views import Views

_HIGH_FIRST = (ValueChoice.INDOMAIN_MAX, ValueChoice.INDOMAIN_REVERSE_SPLIT, ValueChoice.OUTDOMAIN_MIN)


class Breaking:
    def __init__(self, model: Model, views: Views, stated: StatedSearch, is_defined: Mask) -> None:
        self._graph = graph = Graph(model, views)
        self._is_high_first = np.zeros(model.variable_count, bool)
        for phase in reversed(stated.phases):
            is_high = (phase.value_choice in _HIGH_FIRST) == (views.sign[phase.variables] > 0)
            self._is_high_first[views.base[phase.variables]] = is_high
        lists = [*(phase.variables for phase in stated.phases), np.flatnonzero(graph.classes >= 0)]
        listed = views.base[np.concatenate([*lists, np.flatnonzero(~is_defined), np.flatnonzero(is_defined)])]
        order = listed[np.sort(np.unique(listed, return_index=True)[1])]
        # A variable that no constraint has is no trouble to the search.
        self._order = order[(graph.is_open & np.isin(np.arange(model.variable_count), graph.edges[1]))[order]]
        self._decisions = self._order[~is_defined[self._order]]
        self._known: dict[int, dict[frozenset[int], tuple[Ints, Ints]]] = {}
        """The swaps, by the first decision that they move and by all of those: which variables go where."""
        self.ticks = 60 * graph.edges.shape[1] + tuning.SLICE_TICKS // 10

    def steps(self) -> Iterator[Model | None]:
        """After each attempt, any constraint that it gave."""
        graph = self._graph
        named = np.flatnonzero(graph.classes >= 0)
        if len(named):
            for image, first, second in self._swaps(named, graph.value_vertices):
                yield None if image is None else self._precedence(image, first, second)
        for image, _, _ in self._swaps(graph.value_vertices, self._decisions):
            yield None if image is None else self._lex(image)
            if image is not None:
                yield from map(self._lex, self._carried(image[: len(self._is_high_first)]))

    def _carried(self, image: Ints) -> Iterator[Ints]:
        """The swaps inside one group, as this swap of groups carries them to the other. Their variables are
        now in one orbit, so the search would not try them."""
        moved = self._decisions[image[self._decisions] != self._decisions].tolist()
        self.ticks += len(image) + 50 * len(moved)
        outer = frozenset(moved)
        inner = [each for first in moved for each in self._known.get(first, {}).items() if each[0] < outer]
        self._is_new(image)
        for decisions, (sources, targets) in looking(inner):
            if decisions.isdisjoint(image[list(decisions)].tolist()):
                carried = np.arange(len(image))
                carried[image[sources]] = image[targets]
                self.ticks += 2 * len(image) + 2000
                if self._is_new(carried):
                    yield carried

    def _is_new(self, image: Ints) -> bool:
        """And remembers it."""
        moved = self._decisions[image[self._decisions] != self._decisions].tolist()
        known = self._known.setdefault(moved[0], {})
        if is_new := frozenset(moved) not in known:
            sources = np.flatnonzero(image != np.arange(len(image)))
            known[frozenset(moved)] = sources, image[sources]
        return is_new

    def _swaps(self, pinned: Ints, candidates: Ints) -> Iterator[tuple[Ints | None, int, int]]:
        colours = self._graph.colours.copy()
        colours[pinned] = -1 - np.arange(len(pinned))
        swaps = Swaps(colours, self._graph.edges)
        orbits = np.arange(len(colours))
        places = np.zeros(len(colours), np.int64)
        places[candidates] = np.arange(len(candidates))
        leaders: dict[int, list[int]] = {}
        misses: dict[int, int] = {}
        for vertex, cell in looking(zip(candidates.tolist(), swaps.cells[candidates].tolist(), strict=True)):
            earlier = leaders.setdefault(cell, [])
            if misses.get(cell, 0) >= tuning.MOST_MISSED_SWAPS or (orbits[earlier] == orbits[vertex]).any():
                continue
            # At the start of a matrix's next row, the first of the cell gives the swap that moves least.
            partners = list(dict.fromkeys(earlier[-1:] + earlier[:1]))
            earlier.append(vertex)
            best: tuple[tuple[int, int], int, Ints] | None = None
            for partner in partners:
                if (image := swaps.swapping(partner, vertex)) is not None:
                    moved = int(np.count_nonzero(image[candidates] != candidates))
                    # One that keeps the order within the rows compares like with like.
                    rank = moved, int(np.count_nonzero(np.diff(places[image[candidates]]) < 0))
                    best = best if best and best[0] <= rank else (rank, partner, image)
                    if moved == 2:
                        break
            self.ticks, swaps.ticks = self.ticks + swaps.ticks, 0
            misses[cell] = 0 if best or not partners else misses[cell] + 1
            while best and (orbits[best[2]] != orbits).any():
                lowest = np.arange(len(orbits))
                np.minimum.at(lowest, orbits, orbits[best[2]])
                orbits = lowest[lowest[orbits]]
            if partners:
                yield (best[2], best[1], vertex) if best else (None, vertex, vertex)
        self.ticks += swaps.ticks

    def _lex(self, image: Ints) -> Model | None:
        places = np.zeros(len(image), np.int64)
        places[self._order] = np.arange(len(self._order))
        moved = self._order[image[self._order] != self._order]
        # The second of a swapped pair can add nothing.
        is_repeat = (image[image[moved]] == moved) & (places[image[moved]] < places[moved])
        moved = moved[~is_repeat]
        is_high = self._is_high_first[moved]
        lesser, greater = np.where(is_high, image[moved], moved), np.where(is_high, moved, image[moved])
        added = Model()
        added.add(kinds.LEX, lesser=Ragged.of_rows([lesser]), greater=Ragged.of_rows([greater]), is_strict=0)
        return added if len(moved) else None

    def _precedence(self, image: Ints, first: int, second: int) -> Model | None:
        graph = self._graph
        moved = np.flatnonzero(image[graph.value_vertices] != graph.value_vertices)
        if graph.value_vertices[moved].tolist() != [first, second]:
            return None
        is_own = graph.classes[self._order] == graph.value_classes[moved[0]]
        affected = self._order[is_own | (image[self._order] != self._order)]
        if not len(affected):
            return None
        is_high = self._is_high_first[affected]
        is_alike = (graph.classes[affected] == graph.value_classes[moved[0]]) & (is_high == is_high[0])
        variables = affected[np.logical_and.accumulate(is_alike)]
        values = ints(graph.values.values[moved[::-1] if is_high[0] else moved])
        added = Model()
        added.add(kinds.PRECEDENCE, values=Ragged.of_rows([values]), variables=Ragged.of_rows([variables]))
        return added if len(variables) else None
