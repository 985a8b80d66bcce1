"""Shares time between arms by what each has lately gained for its ticks: probability matching (Thierens,
2005), with a floor so that none is forgotten."""

from __future__ import annotations

from collections.abc import Sequence
from random import Random
from typing import Generic, TypeVar

from tauten._model import tuning

Arm = TypeVar("Arm")


class Bandit(Generic[Arm]):
    def __init__(self, arms: Sequence[Arm], random: Random) -> None:
        self.arms = arms
        self._random = random
        self._rewards = [0.0] * len(arms)
        self._ticks = [0.0] * len(arms)
        self._costs = [0.0] * len(arms)
        """Ticks for one pull, lately."""
        self._pulled = 0

    def pull(self) -> Arm:
        if 0 in self._costs:
            self._pulled = self._costs.index(0)
            return self.arms[self._pulled]
        # Each is credited with a few average pulls, so that one run of bad luck says little.
        prior = tuning.BANDIT_PRIOR * sum(self._costs) / len(self.arms)
        usual = (sum(self._rewards) + 1e-3) / (sum(self._ticks) + prior)
        merits = [
            ((reward / usual + prior) / (ticks + prior)) ** 2 + tuning.BANDIT_FLOOR
            for reward, ticks in zip(self._rewards, self._ticks, strict=True)
        ]
        weights = [merit / cost for merit, cost in zip(merits, self._costs, strict=True)]
        [self._pulled] = self._random.choices(range(len(self.arms)), weights)
        return self.arms[self._pulled]

    def pay(self, reward: float, ticks: int) -> None:
        """For the last pull."""
        memory, arm = tuning.BANDIT_MEMORY, self._pulled
        self._rewards = [memory * each for each in self._rewards]
        self._ticks = [memory * each for each in self._ticks]
        self._rewards[arm] += reward
        self._ticks[arm] += ticks
        self._costs[arm] += (ticks + 1 - self._costs[arm]) / (8 if self._costs[arm] else 1)
