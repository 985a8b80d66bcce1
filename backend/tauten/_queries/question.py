"""A query, with the goals and the advice that belong to it and not to the model."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np

from tauten._driver.solve import Solve
from tauten._model.annotations import StatedSearch, WarmStart
from tauten._model.atoms import NO_ATOMS, Comparison
from tauten._model.columns import Ints, ints
from tauten._model.model import Goal, Model
from tauten._model.options import Settings
from tauten._model.query import Query
from tauten._parallel.start import start_solving


@dataclass(frozen=True)
class Question:
    query: Query
    goals: tuple[Goal, ...] = ()
    shown: Ints = field(default_factory=lambda: ints([]))
    """Variables whose values a solution has between its outputs and its goals."""
    hint: WarmStart | None = None
    preferred: Ints = field(default_factory=lambda: NO_ATOMS)
    """Atoms that would be welcome. Unlike a hint, they are worth no effort."""
    is_fresh: bool = False
    """Whether it is to be solved from nothing, since no other is likely to follow."""
    is_for_core: bool = False
    """Whether it is known to have no solution, and only the kept kernels can say more."""

    def assuming(self, atoms: Ints) -> Question:
        """As well as what it assumes already."""
        assumptions = np.concatenate([self.query.assumptions, atoms])
        return replace(self, query=replace(self.query, assumptions=assumptions))

    def solve_afresh(self, model: Model, stated: StatedSearch, settings: Settings) -> Solve:
        """For at most one goal."""
        model = replace(model.aimed_at(*self.goals), outputs=np.concatenate([model.outputs, self.shown]))
        if self.hint:
            stated = replace(stated, warm_starts=[self.hint, *stated.warm_starts])
        return start_solving(model, stated, settings, self.query)


def costing_at_most(goal: Goal, cost: int) -> Ints:
    """One atom."""
    comparison = Comparison.AT_LEAST if goal.maximise else Comparison.AT_MOST
    return ints([[goal.variable, comparison, goal.sign * cost]])
