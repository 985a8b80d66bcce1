"""Neighbourhoods that adapt (Ropke and Pisinger, 2006). Bandits choose a layer of variables, a way to free
some of them, whether the rest give way to propagation, and how to search. Each pairing has its own size,
which grows when a neighbourhood is exhausted and shrinks when not.

It has a kernel of its own, whose root knows nothing of the best cost, so that it can step to an equal or a
worse solution. Where a second kernel would take too much memory, it borrows the first and only improves.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from random import Random
from typing import TypeAlias

import numpy as np

from tauten._engines.bandit import Bandit
from tauten._engines.kernel.kernels import Kernels
from tauten._engines.kernel.relaxation import Use
from tauten._engines.kernel.role import Role
from tauten._engines.kernel.shared import SharedKernel
from tauten._engines.kernel.strategy import Strategy
from tauten._engines.kernel.turn import KernelTurn, Outcome
from tauten._engines.neighbourhoods.layers import Layer, LooseLayer, layers_of
from tauten._engines.neighbourhoods.walk import Walk
from tauten._engines.neighbourhoods.ways import Way, Ways
from tauten._engines.protocol import Best, Decision, Engine, Report, State, Step, Unsuited
from tauten._model import tuning
from tauten._model.annotations import Guide, RestartKind, Restarts, ValueChoice, VariableChoice
from tauten._model.atoms import Comparison


@dataclass(frozen=True)
class _Style:
    guide: Guide
    follows: bool
    lead: tuple[VariableChoice, ValueChoice] | None = None


_FOLLOWING = _Style(Guide.ACTIVITY, True, (VariableChoice.INPUT_ORDER, ValueChoice.INDOMAIN_SPLIT_RANDOM))
_AS_STATED = _Style(Guide.ALTERNATE, False)
_AT_RANDOM = _Style(Guide.ALTERNATE, False, (VariableChoice.FIRST_FAIL, ValueChoice.INDOMAIN_SPLIT_RANDOM))
_EARLIEST = _Style(Guide.ALTERNATE, False, (VariableChoice.SMALLEST, ValueChoice.INDOMAIN_MIN))
_RELAXED = _Style(Guide.PSEUDO_COSTS, True)


_Pairing: TypeAlias = tuple[Layer, Way, bool, bool]
"""With whether the rest give way, and whether the relaxation is used."""


@dataclass
class _Attempt:
    pairing: _Pairing
    is_sideways: bool
    failure_limit: int
    ticks: int
    found: Best | None = None


class Neighbourhoods(Engine):
    name = "neighbourhoods"
    purpose = Decision(
        "Give turns to large neighbourhood search", "there is an objective, and variables to free"
    )
    uses_kernel = True

    def set_up(self) -> Iterator[Step]:
        problem, kernels = self._problem, self._kernels
        kernels.require_free_search(needs_objective=True)
        yield Step(self.name, problem.setup_ticks("neighbourhoods"))
        self._is_borrowing = True
        self._random = Random(kernels.settings.seed)
        self._generator = np.random.default_rng(kernels.settings.seed % 2**64)
        self._taken: Sequence[Best] = ()
        self._alternatives: list[Best] = []
        self._sizes: dict[_Pairing, tuple[float, int]] = {}
        self._latest_sizes: dict[Layer, float] = {}
        self._walk: Walk | None = None
        self._followed: Best | None = None
        self._attempt: _Attempt | None = None
        self._attempts = 0
        self._usual_ticks = 0.0
        if not (len(problem.presolved.model.primary_variables()) and self._layers):
            raise Unsuited("there are no variables to free")
        if not (problem.has_reals or kernels.is_too_large_to_copy()):
            role = Role(Guide.ACTIVITY, seed_offset=kernels.role.seed_offset, tables=kernels.role.tables)
            self._kernels, self._is_borrowing = Kernels(problem, role), False

    @property
    def _kernel(self) -> SharedKernel:
        return self._kernels.main

    @cached_property
    def _ways(self) -> Ways:
        return Ways(self._problem, self._generator)

    @cached_property
    def _layers(self) -> list[Layer]:
        return layers_of(self._problem, self._ways.costly)

    @cached_property
    def _bandits(self) -> tuple[Bandit[Layer], Bandit[Way], Bandit[bool], Bandit[_Style]]:
        problem, styles = self._problem, [_FOLLOWING, _AS_STATED, _AT_RANDOM]
        if isinstance(loose := self._layers[-1], LooseLayer):
            styles.append(_EARLIEST)
            self._kernel.drop_assumptions()
            self._kernel.prepare_sequences(loose.timed)
        may_relax = problem.settings.relaxation in ("auto", "search") and not self._is_borrowing
        if may_relax and problem.linearity >= tuning.LEAST_LINEARITY_IN_NEIGHBOURHOODS:
            styles.append(_RELAXED)
        random = self._random
        return (
            Bandit(self._layers, random),
            Bandit(self._ways.available(), random),
            Bandit((False, True), random),
            Bandit(styles, random),
        )

    @property
    def counts(self) -> dict[str, int]:
        return ({} if self._is_borrowing else self._kernels.counts) | {"neighbourhoods": self._attempts}

    def is_ready(self, state: State) -> bool:
        return bool(state.best and len(state.best.values)) and not state.is_led

    def is_promising(self, state: State) -> bool:
        """The parts of the relaxation serve a linear model with reals far better."""
        return not (state.is_stalled or (self._problem.has_reals and self._problem.is_linear))

    def is_on_trial(self, spent: int) -> bool:
        return True

    def run(self, ticks: int, state: State) -> Report:
        kernel = self._kernel
        assert state.best
        walk = self._walk = self._walk or Walk(state.best, self._layers[0].variables, self._random)
        known = state if self._is_borrowing else replace(state, best=None)
        turn = KernelTurn(kernel, self.name, known, ticks)
        if self._attempt and not turn.is_resumed:
            self._finish(self._attempt, walk, None)
        while turn.has_ticks_left:
            before = kernel.ticks()
            attempt = self._attempt = self._attempt or self._start(walk, state, turn)
            best = kernel.best
            outcome = turn.run(tuning.STEP_TICKS)
            attempt.ticks += kernel.ticks() - before
            if kernel.best and kernel.best is not best:
                attempt.found = kernel.best
                if attempt.found.cost < walk.best.cost:
                    attempt.failure_limit = kernel.failures + tuning.ADAPTIVE_FAILURES // 2
            longest = max(tuning.LONGEST_NEIGHBOURHOOD * self._usual_ticks, tuning.MOST_OPTIONAL_TICKS)
            is_spent = attempt.ticks > longest or kernel.failures >= attempt.failure_limit
            if outcome == Outcome.ASSUMPTIONS_REFUTED or is_spent:
                self._finish(attempt, walk, outcome == Outcome.ASSUMPTIONS_REFUTED)
        alternatives, self._alternatives = self._alternatives, []
        return self._improving(replace(turn.report(), alternatives=alternatives), state)

    def _start(self, walk: Walk, state: State, turn: KernelTurn) -> _Attempt:
        kernel, model = self._kernel, self._problem.presolved.model
        if state.best and state.best.cost < walk.best.cost:
            walk.offer(state.best)
        for found in state.alternatives:
            if not any(found is taken for taken in self._taken):
                walk.remember(found)
        self._taken = state.alternatives
        if self._is_borrowing:
            kernel.improve_on(state.best)
        layers, ways, softness, styles = self._bandits
        layer, way, is_soft, style = layers.pull(), ways.pull(), softness.pull(), styles.pull()
        ceiling = None if self._is_borrowing else walk.sideways_ceiling()
        pairing = layer, way, is_soft, style is _RELAXED
        size = self._size(pairing)[0] * len(layer.variables)
        freed = way(layer.variables, max(int(size + self._random.random()), 1), walk)
        values = walk.current.values
        kept, sequences = layer.kept(model.mask_of(freed), values)
        if self._followed is not walk.current and style.follows:
            self._followed = walk.current
            kernel.prefer(values)
        restarts = Restarts(RestartKind.LUBY, tuning.BRIEF_FAILURES)
        kernel.drop_assumptions()
        kernel.switch(Strategy(style.guide, restarts, True, style.follows, probes_from=0))
        if not self._is_borrowing:
            turn.use_relaxation(Use.UNCUT if style is _RELAXED else Use.OFF)
        yielding = self._generator.permutation(kept) if is_soft else kept[:0]
        changed = self._generator.choice(freed, int(ceiling is not None))
        assumed = np.concatenate([changed, yielding])
        comparisons = np.where(np.arange(len(assumed)) < len(changed), Comparison.DIFFERS, Comparison.EQUAL)
        kernel.assume_all(assumed, comparisons, values[assumed], is_soft)
        kept = kept[len(yielding) :]
        wanted = walk.current.cost - 1 if ceiling is None else ceiling
        kernel.enter_frame(kept, values[kept], sequences.ravel(), None if self._is_borrowing else wanted)
        if style.lead:
            is_all = style is _EARLIEST and isinstance(layer, LooseLayer)
            kernel.set_lead(self._generator.permutation(layer.variables if is_all else freed), *style.lead)
        kernel.charge(tuning.NEIGHBOURHOOD_SETUP_TICKS + 4 * len(layer.variables))
        self._attempts += 1
        return _Attempt(pairing, ceiling is not None, kernel.failures + tuning.ADAPTIVE_FAILURES, 0)

    def _size(self, pairing: _Pairing) -> tuple[float, int]:
        """The share to free, and how often that has been adapted."""
        latest = self._latest_sizes.get(pairing[0], tuning.NEIGHBOURHOOD_SIZES[0])
        return self._sizes.get(pairing, (latest, 0))

    def _finish(self, attempt: _Attempt, walk: Walk, is_exhausted: bool | None) -> None:
        """`is_exhausted` is None if it was interrupted."""
        self._attempt = None
        self._usual_ticks += (attempt.ticks - self._usual_ticks) / min(self._attempts, 20)
        self._followed = attempt.found or self._followed
        reward = walk.step(attempt.found, attempt.is_sideways)
        if attempt.found and any(each is attempt.found for each in walk.pool[1:]):
            self._alternatives = [attempt.found]
        for bandit in self._bandits:
            bandit.pay(reward, attempt.ticks)
        if is_exhausted is None:
            return
        size, count = self._size(attempt.pairing)
        growth = max(tuning.NEIGHBOURHOOD_GROWTH, 1 + 0.5 / (count + 1) ** 0.5)
        odds = size / (1 - size) * (growth if is_exhausted else 1 / growth)
        layer = attempt.pairing[0]
        size = min(max(odds / (1 + odds), 0.5 / len(layer.variables)), tuning.NEIGHBOURHOOD_SIZES[1])
        self._sizes[attempt.pairing], self._latest_sizes[layer] = (size, count + 1), size

    def _improving(self, report: Report, state: State) -> Report:
        model = self._problem.model
        assert state.best and model.objective is not None
        if report.solutions is None:
            return report
        costs = model.sign * report.solutions[:, model.objective]
        is_record = costs < np.minimum.accumulate(np.append(state.best.cost, costs[:-1]))
        return replace(report, solutions=report.solutions[is_record] if is_record.any() else None)
