"""Local search on complete assignments, which may violate constraints. It proves nothing.

Until there is a solution, the assignment that violates least is handed to the learning search, as values to
try first. Its rounds start from the warm start, if there is one. From then on it anneals, now and then from
the best solution of any engine.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from tauten import _kernel
from tauten._engines.kernel.loading import root_bounds
from tauten._engines.protocol import Decision, Engine, Report, State, Step, Unsuited
from tauten._model import tuning
from tauten._model.columns import LARGEST, Ints
from tauten._model.deadline import lookout
from tauten._model.errors import TautenError


class LocalSearch(Engine):
    name = "local search"
    purpose = Decision("Give turns to local search", "its share follows the assignments that it finds")

    def set_up(self) -> Iterator[Step]:
        problem, kernels = self._problem, self._kernels
        self._is_alone = problem.settings.local_search == "only"
        if problem.settings.local_search == "off":
            raise Unsuited("--local-search is off")
        if not self._is_alone:
            kernels.require_free_search()
        self._search: _kernel.LocalSearch | None = None
        self._offered: int | None = None
        self._fewest_violated, self._hinted_at = math.inf, 0
        yield Step(self.name, problem.setup_ticks("local search"))
        if not self._is_alone and kernels.is_too_large_to_copy():
            raise Unsuited("the model is too large")
        from tauten._structure.invariants.lowering import obstacle

        reason = "it finds one solution, and more are wanted" if problem.query.is_exhaustive else None
        reason = "the model has on_restart" if problem.stated.on_restart else reason
        if reason := reason or obstacle(problem.presolved.model):
            if self._is_alone:
                raise TautenError(f"--local-search only cannot be used, since {reason}")
            raise Unsuited(reason)

    def is_ready(self, state: State) -> bool:
        return not state.is_led or self._is_alone

    def is_promising(self, state: State) -> bool:
        """Without an objective there may be no solution, so only while it gets nearer to one."""
        is_nearing = self._search is not None and self._search.ticks() < 2 * self._hinted_at
        return state.best is None and (is_nearing or self._problem.model.objective is not None)

    def is_on_trial(self, spent: int) -> bool:
        return spent < tuning.LOCAL_SEARCH_TRIAL

    @property
    def counts(self) -> dict[str, int]:
        search = self._search
        return {"localSearchMoves": search.moves(), "workTicks": search.ticks()} if search else {}

    def run(self, ticks: int, state: State) -> Report:
        problem, model = self._problem, self._problem.presolved.model
        is_first = self._is_alone and self._search is None
        if is_first and self._kernels.main.propagate(tuning.MOST_OPTIONAL_TICKS) is False:
            return Report(1, is_proof=True)
        # It would take some value for a variable that has none.
        if self._search is None and (problem.presolved.views.lower > problem.presolved.views.upper).any():
            return Report(1, is_proof=True)
        before = self._search.ticks() if self._search else 0
        search = self._search = self._search or self._made()
        if state.best and len(state.best.values) and state.best.cost != self._offered:
            self._offered = state.best.cost
            search.offer(state.best.values, state.best.cost)
        search.run(ticks)
        violated, solutions, hint = search.fewest_violated(), None, None
        if violated == 0:
            values = self._best(search)
            if not state.best or model.sign * values[model.objective] < state.best.cost:
                solutions = values[np.newaxis]
                problem.presolved.restore(solutions)
                solutions = problem.restored(solutions)
        elif violated < tuning.LOCAL_SEARCH_PROGRESS * self._fewest_violated and not state.best:
            hint, self._fewest_violated, self._hinted_at = self._best(search), violated, search.ticks()
        kernel = self._kernels.main
        bound = None if model.objective is None or kernel.user else kernel.objective_bound()
        return Report(search.ticks() - before + 1, solutions, bound, hint=hint)

    def _made(self) -> _kernel.LocalSearch:
        from tauten._structure.invariants.lowering import Lowering

        problem, model, views = self._problem, self._problem.presolved.model, self._problem.presolved.views
        lower, upper = root_bounds(self._kernels.main, np.arange(model.variable_count))
        nodes = Lowering(model, views, problem.definitions, lower, np.maximum(lower, upper)).nodes
        cost = -1 if model.objective is None else nodes.operand(model.objective, model.sign)
        seed = self._kernels.settings.seed % 2**64
        *_, groups = arrays = nodes.for_kernel()
        search = _kernel.LocalSearch(*arrays, cost, seed, tuning.for_kernel(), lookout())
        # Its moves keep permutations and tours whole, and a hint's may not be.
        if len(problem.hinted[0]) and not len(groups):
            search.offer(problem.with_hints(lower), LARGEST - 1)
        return search

    def _best(self, search: _kernel.LocalSearch) -> Ints:
        views = self._problem.presolved.views
        return views.sign * search.best()[views.base] + views.offset
