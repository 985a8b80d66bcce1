"""What the engines that follow the relaxation have in common: their kernel, and shares that fall with the
relaxation's strength, so that a weak one is all but dormant."""

from __future__ import annotations

from dataclasses import replace

from tauten._engines.kernel.admission import require_relaxed_search
from tauten._engines.kernel.kernels import Kernels
from tauten._engines.kernel.relaxation import Use
from tauten._engines.kernel.turn import KernelTurn
from tauten._engines.problem import Problem
from tauten._engines.protocol import Engine, Report, Shares, State
from tauten._model import tuning
from tauten._model.annotations import Guide
from tauten._model.columns import ints


class Relaxed(Engine):
    is_aside = True

    def __init__(self, problem: Problem, kernels: Kernels, state: State) -> None:
        require_relaxed_search(kernels, state)
        self._problem = problem
        self._kernel = kernels.relaxed
        self._path = ints([])

    @property
    def _has_root(self) -> bool:
        return self._kernel.relaxation is not None and self._kernel.has_relaxed_root()

    def _scaled(self, shares: tuple[float, float], state: State) -> Shares:
        relaxation = self._kernel.relaxation
        strength = relaxation.strength(state) if relaxation else None
        if strength and not self._has_root:
            strength **= tuning.UNCUT_EXPONENT
        # Rows with reals are often weak until they are cut.
        is_early = self._problem.model.has_real_objective and not self._has_root
        if strength is None or is_early or (relaxation and relaxation.is_on_trial()):
            is_likely = self._problem.is_linear and not (relaxation and relaxation.is_bottleneck)
            strength = max(strength or 0, tuning.UNKNOWN_STRENGTH[is_likely])
        likeness = max(self._problem.linearity**2, tuning.LEAST_LIKENESS)
        if relaxation and not self._problem.is_linear:
            likeness /= 1 + (self._kernel.ticks() / tuning.PATIENCE_WITH_FEW_ROWS) ** 2
        factor = max(tuning.DORMANT_SHARE, likeness * strength**tuning.STRENGTH_EXPONENT)
        return Shares(shares[0] * factor, shares[1] * max(factor, tuning.DORMANT_PROMISE))

    def _begin_turn(self, guide: Guide, ticks: int, state: State, use: Use = Use.ALWAYS) -> KernelTurn:
        """Another engine's turn or solution takes the kernel to the root. Then the steps are retaken."""
        kernel = self._kernel
        turn = KernelTurn(kernel, self.name, state, ticks)
        is_resumed = turn.is_resumed
        kernel.switch(replace(kernel.strategy, guide=guide))
        turn.use_relaxation(use)
        if not is_resumed:
            self._assume()
        if kernel.relaxation and kernel.is_at_root():
            kernel.follow(self._path)
        return turn

    def _assume(self) -> None:
        """Gives the kernel this engine's present assumptions."""

    def _end_turn(self, turn: KernelTurn) -> Report:
        self._path = self._kernel.decisions()
        return turn.report()
