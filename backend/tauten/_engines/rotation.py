"""Short searches in widely different orders, in the learning search's own kernel, until there is a solution.

One order is often stuck where another walks straight through, and what each learns serves them all. With an
objective, each order has one try even after that, since a greedy order can be far better than the first
solution. Their lengths follow Luby's sequence.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count

import numpy as np

from tauten._engines.kernel.strategy import Strategy
from tauten._engines.kernel.turn import KernelTurn, Outcome
from tauten._engines.protocol import Decision, Engine, Report, State, Step, Unsuited
from tauten._model import tuning
from tauten._model.annotations import Guide, RestartKind, Restarts
from tauten._model.annotations import ValueChoice as Value
from tauten._model.annotations import VariableChoice as Variable
from tauten._model.atoms import Comparison
from tauten._model.columns import Ints, distinct_values, ints

_ORDERS = (
    (Variable.SMALLEST, Value.INDOMAIN_MIN),
    (Variable.FIRST_FAIL, Value.INDOMAIN_RANDOM),
    (Variable.INPUT_ORDER, Value.INDOMAIN_MAX),
    (Variable.DOM_W_DEG, Value.INDOMAIN_SPLIT_RANDOM),
    (Variable.FIRST_FAIL, Value.INDOMAIN_MIN),
    (Variable.LARGEST, Value.INDOMAIN_MAX),
    (Variable.INPUT_ORDER, Value.INDOMAIN_RANDOM),
    (Variable.ANTI_FIRST_FAIL, Value.INDOMAIN_SPLIT),
    (Variable.DOM_W_DEG, Value.INDOMAIN_MIDDLE),
)


@dataclass
class _Try:
    variables: Ints
    order: tuple[Variable, Value]
    failures_left: float
    hint: Ints | None
    ticks: int = 0


class Rotation(Engine):
    name = "rotation"
    purpose = Decision("Give turns to searches in other orders", "one of them may find a solution sooner")
    uses_kernel = True
    _try: _Try | None = None

    def set_up(self) -> Iterator[Step]:
        self._kernels.require_free_search()
        if self._problem.has_reals and self._problem.is_linear:
            raise Unsuited("the relaxation finds the solutions of a linear model with floats")
        self._count = 0
        yield Step(self.name, self._problem.setup_ticks("reading"))
        if not len(self._problem.presolved.model.primary_variables()):
            raise Unsuited("there are no variables to order")
        self._random = np.random.default_rng(self._kernels.settings.seed % 2**64)
        self._tries = self._all_tries()
        self._hint: Ints | None = None
        self._tried_hint: Ints | None = None

    def is_ready(self, state: State) -> bool:
        has_tried_all = self._count > len(_ORDERS) or self._kernels.role.is_helper
        return self._kernels.is_learning and not (state.is_led or (state.best and has_tried_all))

    def is_promising(self, state: State) -> bool:
        """Without an objective there may be no solution to find."""
        return self._problem.model.objective is not None and state.best is None

    def is_on_trial(self, spent: int) -> bool:
        """Any order may be the lucky one."""
        return True

    def run(self, ticks: int, state: State) -> Report:
        kernel = self._kernels.main
        turn = KernelTurn(kernel, self.name, state, ticks, self.is_midway)
        is_resumed = turn.is_resumed
        self._hint = state.hint
        while turn.has_ticks_left:
            if not (self._try and is_resumed):
                self._try, is_resumed = self._try or next(self._tries), True
                self._start(self._try)
            failures, before = kernel.failures, kernel.ticks()
            outcome = turn.run(tuning.STEP_TICKS)
            # With a solution at hand, only a greedy order's first dives are worth having.
            weight = tuning.RESTART_SCALE / tuning.BRIEF_FAILURES if state.best else 1
            self._try.failures_left -= weight * (kernel.failures - failures)
            self._try.ticks += kernel.ticks() - before
            is_long = self._try.ticks > max(tuning.SLICE_TICKS, state.ticks // len(_ORDERS))
            is_stuck = self._try.failures_left <= 0 or (is_long and kernel.failures > failures)
            if outcome == Outcome.ASSUMPTIONS_REFUTED or is_stuck:
                self._try = None
        return turn.report()

    @property
    def is_midway(self) -> bool:
        return self._try is not None

    def _start(self, attempt: _Try) -> None:
        kernel, hint = self._kernels.main, attempt.hint
        assumed = ints([]) if hint is None else self._random.permutation(attempt.variables)
        kernel.switch(Strategy(Guide.PHASES, Restarts(), learning=True, probes_from=0))
        kernel.assume_all(assumed, Comparison.EQUAL, assumed if hint is None else hint[assumed], True)
        kernel.set_lead(attempt.variables, *attempt.order)

    def _all_tries(self) -> Iterator[_Try]:
        """Every other lap also decides what is defined, such as which of two things comes first."""
        problem, views = self._problem, self._problem.presolved.views
        primary = problem.presolved.model.primary_variables()
        undefined = primary[~problem.definitions.is_defined[views.base[primary]]]
        decisions = undefined if len(undefined) else primary
        every = distinct_values(views.base[problem.presolved.model.is_open_integer])
        lengths = Restarts(RestartKind.LUBY, tuning.RESTART_SCALE)
        first = 4 * self._kernels.role.seed_offset % len(_ORDERS)
        for lap in count(1):
            variables = decisions if lap % 2 else every
            is_dynamic = len(variables) <= tuning.MOST_FOR_DYNAMIC_ORDER
            for choice, value in _ORDERS[first:] + _ORDERS[:first]:
                self._count += 1
                order = choice if is_dynamic else Variable.INPUT_ORDER, value
                failures = lengths.failures_allowed((lap + 1) // 2)
                if self._hint is not self._tried_hint:
                    self._tried_hint = self._hint
                    yield _Try(decisions, order, failures, self._hint)
                shuffled = variables if lap == 1 else self._random.permutation(variables)
                yield _Try(shuffled, order, failures, None)
