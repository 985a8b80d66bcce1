"""The solution that neighbourhoods start from, and a pool of different good ones.

The longer the best has stood, the more steps go sideways: they must change something, and may cost a little
more, by Metropolis's rule. The temperature adapts so that some do. A walk that stays away from the best
returns to the pool.
"""

from __future__ import annotations

import math
from random import Random

import numpy as np

from tauten._engines.protocol import Best
from tauten._model import tuning
from tauten._model.columns import LARGEST, Ints


class Walk:
    def __init__(self, start: Best, decisions: Ints, random: Random) -> None:
        self.current = start
        self.pool = [start]
        """The best first."""
        self._decisions = decisions
        self._random = random
        self._stall = 0
        self._steps_away = 0
        self._usual_gain = 0.0
        self._temperature = tuning.LEAST_TEMPERATURE

    @property
    def best(self) -> Best:
        return self.pool[0]

    def offer(self, found: Best) -> None:
        """Another engine's solution, which is better than the best."""
        self.current, self._stall = found, 0
        self.remember(found)

    def sideways_ceiling(self) -> int | None:
        """The most that the next step may cost, if it is to go sideways."""
        if self._random.random() >= min(self._stall / tuning.STALL_FOR_SIDEWAYS, 1) * tuning.SIDEWAYS_SHARE:
            return None
        return min(self.current.cost + int(self._temperature * self._random.expovariate(1)), LARGEST - 1)

    def step(self, found: Best | None, is_sideways: bool) -> float:
        """Returns what it was worth."""
        before, record = self.current.cost, self.best.cost
        if is_sideways:
            heating = tuning.HEATING[0 if found is None else 1 if found.cost <= before else 2]
            self._temperature = min(max(self._temperature * heating, tuning.LEAST_TEMPERATURE), 2.0**50)
        self._stall += 1
        if found:
            self.current = found
            self.remember(found)
        self._steps_away = 0 if self.current.cost <= record else self._steps_away + 1
        if self._steps_away > tuning.LONGEST_DETOUR:
            self.current = self.pool[int(len(self.pool) * self._random.random() ** 2)]
            self._steps_away = 0
        if found is None or found.cost >= record:
            return 0 if found is None else tuning.STEP_WORTH[(found.cost <= before) + (found.cost < before)]
        self._stall = 0
        gain = record - found.cost
        self._usual_gain += (gain - self._usual_gain) / (4 if self._usual_gain else 1)
        return math.sqrt(gain / self._usual_gain)

    def remember(self, found: Best) -> None:
        """In a full pool it competes with the one most like it, so that they stay apart."""
        own = found.values[self._decisions]
        distances = [np.count_nonzero(each.values[self._decisions] != own) for each in self.pool]
        nearest = int(np.argmin(distances))
        if distances[nearest] <= tuning.POOL_SPACING * len(own):
            if found.cost > self.pool[nearest].cost:
                return
            del self.pool[nearest]
        self.pool = sorted([found, *self.pool], key=lambda each: each.cost)[: tuning.POOL_SIZE]
