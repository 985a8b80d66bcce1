"""How one driver's search departs from that of a lone thread, which is the default."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from tauten._engines.kernel.strategy import Strategy
from tauten._kernel import SharedTables
from tauten._model import tuning
from tauten._model.annotations import Guide


@dataclass(frozen=True)
class Role:
    guide: Guide | None = None
    """With one, the search is free from the start."""
    restart_scale: float = 1
    is_strong: bool = False
    """The strong consistencies always run, the search is free, and nothing is learnt."""
    weights: Mapping[str, float] = field(default_factory=dict)
    """By an engine's name, a factor on the share that it earns. At zero it is not made."""
    seed_offset: int = 0
    tables: SharedTables | None = None
    """Those of the other drivers in this process."""
    sends_mail: bool | None = None
    """None if it works alone. Otherwise its kernels can take cubes and mail."""
    is_helper: bool = False
    """Its engines start early, since that keeps no other waiting."""

    @property
    def is_specialist(self) -> bool:
        """Whether its tree search is too slow to be trusted with a cube."""
        return max(self.weights.values(), default=1) >= tuning.ROLE_WEIGHTS[1]

    def head_start(self, ticks: float) -> float:
        """How long it waits with an engine that a lone driver starts after these ticks."""
        return ticks * tuning.HELPER_HEAD_START if self.is_helper else ticks

    def applied_to(self, strategy: Strategy) -> Strategy:
        guide = self.guide if self.guide is not None and strategy.learning else strategy.guide
        restarts = replace(strategy.restarts, scale=max(1, strategy.restarts.scale * self.restart_scale))
        return replace(strategy, guide=guide, restarts=restarts)
