"""Runs a model to its end, a slice of work at a time."""

from __future__ import annotations

from collections import Counter
from collections.abc import Generator, Iterator
from contextlib import closing
from dataclasses import replace
from typing import Protocol

import numpy as np

from tauten._columns import LARGEST, Ints, Ragged, ints
from tauten._errors import KernelLimit, SearchCutShort
from tauten._kernel import SharedTables
from tauten._kinds import Relation
from tauten._loading import Blueprint, no_solutions, prepare
from tauten._model import TRUE, Model
from tauten._options import Settings
from tauten._portfolio.role import Role
from tauten._portfolio.solo import Solo
from tauten._search import StatedSearch
from tauten._unbounded.box import RADII, Box, make_box


class _Search(Protocol):
    """One thread, several, or a cluster."""

    @property
    def exhausted(self) -> bool: ...
    @property
    def bound(self) -> int | None:
        """On the objective, negated if it is maximised, of any solution still to come."""

    @property
    def counts(self) -> dict[str, int]: ...
    @property
    def strategy(self) -> str: ...
    def advance(self, most_solutions: int) -> Ints: ...
    def close(self) -> None: ...


def _start_search(blueprint: Blueprint, enumerates: bool) -> _Search:
    settings = blueprint.settings
    if settings.cluster:
        from tauten._parallel.cluster import ClusterSearch

        return ClusterSearch(blueprint, enumerates)
    if settings.threads > 1:
        from tauten._parallel.team import Team

        return Team(blueprint, enumerates)
    return Solo(blueprint, SharedTables(), settings.seed, Role())


class Solver:
    def __init__(
        self, model: Model, stated: StatedSearch, settings: Settings, solution_limit: int | None
    ) -> None:
        self._model = model
        self._stated = stated
        self._settings = settings
        self._solutions_left = LARGEST if solution_limit is None else solution_limit
        self._enumerates = model.objective is None and solution_limit != 1
        self._seen: set[bytes] = set()

        self.complete = False
        """Whether it is proved that there is no further, or no better, solution."""
        self.objective: int | None = None
        self.objective_bound: int | None = None
        self.counts: dict[str, int] = {}
        self.warnings: list[str] = []
        self.strategy = ""

    def slices(self) -> Generator[Ints, None, None]:
        """Yields each slice's new or improving solutions as rows: the outputs, then any objective.

        The first slice is empty, and marks the start of the search.
        """
        try:
            yield from self._search_boxes()
        except SearchCutShort as reason:
            self.warnings.append(str(reason))

    def _search_boxes(self) -> Iterator[Ints]:
        for radius in RADII:
            box = make_box(self._improving_model(), radius)
            try:
                if not (yield from self._search_box(box)):
                    return
            except KernelLimit:
                # It is the made-up bounds that are too wide for the kernel, not the model's own.
                if radius == RADII[0]:
                    raise
                break
            self.complete = box.is_exact or (yield from self._is_nothing_outside(radius))
            if self.complete:
                self.objective_bound = self.objective
                return
        self.warnings.append(
            "the search covered all the values that it can hold, but the model has integers without "
            "bounds, so it is not known to be complete; give them domains"
        )

    def _search_box(self, box: Box) -> Generator[Ints, None, bool]:
        """Returns whether the box was exhausted."""
        stated, settings = self._stated, self._settings
        if not box.is_exact:
            settings = replace(settings, free_search=settings.free_search or not stated.phases)
            stated = replace(stated, phases=stated.phases + box.phases())
        for solutions, exhausted, bound in self._run(box.model, stated, settings):
            if self._model.objective is None:
                if len(self._model.unbounded) and (self._seen or not box.is_exact):
                    solutions = self._unseen(solutions)
                    self._seen.update(row.tobytes() for row in solutions)
            else:
                self.objective = int(solutions[-1, -1]) if len(solutions) else self.objective
                self._note_bound(bound if box.is_exact else None)
            self._solutions_left -= len(solutions)
            yield solutions
            if self._solutions_left <= 0:
                return False
            if exhausted:
                break
        return True

    def _note_bound(self, least: int | None) -> None:
        sign = -1 if self._model.maximise else 1
        if least is not None:
            self.objective_bound = sign * min(
                least, LARGEST if self.objective is None else sign * self.objective
            )

    def _is_nothing_outside(self, radius: int) -> Generator[Ints, None, bool]:
        from tauten._unbounded.relaxation import relax

        box = make_box(self._improving_model(), radius)
        relaxed = replace(relax(box), objective=None)
        is_clamped = np.isin(relaxed.outputs, list(box.made_up_lower | box.made_up_upper))
        outputs = relaxed.outputs[is_clamped]
        for solutions, _, _ in self._run(
            relaxed, StatedSearch(box.phases()), replace(self._settings, free_search=True)
        ):
            values = solutions[:, is_clamped]
            on_edge = (values == relaxed.lower[outputs]) & np.isin(outputs, list(box.made_up_lower))
            on_edge |= (values == relaxed.upper[outputs]) & np.isin(outputs, list(box.made_up_upper))
            if on_edge.any() or len(self._unseen(solutions)):
                return False
            yield no_solutions(self._model)
        return True

    def _run(
        self, model: Model, stated: StatedSearch, settings: Settings
    ) -> Iterator[tuple[Ints, bool, int | None]]:
        # Freeing a large kernel takes long, so it is kept until the caller has printed the answer.
        search = self._search = _start_search(prepare(model, stated, settings), self._enumerates)
        earlier = Counter(self.counts)
        with closing(search):
            yield no_solutions(model), False, None
            while not search.exhausted:
                solutions = search.advance(self._solutions_left)
                self.counts = {name: earlier[name] + value for name, value in search.counts.items()}
                self.strategy = search.strategy
                yield solutions, search.exhausted, search.bound

    def _unseen(self, solutions: Ints) -> Ints:
        return ints(solutions[[row.tobytes() not in self._seen for row in solutions]])

    def _improving_model(self) -> Model:
        if self._model.objective is None or self.objective is None:
            return self._model
        model = self._model.copy()
        sign = -1 if model.maximise else 1
        model.add_sums(
            Ragged.of_rows([[self._model.objective, TRUE]]),
            Ragged.of_rows([[sign, 1]]),
            Relation.AT_MOST,
            ints([sign * self.objective]),
        )
        return model
