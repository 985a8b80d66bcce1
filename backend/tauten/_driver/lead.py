"""One solution of a model whose annotation, or warm start, says which.

If that search has not soon ended, a free one joins it, tick for tick. A refutation by either counts at once.
The free search's solution is kept in reserve until the annotation has had its time, so that whoever relies on
the annotation's first solution of a quick model gets it.
"""

from __future__ import annotations

from collections.abc import Generator
from contextlib import closing, suppress
from dataclasses import replace

import numpy as np

from tauten._driver.solve import Solve
from tauten._engines.kernel.loading import root_bounds
from tauten._engines.protocol import added
from tauten._model import tuning
from tauten._model.annotations import StatedSearch
from tauten._model.columns import Ints, ints
from tauten._model.errors import KernelLimit
from tauten._model.model import Model
from tauten._model.options import Settings
from tauten._model.query import Query


class LedSolve(Solve):
    def __init__(self, model: Model, stated: StatedSearch, settings: Settings, query: Query) -> None:
        super().__init__(model, stated, settings, query)
        self._free = Solve(model, replace(stated, warm_starts=[]), replace(settings, free_search=True), query)

    @property
    def counts(self) -> dict[str, int]:
        return added([super().counts, self._free.counts])

    def slices(self) -> Generator[Ints, None, None]:
        with closing(super().slices()) as led, closing(self._free_slices()) as free:
            for solutions in led:
                is_late = self.ticks >= tuning.ANNOTATION_PATIENCE
                if len(solutions):
                    self.reserve = None
                elif self.reserve is not None and (self.complete or is_late or self._is_spent()):
                    break
                yield solutions
                while not len(solutions) and self._is_free_search_due() and next(free, False):
                    self.complete = self._free.complete and self.reserve is None
                    yield solutions
                    if self.complete:
                        return
        if self.reserve is not None:
            solutions, self.reserve, self.complete = self.reserve, None, False
            yield solutions

    def _is_spent(self) -> bool:
        """An annotation has nothing to say once the root has fixed all that it names."""
        stated, kernel = self._given.stated, self._driver and self._driver.kernels.loaded.get("main")
        if stated.warm_starts or stated.real_phases or not kernel:
            return False
        lower, upper = root_bounds(kernel, np.concatenate([ints([]), *stated.variable_lists()]))
        return bool((lower >= upper).all())

    def _is_free_search_due(self) -> bool:
        """Its set-up is paid for in advance, like any other."""
        problem = self._given
        due = 0 if self.complete else self.ticks - problem.setup_ticks() - tuning.ANNOTATION_LEAD
        if self._free.ticks:
            return self._free.ticks < due
        return due >= problem.setup_ticks() and problem.has_room_for_copy()

    def _free_slices(self) -> Generator[bool, None, None]:
        with suppress(KernelLimit), closing(self._free.slices()) as slices:
            for solutions in slices:
                self.reserve = solutions if len(solutions) else self.reserve
                yield True
