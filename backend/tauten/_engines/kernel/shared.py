"""One kernel, loaded when first needed, in which several engines take turns and share what it learns."""

from __future__ import annotations

import math
from dataclasses import replace
from enum import IntEnum

import numpy as np

from tauten._engines.kernel.levels import insist_on_strong_levels
from tauten._engines.kernel.loading import load, post
from tauten._engines.kernel.mail import Inbox, Mail
from tauten._engines.kernel.relaxation import LoadedRelaxation, Use
from tauten._engines.kernel.role import Role
from tauten._engines.kernel.strategy import Strategy, choose_strategy, set_strategy
from tauten._engines.problem import Problem
from tauten._engines.protocol import Best, Engine, Report, State
from tauten._kernel import Kernel, SharedTables
from tauten._model import tuning
from tauten._model.annotations import Guide, Restarts
from tauten._model.columns import Ints, ints
from tauten._model.deadline import look
from tauten._model.errors import SearchCutShort
from tauten._model.model import Model

_NOTHING = ints([])


class Outcome(IntEnum):
    """Matches its namesake in `kernel/search/search.hpp`."""

    PAUSED = 0
    SOLUTION = 1
    EXHAUSTED = 2
    ASSUMPTIONS_REFUTED = 3
    CUBE_EXHAUSTED = 4


class Comparison(IntEnum):
    AT_MOST = 0
    AT_LEAST = 1
    EQUAL = 2
    DIFFERS = 3


class SharedKernel:
    def __init__(self, problem: Problem, role: Role) -> None:
        self.problem = problem
        self.role = role
        settings = problem.settings
        is_free = role.guide is not None or role.is_strong
        self.settings = replace(
            settings,
            seed=settings.seed + role.seed_offset,
            free_search=settings.free_search or is_free,
            learning="off" if role.is_strong else settings.learning,
        )
        self.free_from = 0 if is_free or not problem.stated.phases else problem.free_from
        """On the driver's clock."""
        self.strategy = self.strategy_for(self.settings.learning != "off", is_free=False)
        self.tables = role.tables or SharedTables()
        self.relaxation: LoadedRelaxation | None = None
        self.inbox = Inbox()
        self.common_variables = 0
        """Once it is loaded for mail: how many it numbers as every other kernel does."""
        self.is_cube_exhausted = False
        self.has_poor_nogoods = False
        """As the tree search last judged them."""
        self.suggestion: Ints | None = None
        """Values that nearly satisfy the presolved model, until they have been tried."""
        self._has_reals = problem.model.has_reals
        self._is_exhausted = False
        self._user: Engine | None = None
        self._cost = math.inf
        self.best_values = _NOTHING
        """Of the best solution, which may be one of this turn."""
        self._turn_start = 0
        self._wanted = 0
        self._found: list[Ints] = []
        self._raw: Kernel | None = None
        self._relaxed: SharedKernel | None = None
        self._outbox = Mail()
        self._shared_cuts = 0
        self._sheddings = 0
        self._next_adoption = 0

    @property
    def is_loaded(self) -> bool:
        return self._raw is not None

    @property
    def raw(self) -> Kernel:
        """Not a `cached_property`, whose one lock would make the threads load in turn."""
        if self._raw is None:
            self._raw = self._loaded()
        return self._raw

    def _loaded(self) -> Kernel:
        problem, limits = self.problem, self.problem.query.limits
        # Kernels must be loaded alike, and some constraints are posted only for learning.
        settings = replace(self.settings, learning=problem.settings.learning)
        kernel = load(problem.presolved, problem.stated, settings, self.tables)
        set_strategy(kernel, self.strategy)
        if self.role.is_strong:
            insist_on_strong_levels(kernel)
        if self.role.sends_mail is not None:
            self.common_variables = kernel.open_exchange(self.role.sends_mail)
        kernel.limit_clauses(limits.memory.clause_bytes)
        return kernel

    @property
    def counts(self) -> dict[str, int]:
        shared = {"sharedCuts": self._shared_cuts} if self._shared_cuts else {}
        return self.raw.statistics() | shared if self.is_loaded else {}

    @property
    def relaxed(self) -> SharedKernel:
        """A second kernel, for the engines that follow the relaxation. The first goes on without one."""
        if self._relaxed is None:
            own = self.role
            role = Role(
                Guide.PSEUDO_COSTS, seed_offset=own.seed_offset, tables=self.tables, sends_mail=own.sends_mail
            )
            self._relaxed = SharedKernel(self.problem, role)
            self._relaxed.strategy = Strategy(Guide.PSEUDO_COSTS, Restarts(), learning=True, follow_best=True)
        return self._relaxed

    def use_relaxation(self, use: Use, ticks: int) -> None:
        """In a turn. It is made when first used, once these ticks have propagated the root."""
        if self.relaxation is None and use is not Use.OFF:
            self.drop_assumptions()
            self._relax(ticks)
        if self.relaxation:
            self.raw.use_relaxation(use)

    def _relax(self, ticks: int) -> None:
        """Reals cannot do without it, so for them it does not wait for the root's fixpoint."""
        is_consistent = self.raw.propagate(ticks)
        if (is_consistent or (is_consistent is None and self._has_reals)) and self.raw.is_at_root():
            problem = self.problem
            # A table or a circuit gives far more terms than it has arguments.
            most_terms = problem.size + problem.memory.room / tuning.BYTES_PER_ARGUMENT[1]
            self.relaxation = LoadedRelaxation(self.raw, problem.presolved, self.settings.seed, most_terms)

    def strategy_for(self, is_learning: bool, is_free: bool) -> Strategy:
        settings = replace(
            self.settings,
            learning="on" if is_learning else "off",
            free_search=self.settings.free_search or is_free,
        )
        return self.role.applied_to(choose_strategy(self.problem.stated, settings))

    def switch(self, strategy: Strategy) -> None:
        if strategy != self.strategy:
            self.strategy = strategy
            set_strategy(self.raw, strategy)

    def begin_turn(self, engine: Engine, state: State) -> bool:
        """Returns whether the kernel is as this engine left it."""
        self._turn_start, self._wanted = self.raw.ticks(), state.wanted
        is_resumed = self._user is engine and not self.inbox.constraints
        if self._user is not None and not is_resumed:
            self.drop_assumptions()
        self._user = engine
        # Adopting is a restart, and other threads can improve faster than this kernel can dive.
        is_busy = is_resumed and (engine.is_midway or self._turn_start < self._next_adoption)
        if not (is_busy and state.best and self._cost < math.inf):
            self.adopt(state)
        if not state.best or state.best.cost >= self._cost:
            self._open_mail()
        self._shed_memory()
        return is_resumed

    def _shed_memory(self) -> None:
        memory = self.problem.memory
        if self._sheddings != memory.sheddings:
            self._sheddings = memory.sheddings
            self.raw.limit_clauses(memory.clause_bytes)
            if self.relaxation:
                self.raw.halve_cut_pool()

    def break_symmetry(self, added: Model) -> None:
        self._add(added)
        self._outbox.constraints.extend([added] if self.role.sends_mail else [])

    def send_solution(self, found: Best) -> None:
        self._outbox.solutions[:] = [found] if self.role.sends_mail else []

    def collect_mail(self) -> Mail:
        mail, self._outbox = self._outbox, Mail()
        for kernel in self._with_relaxed() if self.role.sends_mail else ():
            if kernel.is_loaded and len(nogoods := kernel.raw.export_nogoods()):
                mail.nogoods.append(nogoods)
            if kernel.relaxation and len(cuts := kernel.raw.export_cuts()):
                mail.cuts.append(cuts)
        return mail

    def receive(self, mail: Mail) -> None:
        self.inbox.constraints.extend(mail.constraints)
        self.inbox.solutions.extend(mail.solutions)
        for kernel in self._with_relaxed():
            kernel.inbox.nogoods.extend(mail.nogoods)
            kernel.inbox.cuts.extend(mail.cuts)

    def _with_relaxed(self) -> list[SharedKernel]:
        return [self, self._relaxed] if self._relaxed else [self]

    def _open_mail(self) -> None:
        """After the best solution is adopted, on which it may rest."""
        inbox = self.inbox
        while inbox.constraints:
            self._add(inbox.constraints.popleft())
        while inbox.nogoods:
            self.raw.import_nogoods(inbox.nogoods.popleft())
        while inbox.cuts and self.relaxation:
            self._shared_cuts += self.raw.import_cuts(inbox.cuts.popleft())

    def _add(self, constraints: Model) -> None:
        self.drop_assumptions()
        for block in constraints.blocks:
            post(self.raw, constraints, block)

    def adopt(self, state: State) -> None:
        if state.best and state.best.cost < self._cost:
            self._cost = state.best.cost
            self.best_values = state.best.values if len(state.best.values) else self.best_values
            before = self.raw.ticks()
            self.raw.adopt(state.best.values, state.best.cost)
            self._next_adoption = before + tuning.TICKS_BETWEEN_ADOPTIONS * (self.raw.ticks() - before)

    def has_ticks_left(self, ticks: int) -> bool:
        is_over = self._is_exhausted or self.is_cube_exhausted or self._wanted <= 0
        return not is_over and self.ticks_used < ticks

    @property
    def ticks_used(self) -> int:
        return self.raw.ticks() - self._turn_start

    @property
    def is_idle(self) -> bool:
        """Whether no engine has searched in it."""
        return self._user is None

    @property
    def failures(self) -> int:
        return self.raw.learning_effort()[0]

    @property
    def best_cost(self) -> int:
        return int(self._cost)

    def run(self, ticks: int, stop_at_solution: bool = False) -> Outcome:
        look()
        if self._has_reals and self.relaxation is None:
            self._relax(ticks)
        outcome, count, values = self.raw.run(ticks, 1 if stop_at_solution else self._wanted)
        self._is_exhausted = outcome == Outcome.EXHAUSTED
        self.is_cube_exhausted |= outcome == Outcome.CUBE_EXHAUSTED
        self._wanted -= count
        if count:
            model = self.problem.searched
            self._found.append(values.reshape(count, model.variable_count))
            if model.objective is not None:
                self.best_values = self._found[-1][-1].copy()
                self._cost = model.sign * int(self.best_values[model.objective])
        return Outcome(outcome)

    @property
    def latest_solution(self) -> Ints:
        """Of this turn, before presolve's dead variables have their values."""
        return ints(self._found[-1][-1]).copy()

    def end_turn(self) -> Report:
        problem, solutions = self.problem, None
        if self._found:
            solutions = np.concatenate(self._found) if len(self._found) > 1 else self._found[0]
            self._found = []
            problem.presolved.restore(solutions)
            solutions = problem.restored(solutions)
        bound = None if problem.model.objective is None else self.raw.objective_bound()
        if (given_up := self.raw.least_given_up()) is not None:
            bound = None if bound is None else min(bound, given_up)
            if solutions is None and (self._is_exhausted or self.is_cube_exhausted):
                self.require_nothing_given_up()
            elif self._has_given_up():
                # The next turn comes to the same end, after these solutions are out.
                self._is_exhausted = self.is_cube_exhausted = False
        return Report(self.ticks_used, solutions, bound, self._is_exhausted)

    def _has_given_up(self) -> bool:
        """On a box of reals that may hold a solution that is still wanted."""
        given_up, model = self.raw.least_given_up(), self.problem.model
        if given_up is None or self._cost == math.inf:
            return given_up is not None
        best = model.measure(int(self._cost))
        allowed = self.settings.tolerance * max(1, abs(best)) if model.has_real_objective else 0
        return model.measure(given_up) < best - allowed

    def require_nothing_given_up(self) -> None:
        if self._has_given_up():
            raise SearchCutShort(
                "some values of the floats could be neither ruled out nor made a solution, so the search "
                "is not known to be complete; give the floats tighter bounds, or raise --tolerance"
            )

    def drop_assumptions(self) -> None:
        """Also returns to the root."""
        self.raw.set_assumptions(_NOTHING, _NOTHING, _NOTHING, False)

    def assume(self, variables: Ints, comparisons: Ints | Comparison, values: Ints, is_soft: bool) -> None:
        """Restarts. Of soft assumptions, those that do not fit with the earlier ones are dropped."""
        self.raw.set_assumptions(
            ints(variables), ints(np.broadcast_to(comparisons, len(variables))), ints(values), is_soft
        )

    def enter_cube(self, cube: Ints) -> None:
        self.raw.enter_cube(cube, self.problem.query.is_exhaustive)
        self.is_cube_exhausted = False
