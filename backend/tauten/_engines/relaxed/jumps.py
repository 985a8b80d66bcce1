"""Local search with weights on the rows of an integer program. It needs no optimum of the relaxation, and is
the quickest way to good covers, packings and assignments."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from tauten._engines.protocol import Decision, State, Step, Unsuited
from tauten._engines.relaxed.heuristic import Heuristic
from tauten._engines.relaxed.sketch import Sketch
from tauten._kernel import JumpSearch
from tauten._model.deadline import lookout


class Jumps(Heuristic):
    name = "jumps"
    purpose = Decision(
        "Give turns to local search on the relaxation's rows", "the model is an integer program"
    )

    def set_up(self) -> Iterator[Step]:
        problem = self._problem
        if problem.settings.local_search == "off":
            raise Unsuited("--local-search is off")
        if problem.has_reals:
            raise Unsuited("the model has floats")
        yield from super().set_up()
        if not problem.is_linear:
            raise Unsuited("the model is not mostly sums")
        self._searched: tuple[Sketch, JumpSearch] | None = None

    def is_ready(self, state: State) -> bool:
        return super().is_ready(state) and (self._sketch is None or self._sketch.is_all_whole)

    def _search(self, ticks: int, state: State) -> None:
        # A new sketch loses the weights.
        sketch = self._current_sketch(least_wait=self._sketched_at)
        if not sketch.is_all_whole:
            self._ticks += ticks
            return
        has_moved = self._follow(sketch, state.best)
        if not self._searched or self._searched[0] is not sketch:
            seed = int(self._random.integers(2**63))
            self._searched, has_moved = (
                (sketch, JumpSearch(sketch.native, sketch.step, seed, lookout())),
                True,
            )
        search = self._searched[1]
        before, known = search.ticks(), search.cost()
        if has_moved:
            search.start_from(
                self._point if len(self._point) else np.zeros(len(sketch.lower)), self._cost - sketch.step
            )
        search.run(ticks)
        self._ticks += search.ticks() - before
        if search.cost() < min(known, self._cost):
            self._take(search.solution(), search.cost())
