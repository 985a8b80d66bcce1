"""How one driver's search departs from that of a lone thread, which is the default."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from tauten._engines.kernel.strategy import Strategy
from tauten._kernel import SharedTables
from tauten._model.annotations import Guide


@dataclass(frozen=True)
class Role:
    guide: Guide | None = None
    """With one, the search is free from the start."""
    restart_scale: float = 1
    is_strong: bool = False
    """The strong consistencies always run, the search is free, and nothing is learnt."""
    weights: Mapping[str, float] = field(default_factory=dict)
    """By an engine's name, a factor on the share that it earns."""
    seed_offset: int = 0
    tables: SharedTables | None = None
    """Those of the other drivers in this process."""

    def applied_to(self, strategy: Strategy) -> Strategy:
        guide = self.guide if self.guide is not None and strategy.learning else strategy.guide
        restarts = replace(strategy.restarts, scale=max(1, strategy.restarts.scale * self.restart_scale))
        return replace(strategy, guide=guide, restarts=restarts)
