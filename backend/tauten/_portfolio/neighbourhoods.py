"""Large-neighbourhood search (Shaw, 1998): keep most of the best solution, and search the rest briefly.

What is kept is only assumed, so the clauses learnt meanwhile serve the complete search too. Each way of
choosing what to free has its own size, which grows when a neighbourhood is exhausted and shrinks when not.
"""

from __future__ import annotations

import numpy as np

from tauten._columns import Ints
from tauten._portfolio.worker import Outcome, Worker

_FAILURES_PER_NEIGHBOURHOOD = 100
_STEP_TICKS = 200_000
_GROWTH = 1.15
_LEAST_SHARE, _MOST_SHARE = 0.06, 3
_MEMORY = 0.85
_AT_RANDOM, _IN_RUNS, _BY_VALUE = range(3)


class NeighbourhoodSearch:
    name = "LNS"

    def __init__(self, worker: Worker, variables: Ints, seed: int, freed: float | None = None) -> None:
        """With `freed`, each variable is freed with that chance, and nothing adapts."""
        self._worker = worker
        self._variables = variables
        self._random = np.random.default_rng(seed % 2**64)
        self._adapts = freed is None
        self._sizes = [0.2] * 3 if freed is None else [freed]
        self._way = 0
        self._failure_limit: int | None = None
        self._success = 0.3

    def share(self) -> float:
        if not self._worker.solution_count:
            return 0
        return _LEAST_SHARE + _MOST_SHARE * (self._success if self._adapts else 1)

    def pause(self) -> None:
        self._failure_limit = None
        self._worker.drop_assumptions()

    def run(self, ticks: int) -> None:
        worker = self._worker
        end, solutions_before = worker.kernel.ticks() + ticks, worker.solution_count
        while worker.can_go_on and worker.kernel.ticks() < end:
            if self._failure_limit is None:
                self._way = (self._way + 1) % len(self._sizes)
                worker.kernel.assume_best(self._kept())
                self._failure_limit = self._failures() + _FAILURES_PER_NEIGHBOURHOOD
            is_exhausted = worker.run(_STEP_TICKS) == Outcome.ASSUMPTIONS_REFUTED
            if is_exhausted or self._failures() >= self._failure_limit:
                self._failure_limit = None
                if self._adapts:
                    size = self._sizes[self._way] * (_GROWTH if is_exhausted else 1 / _GROWTH)
                    self._sizes[self._way] = min(max(size, 1 / len(self._variables)), 0.9)
        self._success = _MEMORY * self._success + (1 - _MEMORY) * (worker.solution_count > solutions_before)

    def _failures(self) -> int:
        return self._worker.kernel.statistics()["failures"]

    def _kept(self) -> Ints:
        count, size = len(self._variables), self._sizes[self._way]
        if self._way == _AT_RANDOM:
            return self._random.permutation(self._variables[self._random.random(count) >= size])
        # Neighbours in the model's arrays, or variables with near values, tend to constrain each other.
        order = self._variables
        if self._way == _BY_VALUE:
            order = order[np.lexsort((self._random.random(count), self._worker.kernel.best_values(order)))]
        is_kept = np.ones(count, bool)
        runs = int(self._random.integers(1, 4))
        for start in self._random.integers(count, size=runs):
            is_kept[(start + np.arange(int(size * count / runs) + 1)) % count] = False
        return self._random.permutation(order[is_kept])
