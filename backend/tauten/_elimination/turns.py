"""Gives slices of work to search and elimination, and keeps what they find and prove between them."""

from __future__ import annotations

import itertools
from collections import Counter
from collections.abc import Generator, Iterable, Iterator

from tauten._columns import LARGEST, Ints
from tauten._elimination.reduction import Reduction
from tauten._elimination.runs import CountRun, MethodRun, Run, SearchRun
from tauten._errors import TautenError
from tauten._loading import no_solutions
from tauten._model import Model
from tauten._options import Settings
from tauten._search import StatedSearch
from tauten._solver import Solver


class TurnTaker:
    """Its subclass decides whose turn it is."""

    def __init__(
        self, model: Model, stated: StatedSearch, settings: Settings, solution_limit: int | None
    ) -> None:
        """A limit of 0 asks for no solution to be reported, and goes with `settings.count`."""
        if settings.count and model.objective is not None:
            raise TautenError(
                "--count counts the solutions of a satisfaction problem; this one has an objective"
            )
        self._model = model
        self._stated = stated
        self._settings = settings
        self._only_counts = solution_limit == 0
        self._limit = solution_limit or None
        self._enumerates = model.objective is None and (self._limit != 1 or settings.count)
        self._sign = -1 if model.maximise else 1
        self._runs: list[Run] = []
        self._search_run: SearchRun | None = None
        self._warnings: list[str] = []
        self._found = 0
        self._is_stopped = False

        self.complete = False
        self.objective: int | None = None
        self.objective_bound: int | None = None
        self.strategy = ""

    @property
    def warnings(self) -> list[str]:
        return self._warnings + (self._search_run.warnings if self._search_run else [])

    @property
    def counts(self) -> dict[str, int]:
        counts = Counter({"nodes": 0, "failures": 0, "eliminatedVariables": 0, "storedTuples": 0})
        for run in self._runs:
            counts.update(run.counts)
        counts["eliminatedVariables"] = max(
            (run.counts.get("eliminatedVariables", 0) for run in self._runs), default=0
        )
        return dict(counts) | (
            {"solutionCount": self._found} if self._settings.count and self.complete else {}
        )

    def _search(self, reduction: Reduction | None = None) -> SearchRun:
        """The one search, started when first asked for, and started again only on a reduction."""
        if reduction or not self._search_run:
            self._close_search()
            model = reduction.model(self.objective) if reduction else self._model
            # Next to another method, not all of its solutions are improvements, so the limit is kept here.
            limit = self._limit if self._model.objective is None else None
            self._search_run = SearchRun(
                self._model, Solver(model, self._stated, self._settings, limit), reduction
            )
        return self._search_run

    def _close_search(self) -> None:
        if self._search_run:
            self._search_run.close()

    def _take_turns(self, runs: Iterable[Run], repeat: bool = True) -> Iterator[Ints]:
        """Gives a slice to each in turn, until one is over."""
        for run in itertools.cycle(runs) if repeat else runs:
            if self._is_stopped:
                return
            yield self._accept(run, self._advance(run))

    def _advance(self, run: Run) -> Ints:
        if run not in self._runs:
            self._runs.append(run)
        return run.advance((self._limit or LARGEST) - self._found, self.objective)

    def _accept(self, run: Run, solutions: Ints) -> Ints:
        if self.objective is not None:
            solutions = solutions[self._sign * solutions[:, -1] < self._sign * self.objective]
        is_cut = self._limit is not None and self._found + len(solutions) > self._limit
        solutions = solutions[: (self._limit or LARGEST) - self._found]
        self._found += run.total if isinstance(run, CountRun) else len(solutions)
        if self._model.objective is not None and len(solutions):
            self.objective = int(solutions[-1, -1])
        self._note_bound(run.bound)
        self.strategy = run.strategy
        is_optimal = self.objective is not None and self.objective == self.objective_bound
        self.complete = (run.is_complete and not is_cut) or is_optimal
        if self.complete:
            self.objective_bound = self.objective
        self._is_stopped = self.complete or run.is_over or self._found == self._limit
        return no_solutions(self._model) if self._only_counts else solutions

    def _note_bound(self, bound: int | None) -> None:
        known = [self._sign * each for each in (bound, self.objective_bound) if each is not None]
        if known:
            reached = LARGEST if self.objective is None else self._sign * self.objective
            self.objective_bound = self._sign * min(max(known), reached)

    def _refutes(self, run: MethodRun) -> Generator[Ints, None, bool]:
        """Runs to the first solution, and keeps only the bound that it gives."""
        self._runs.append(run)
        while not len(solutions := run.advance(1, None)):
            if run.is_over:
                self.complete = self._is_stopped = True
                return True
            yield solutions
        if self._model.objective is not None and run.reports:
            self._note_bound(int(solutions[0, -1]))
        return False
