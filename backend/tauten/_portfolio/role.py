"""How one kernel's search departs from that of a lone thread, which is the default."""

from __future__ import annotations

from dataclasses import dataclass, replace

from tauten._search import Guide
from tauten._strategy import Strategy


@dataclass(frozen=True)
class Role:
    guide: Guide | None = None
    """With one, the search is free."""
    restart_scale: float = 1
    is_strong: bool = False
    """The strong consistencies always run, and nothing is learnt."""
    neighbourhoods: float = 1
    """A factor on the share of the time that this search earns."""
    cores: float = 1

    def applied_to(self, strategy: Strategy) -> Strategy:
        guide = self.guide if self.guide is not None and strategy.learning else strategy.guide
        restarts = replace(strategy.restarts, scale=max(1, strategy.restarts.scale * self.restart_scale))
        return replace(strategy, guide=guide, restarts=restarts)
