"""Decides which engine has the next turn, from what the engines report.

An engine is due when its share of the time that it has waited covers its next turn, and any step of set-up
before that (after stride scheduling; Waldspurger, 1995). docs/architecture.md has the whole rule.
Everything is counted in ticks, so one seed always gives the same search.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from tauten._engines.protocol import Engine, Report, State, Step, Unsuited
from tauten._model import tuning
from tauten._model.deadline import looking
from tauten._model.errors import TautenError
from tauten._model.model import Model

_NARROWEST, _WIDEST = 1e-9, 1e30
"""Gaps, whose powers must stay finite."""


@dataclass(eq=False)
class _Account:
    engine: Engine
    steps: Iterator[Step]
    step: Step | None = None
    """What its set-up needs next."""
    waited: float = 0
    turn_left: float = 0
    """Below zero, what its last turn overran."""
    spent: int = 0
    bound: int | None = None
    gains: float = 0
    proof_gains: float = 0
    dead_ends: float = 0
    ticks: float = 0
    """These last four fade."""


class Scheduler:
    def __init__(
        self, engines: Sequence[Engine], model: Model, weights: Mapping[type[Engine], float]
    ) -> None:
        """Of engines that are due at the same time, the first in the list goes."""
        self._model, self._weights = model, weights
        self._accounts = [_Account(engine, engine.set_up()) for engine in engines]
        self._paid: set[str] = set()
        self._current: _Account | None = None
        self._is_chosen = False
        for account in looking(list(self._accounts)):
            self._advance(account)

    @property
    def engines(self) -> list[Engine]:
        """Those that are set up."""
        return [account.engine for account in self._accounts if account.step is None]

    def choose(self, state: State) -> Engine:
        """The choice stands until it is recorded, whatever other threads find meanwhile."""
        if self._current and self._is_chosen:
            return self._current.engine
        ready = [account for account in self._accounts if account.engine.is_ready(state)]
        if not ready:
            raise TautenError("no engine can solve this model under these options")
        needs = {each: each.engine.ticks_to_finish for each in ready if each.step is None}
        waits = {each: tuning.SEARCH_BEFORE_FINISH * n for each, n in needs.items() if n is not None}
        due = [each for each, wait in waits.items() if wait <= state.ticks]
        sharers, current = [each for each in ready if each not in waits], self._current
        if due or not sharers:
            current = (due or ready)[0]
        elif current is None or current not in sharers or current.turn_left <= -_leeway(current, state):
            current = self._first_due(sharers, state)
        self._current, self._is_chosen = current, True
        return current.engine

    @property
    def is_setting_up(self) -> bool:
        """Of the engine that was chosen."""
        return self._current is not None and self._current.step is not None

    def take_step(self) -> int:
        """Of the chosen engine's set-up. Returns the ticks that are charged for it."""
        account = self._current
        assert account and account.step
        ticks = self._price(account)
        self._paid.add(account.step.name)
        self._current = None
        self._advance(account)
        return ticks

    def record(self, report: Report, before: State, after: State) -> None:
        """The chosen engine's turn."""
        account = self._current
        assert account
        self._is_chosen = False
        fading = ((before.ticks + 1) / (after.ticks + 1)) ** tuning.FADING
        for each in self._accounts:
            each.gains *= fading
            each.proof_gains *= fading
        if account.engine.ticks_to_finish is None:
            account.turn_left -= report.ticks
        account.spent += report.ticks
        memory = tuning.MEMORY
        account.dead_ends = memory * account.dead_ends + report.dead_ends
        account.ticks = memory * account.ticks + report.ticks
        account.bound = account.bound if report.lower_bound is None else report.lower_bound
        is_better = report.solutions is not None and after.best is not before.best
        account.gains += is_better or bool(report.constraints)
        if before.lower_bound is not None and report.lower_bound is not None:
            closed = 1 - self._gap(report.lower_bound, after) / self._gap(before.lower_bound, after)
            account.proof_gains += tuning.GAP_WORTH * closed if closed > 0 else 0
        account.proof_gains += tuning.TREE_WORTH * report.finished

    def dismiss(self, engine: Engine) -> None:
        self._accounts = [account for account in self._accounts if account.engine is not engine]
        self._current = None

    def _advance(self, account: _Account) -> None:
        try:
            account.step = next(account.steps, None)
        except Unsuited:
            self.dismiss(account.engine)

    def _first_due(self, accounts: list[_Account], state: State) -> _Account:
        turn = max(slice_ticks(state.ticks), state.ticks // tuning.TURNS_PER_RUN)
        shares = {each: self._share(each, state) for each in accounts}
        times = {
            each: (turn + self._price(each) - min(each.turn_left, 0)) / shares[each] - each.waited
            for each in accounts
        }
        first = min(accounts, key=times.__getitem__)
        for each in self._accounts:
            each.waited += max(times[first], 0)
        if first.step:
            first.waited = turn / shares[first]
        else:
            first.waited, first.turn_left = 0, turn
        return first

    def _price(self, account: _Account) -> int:
        return account.step.ticks if account.step and account.step.name not in self._paid else 0

    def _share(self, account: _Account, state: State) -> float:
        engine, is_promising = account.engine, account.engine.is_promising(state)
        if engine.is_yardstick or (engine.is_complete and is_promising and account.step):
            earned = 1.0
        elif engine.is_complete:
            speed = self._relative_speed(account, state)
            nearness = max(self._narrowing(account, state) - 1, math.sqrt(account.proof_gains))
            earned = min(max(speed * speed, nearness), tuning.MOST_SHARE)
            if is_promising and not (speed and account.dead_ends and state.best):
                earned = max(earned, tuning.PROMISED_SHARE)
        else:
            earned = math.sqrt(account.gains + account.proof_gains)
        if engine.leads(state):
            earned = tuning.PROMISED_SHARE
        elif (
            engine.is_complete
            and earned > 1
            and any(each.engine.leads(state) and not each.step for each in self._accounts)
        ):
            earned = 1
        is_promising |= state.is_stalled and engine.may_prove()
        least = tuning.LEAST_SHARES[2 if is_promising else engine.is_on_trial(account.spent)]
        others = (each for each in self._accounts if each is not account)
        assisted = (each for each in others if engine.assists and isinstance(each.engine, engine.assists))
        unit = next((self._share(each, state) for each in assisted), self._weights.get(type(engine)) or 1)
        return max(least, earned) * unit

    def _relative_speed(self, account: _Account, state: State) -> float:
        """Zero until both it and the yardstick have run."""
        other = next((each for each in self._accounts if each.engine.is_yardstick), None)
        if not (other and other.ticks and account.ticks):
            return 0
        pace = (account.dead_ends + 1) / account.ticks * other.ticks / (other.dead_ends + 1)
        return float(pace * self._narrowing(account, state) ** tuning.GAP_EXPONENT)

    def _narrowing(self, account: _Account, state: State) -> float:
        """The tree search's gap over its own. A specialist's bound ends that search too, so counts as its."""
        rivals = (
            each
            for each in self._accounts
            if each.engine.is_yardstick or (each.engine.is_specialist and each is not account)
        )
        return min((self._gap(each.bound, state) for each in rivals), default=0) / self._gap(
            account.bound, state
        )

    def _gap(self, bound: int | None, state: State) -> float:
        """From this bound to the best solution, or to the worst that there could be. It is never zero."""
        model = self._model
        if model.objective is None:
            return 1
        least, most = sorted(model.sign * int(ends[model.objective]) for ends in (model.lower, model.upper))
        ends = state.best.cost if state.best else most, least if bound is None else bound
        high, low = (min(max(model.measure(end), -_WIDEST), _WIDEST) for end in ends)
        return max(high - low, 0) + (_NARROWEST if model.has_real_objective else 1)


def _leeway(account: _Account, state: State) -> int:
    return state.ticks // 2 if account.engine.is_midway else 0


def slice_ticks(clock: int) -> int:
    """A turn is cut into slices, between which the caller gets the solutions."""
    return min(tuning.SLICE_TICKS, max(tuning.FIRST_SLICE_TICKS, clock // tuning.TURNS_PER_RUN))
