"""How one driver's search departs from that of a lone thread, which is the default."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from tauten._engines.kernel.strategy import Strategy, choose_strategy
from tauten._engines.protocol import Engine
from tauten._kernel import SharedTables
from tauten._model import tuning
from tauten._model.annotations import Guide
from tauten._model.options import Settings
from tauten._structure.problem import Problem


@dataclass(frozen=True)
class Role:
    guide: Guide | None = None
    """With one, the search is free from the start."""
    restart_scale: float = 1
    is_strong: bool = False
    """The strong consistencies always run, the search is free, and nothing is learnt."""
    weights: Mapping[type[Engine], float] = field(default_factory=dict)
    """A factor on the share that an engine earns. At zero it is not made."""
    seed_offset: int = 0
    tables: SharedTables = field(default_factory=SharedTables)
    """Shared by the kernels of one model in this process."""
    sends_mail: bool | None = None
    """None if it works alone. Otherwise its kernels can take cubes and mail."""
    is_helper: bool = False

    @property
    def is_specialist(self) -> bool:
        """Whether its tree search is too slow to be trusted with a cube."""
        return max(self.weights.values(), default=1) >= tuning.ROLE_WEIGHTS[1]

    @property
    def is_free(self) -> bool:
        return self.guide is not None or self.is_strong

    def settings_for(self, problem: Problem) -> Settings:
        given = problem.settings
        return replace(
            given,
            seed=given.seed + self.seed_offset,
            free_search=given.free_search or self.is_free,
            learning="off" if self.is_strong else given.learning,
        )

    def strategy(self, problem: Problem, is_learning: bool, is_free: bool) -> Strategy:
        settings = replace(problem.settings, learning="on" if is_learning else "off")
        settings = replace(settings, free_search=settings.free_search or self.is_free or is_free)
        strategy = choose_strategy(problem.stated, settings)
        guide = self.guide if self.guide is not None and strategy.learning else strategy.guide
        restarts = replace(strategy.restarts, scale=max(1, strategy.restarts.scale * self.restart_scale))
        return replace(strategy, guide=guide, restarts=restarts)
