"""What the driver will do: the engines that it would make, if no turn of work ever ended the solving."""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress

from tauten._driver.engines import ELIMINATING, engines_for
from tauten._engines.elimination.buckets import Buckets
from tauten._engines.elimination.method import Elimination
from tauten._engines.kernel.kernels import Kernels
from tauten._engines.kernel.role import Role
from tauten._engines.kernel.strategy import choose_phases
from tauten._engines.protocol import Decision, Engine, Unsuited
from tauten._engines.tree import TreeSearch
from tauten._model import tuning
from tauten._model.annotations import Guide, RestartKind
from tauten._structure.network import Effort, Inapplicable
from tauten._structure.problem import Problem


class Plan:
    """For one solution, or an optimal one."""

    def __init__(self, problem: Problem) -> None:
        self._kernels = Kernels(problem, Role())
        self._refusals: list[str] = []
        kinds = engines_for(problem)
        eliminating = self._made([each for each in kinds if each in ELIMINATING])
        self.steps = []
        if eliminating and (doubt := problem.doubt_about_tables):
            self.steps.append(Decision("Search for a while, before looking for what to eliminate", doubt))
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
                for engine in self._made([each for each in kinds if each not in ELIMINATING])
                for decision in (_tree_search(problem) if isinstance(engine, TreeSearch) else engine.plan())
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

    def _made(self, kinds: Sequence[type[Engine]]) -> list[Engine]:
        engines = []
        for kind in kinds:
            try:
                engine = kind(self._kernels)
                list(engine.set_up())
                engines.append(engine)
            except Unsuited as refusal:
                self._refusals.append(str(refusal))
        return engines


def _tree_search(problem: Problem) -> list[Decision]:
    reason = "-f makes the annotation only advice" if problem.settings.free_search else "-f is not given"
    reason = reason if problem.stated.phases else "the model has no search annotation"
    decisions = [Decision(_branching(problem, is_free=False), reason)]
    if problem.stated.phases and 0 < problem.free_from < math.inf:
        reason = "after about a second, the annotation no longer leads"
        decisions.append(Decision(_branching(problem, is_free=True), reason))
    elif problem.free_from == math.inf and problem.settings.annotations == "lead":
        decisions.append(Decision("Let a free search join it", "after about a second, it may be stuck"))
    if problem.is_mostly_tables:
        return [
            *decisions,
            Decision("Learn from conflicts only while the nogoods are short", "it is mostly tables"),
        ]
    return [*decisions, Decision("Learn from conflicts", "the model is not mostly tables")]


def _branching(problem: Problem, is_free: bool) -> str:
    strategy = Role().strategy(problem, True, is_free)
    first, kind = choose_phases(problem.model, problem.stated, problem.settings)[0], strategy.restarts.kind
    order = "the search annotation" if problem.stated.phases else first.variable_choice.name.lower()
    action = f"Alternate between {order} and the variables of recent conflicts"
    restarts = "no" if kind is RestartKind.NONE else kind.name.lower()
    return f"{f'Follow {order}' if strategy.guide is Guide.PHASES else action}, with {restarts} restarts"
