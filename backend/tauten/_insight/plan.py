"""What the driver will do: the engines that it would make, if no turn of work ever ended the solving."""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress

from tauten._driver.engines import ELIMINATING, IN_OWN_KERNELS, SEARCHING, MakeEngine, engines_for
from tauten._engines.elimination.buckets import Buckets
from tauten._engines.elimination.method import Elimination
from tauten._engines.kernel.kernels import Kernels
from tauten._engines.kernel.role import Role
from tauten._engines.problem import Problem
from tauten._engines.protocol import Decision, Engine, State, Unsuited
from tauten._model import tuning
from tauten._structure.network import Effort, Inapplicable


class Plan:
    """For one solution, or an optimal one."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._kernel = Kernels(problem, Role())
        self._refusals: list[str] = []
        self._delays: dict[str, None] = {}
        eliminating = self._made([each for each in engines_for(problem, ELIMINATING) if each in ELIMINATING])
        self.steps = [
            Decision("Search for a while, before looking for what to eliminate", why) for why in self._delays
        ][:1]
        self.steps += [decision for engine in eliminating for decision in engine.plan()]
        self.eliminated = {
            x for engine in eliminating if isinstance(engine, Elimination) for x in engine.eliminated
        }
        """Of the network's variables."""
        if not self.eliminated:
            reasons = dict.fromkeys(
                [self._refusals[0], self._refusals[-1]]
                if self._refusals
                else ["it has on_restart" if problem.stated.on_restart else "elimination has no part"]
            )
            self.steps.append(Decision("Search the whole model", "; and ".join(reasons)))
        is_searched = not any(
            isinstance(engine, Buckets) and engine.ends_the_solving for engine in eliminating
        )
        self.search = (
            [
                decision
                for engine in self._made(engines_for(problem, SEARCHING + IN_OWN_KERNELS))
                for decision in engine.plan()
            ]
            if is_searched
            else []
        )
        reading = problem.reading
        if problem.is_exact:
            with suppress(Inapplicable):
                reading.read(problem.model, problem.settings, Effort(*tuning.AUTOMATIC_READING), False, 0)
        self.network = reading.network
        """The model as tables, as far as it has that form."""
        self.order = min(
            reading.orders.values(), key=lambda order: (not order.is_complete, order.width), default=None
        )

    def _made(self, makers: Sequence[MakeEngine]) -> list[Engine]:
        engines = []
        for make in makers:
            ticks = 0.0
            while ticks < math.inf:
                try:
                    engines.append((ticks, make(self._problem, self._kernel, State(int(ticks)))))
                    break
                except Unsuited as refusal:
                    ticks = refusal.until
                    if ticks == math.inf:
                        self._refusals.append(str(refusal))
                    elif ticks >= tuning.ANNOTATION_LEAD:
                        self._delays[str(refusal)] = None
        return [engine for _, engine in sorted(engines, key=lambda entry: entry[0])]
