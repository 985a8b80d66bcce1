"""What the driver will do: the engines that it would make, if no turn of work ever ended the solving."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress

from tauten._driver.engines import ELIMINATING, MakeEngine, makers_for
from tauten._engines.elimination.buckets import Buckets
from tauten._engines.elimination.method import Elimination
from tauten._engines.kernel.kernels import Kernels
from tauten._engines.kernel.role import Role
from tauten._engines.problem import Problem
from tauten._engines.protocol import Decision, Engine, Unsuited
from tauten._model import tuning
from tauten._structure.network import Effort, Inapplicable


class Plan:
    """For one solution, or an optimal one."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._kernel = Kernels(problem, Role())
        self._refusals: list[str] = []
        makers = makers_for(problem)
        eliminating = self._made([each for each in makers if each in ELIMINATING])
        doubt = problem.doubt_about_tables if eliminating else ""
        self.steps = [Decision("Search for a while, before looking for what to eliminate", doubt)] * bool(
            doubt
        )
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
                for engine in self._made([each for each in makers if each not in ELIMINATING])
                for decision in engine.plan()
            ]
            if is_searched
            else []
        )
        reading = problem.reading
        if problem.is_exact:
            with suppress(Inapplicable):
                reading.read(problem.model, problem.settings, Effort(*tuning.AUTOMATIC_READING), False)
        self.network = reading.network
        """The model as tables, as far as it has that form."""
        self.order = min(
            reading.orders.values(), key=lambda order: (not order.is_complete, order.width), default=None
        )

    def _made(self, makers: Sequence[MakeEngine]) -> list[Engine]:
        engines = []
        for make in makers:
            try:
                engine = make(self._problem, self._kernel)
                list(engine.set_up())
                engines.append(engine)
            except Unsuited as refusal:
                self._refusals.append(str(refusal))
        return engines
