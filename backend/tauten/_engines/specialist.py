"""What the specialists have in common: when their structure is read, and when they lead."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable, Generator
from dataclasses import replace
from typing import TypeVar

from tauten._engines.kernel.completion import Proposal, complete
from tauten._engines.protocol import Engine, Report, State, Step, Unsuited
from tauten._model import tuning
from tauten._model.columns import LARGEST

_View = TypeVar("_View")


class Specialist(Engine):
    uses_kernel = is_specialist = True
    _view_name = ""
    _is_read = _is_stated = False

    def _read(
        self, name: str, is_stated: bool, view: Callable[[], _View | str]
    ) -> Generator[Step, None, _View]:
        """`is_stated` is whether a global constraint speaks for the structure."""
        problem = self._problem
        if problem.settings.specialists == "off":
            raise Unsuited("--specialists is off")
        if problem.reduction:
            raise Unsuited("elimination has changed the model")
        self._view_name, self._is_stated = name, is_stated
        # It has waited for its price. Left off the clock, a reading that finds nothing changes no search.
        yield Step(name, 0)
        if problem.size > tuning.LARGE_MODEL and not problem.has_room_for_copy():
            raise Unsuited("the model is too large")
        if isinstance(found := view(), str):
            raise Unsuited(f"no {name} can be read, since {found}")
        self._is_read = True
        return found

    def is_ready(self, state: State) -> bool:
        """An easy model is solved first. Where reading is a guess, it gets only a trial's part of the run."""
        least, trial, promised = tuning.LEAST_SHARES
        is_urgent = state.best is None and self._problem.model.objective is not None
        is_hard = (trial if self._is_stated or is_urgent else least) * state.ticks >= tuning.FIRST_SLICE_TICKS
        is_paid = (promised if is_urgent else trial) * state.ticks >= self._problem.setup_ticks("reading")
        return not state.is_led and (self._is_read or (is_hard and (self._is_stated or is_paid)))

    def is_refused(self, state: State) -> bool:
        return self._view_name in state.refused_views

    def is_idle(self, state: State) -> bool:
        """Whether it should leave the time to the other engines."""
        return self.is_refused(state)

    def leads(self, state: State) -> bool:
        return not self.is_idle(state)

    def is_promising(self, state: State) -> bool:
        return not self.is_idle(state)

    def _complete(self, proposal: Proposal, state: State) -> Report:
        report, holds = complete(self._kernels.for_proposals, self.name, proposal, state)
        return replace(report, verdict=(self._view_name, holds))


class Planner(Specialist):
    """It searches for plans. Completing one costs a propagation of the whole model, so it searches for longer
    between two. Where the model refuses the best plan, the latest is tried instead."""

    _ticks = _next_try = _gained_at = _plans = 0

    @abstractmethod
    def _search_on(self, ticks: int, state: State) -> int:
        """Returns its ticks so far."""

    @abstractmethod
    def _proposal(self, state: State) -> Proposal | bool:
        """Without a new one that could be the best solution: whether it has any plan that violates
        nothing."""

    def leads(self, state: State) -> bool:
        """Until it has long found nothing better."""
        return super().leads(state) and self._ticks < tuning.LEAD_PATIENCE * max(
            self._gained_at, tuning.TRIAL_TICKS
        )

    def is_promising(self, state: State) -> bool:
        """A later plan may be the first solution."""
        return super().is_promising(state) or not (state.best or self._problem.model.objective is None)

    def is_on_trial(self, spent: int) -> bool:
        return spent < tuning.LOCAL_SEARCH_TRIAL

    def run(self, ticks: int, state: State) -> Report:
        before, self._ticks = self._ticks, self._search_on(ticks, state)
        spent = self._ticks - before + 1
        proposal = self._ticks < self._next_try or self._proposal(state)
        if isinstance(proposal, bool):
            is_lost = not proposal and self._ticks > tuning.LOCAL_SEARCH_TRIAL
            return Report(spent, verdict=(self._view_name, False) if is_lost else None)
        self._plans += 1
        report = self._complete(proposal, state)
        self._gained_at = self._gained_at if report.solutions is None else self._ticks
        self._next_try = self._ticks + report.ticks * (1 if report.solutions is None else 2)
        return replace(report, ticks=report.ticks + spent)


class Prover(Specialist):
    """It bounds the structure, which is a relaxation of the model. A plan that turns up is a proposal."""

    is_complete = True
    _bound = -LARGEST
    _found = LARGEST
    """The cost of its own best plan, which the model may have refused."""
    _is_done = False

    @abstractmethod
    def _prove_on(self, ticks: int, state: State) -> tuple[Report, Proposal | None]:
        """Raises `_bound`, for the plans that cost less than the ceiling."""

    def _ceiling(self, state: State) -> int:
        return min(state.best.cost if state.best else LARGEST, self._found)

    def is_ready(self, state: State) -> bool:
        return not self._is_done and super().is_ready(state)

    def run(self, ticks: int, state: State) -> Report:
        report, proposal = self._prove_on(ticks, state)
        if proposal:
            self._found = int(proposal.cost)
            completed = self._complete(proposal, state)
            report = replace(completed, ticks=report.ticks + completed.ticks, dead_ends=report.dead_ends)
        ceiling, best = self._ceiling(state), state.best.cost if state.best else LARGEST
        self._bound = min(self._bound, ceiling)
        self._is_done |= self._bound == ceiling
        is_futile = self.is_idle(state) or (ceiling < best and report.solutions is None)
        return replace(
            report,
            lower_bound=self._bound if abs(self._bound) < LARGEST else None,
            is_proof=report.is_proof or self._bound == best,
            dead_ends=0 if is_futile else report.dead_ends,
        )
