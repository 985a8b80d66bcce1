"""Gives each turn to the engine that is furthest behind its share (stride scheduling; Waldspurger, 1995).

A share follows the engine's recent progress on either side of the gap: how often it has found a better
solution, or how soon, at its pace, its bound would meet the best. Everything is counted in ticks, so one
seed always gives the same search.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import cast

from tauten._driver.engines import MakeEngine
from tauten._engines.kernel.kernels import Kernels
from tauten._engines.problem import Problem
from tauten._engines.protocol import Engine, Report, State, Unsuited
from tauten._model import tuning
from tauten._model.deadline import looking


@dataclass
class _Account:
    engine: Engine
    rank: int
    debt: float
    """Its ticks so far, each divided by its share at the time."""
    wins: float
    share: float = 0
    rise: float = 0
    ticks: float = 0
    pace: float = 0


class Scheduler:
    def __init__(self, makers: Sequence[MakeEngine], problem: Problem, kernels: Kernels) -> None:
        self._problem = problem
        self._kernels = kernels
        wanted = [
            make for make in makers if kernels.role.weights.get(cast(type[Engine], make)) != 0
        ] or makers
        self._unmade = [(0.0, rank, make) for rank, make in enumerate(wanted)]
        self._accounts: list[_Account] = []
        self._current: _Account | None = None
        self._turn_left = 0
        self._ticks_aside = 0

    @property
    def engines(self) -> list[Engine]:
        return [account.engine for account in self._accounts]

    def choose(self, state: State) -> Engine:
        self._admit(state)
        for account in self._accounts:
            shares = account.engine.shares(state)
            if shares is None or shares.least == math.inf:
                account.share = math.inf if shares else 0
            else:
                earned = shares.least + (shares.most - shares.least) * max(account.wins, account.pace)
                account.share = earned * (self._kernels.role.weights.get(type(account.engine)) or 1)
        ready = [account for account in self._accounts if account.share]
        first = min(ready, key=lambda account: (account.share < math.inf) * (1 + account.debt))
        current = self._current
        if (
            current is None
            or first.share == math.inf
            or not 0 < current.share < math.inf
            or self._turn_left <= -current.engine.is_midway * (state.ticks // 2)
        ):
            self._current, self._turn_left = first, self._clock(first, state) // tuning.TURNS_PER_RUN
        # Waiting earns nothing.
        for account in self._accounts:
            account.debt = account.debt if account.share else max(account.debt, first.debt)
        assert self._current
        return self._current.engine

    @property
    def is_monopolised(self) -> bool:
        """Whether the engine that was last chosen asks for every turn."""
        return self._current is not None and self._current.share == math.inf

    def record(self, report: Report, before: State, after: State) -> None:
        account, model = self._current, self._problem.model
        assert account
        account.debt += report.ticks / account.share
        self._turn_left -= report.ticks
        self._ticks_aside += report.ticks * account.engine.is_aside
        if model.objective is None:
            return
        is_win = report.solutions is not None and after.best is not before.best
        account.wins = tuning.WIN_MEMORY * account.wins + (1 - tuning.WIN_MEMORY) * is_win
        if (
            before.lower_bound is not None
            and report.lower_bound is not None
            and after.lower_bound is not None
        ):
            measure = model.measure
            rise = measure(report.lower_bound) - measure(before.lower_bound)
            account.rise = tuning.PACE_MEMORY * account.rise + (rise if 0 < rise < math.inf else 0)
            account.ticks = tuning.PACE_MEMORY * account.ticks + report.ticks + 1
            worst = max(model.sign * int(ends[model.objective]) for ends in (model.lower, model.upper))
            gap = max(0, measure(after.best.cost if after.best else worst) - measure(after.lower_bound))
            gap += self._problem.settings.tolerance if model.has_real_objective else 1
            # It leads while it would close the gap in about the time spent so far.
            account.pace = min(1, self._clock(account, after) * account.rise / (gap * account.ticks)) ** 2

    def dismiss(self, engine: Engine) -> None:
        self._accounts = [account for account in self._accounts if account.engine is not engine]
        self._current = None

    def _clock(self, account: _Account, state: State) -> int:
        return state.ticks + self._ticks_aside * account.engine.is_aside

    def _admit(self, state: State) -> None:
        due = [entry for entry in self._unmade if entry[0] <= state.ticks]
        self._unmade = [entry for entry in self._unmade if entry[0] > state.ticks]
        for _, rank, make in looking(due):
            try:
                engine = make(self._problem, self._kernels, state)
            except Unsuited as refusal:
                self._unmade.append((refusal.until, rank, make))
            else:
                debt = min(
                    (account.debt for account in self._accounts if not account.engine.is_aside), default=0
                )
                self._accounts.append(_Account(engine, rank, debt, engine.promise))
                self._accounts.sort(key=lambda account: account.rank)
