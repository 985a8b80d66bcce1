"""What the engines that follow the relaxation have in common: their kernel, and where they have a part."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from tauten._engines.kernel.relaxation import LoadedRelaxation, Use
from tauten._engines.kernel.shared import SharedKernel
from tauten._engines.kernel.turn import KernelTurn
from tauten._engines.protocol import Engine, Report, State, Step, Unsuited
from tauten._model.annotations import Guide
from tauten._model.columns import ints


class Relaxed(Engine):
    _is_descending = False

    def set_up(self) -> Iterator[Step]:
        problem, kernels = self._problem, self._kernels
        kernels.require_free_search()
        if kernels.settings.relaxation in ("off", "root"):
            raise Unsuited("the options prescribe the search")
        if problem.has_only_reals:
            raise Unsuited("only floats are open, and the tree search has the relaxation for those")
        self._path = ints([])
        yield Step("relaxed kernel", problem.setup_ticks("relaxation"))
        if not ("relaxed" in kernels.loaded or kernels.settings.relaxation != "auto" or kernels.may_relax()):
            raise Unsuited("the model is too large, or has neither an objective nor mostly sums")

    @property
    def _kernel(self) -> SharedKernel:
        return self._kernels.relaxed

    @property
    def _relaxation(self) -> LoadedRelaxation | None:
        return self._kernel.relaxation if "relaxed" in self._kernels.loaded else None

    def is_promising(self, state: State) -> bool:
        is_bottleneck = self._relaxation and self._relaxation.is_bottleneck
        return self._problem.is_linear and not (is_bottleneck or self._kernels.has_joint_costs)

    @property
    def is_midway(self) -> bool:
        """Retaking a path costs what taking it did, so one that is longer than a turn would never end."""
        return self._is_descending

    def _begin_turn(self, guide: Guide, ticks: int, state: State, use: Use = Use.ALWAYS) -> KernelTurn:
        """Another engine's turn or solution takes the kernel to the root. Then the steps are retaken."""
        kernel = self._kernel
        turn = KernelTurn(kernel, self.name, state, ticks)
        kernel.switch(replace(kernel.strategy, guide=guide))
        turn.use_relaxation(use)
        if not turn.is_resumed:
            self._assume()
        if kernel.relaxation and kernel.is_at_root():
            kernel.follow(self._path)
        self._began_at = kernel.depth(), kernel.statistics()["lpIterations"]
        return turn

    def _assume(self) -> None:
        """Gives the kernel this engine's present assumptions."""

    def _end_turn(self, turn: KernelTurn) -> Report:
        kernel, (depth, pivots) = self._kernel, self._began_at
        self._path, report = kernel.decisions(), turn.report()
        is_plain = not report.dead_ends and kernel.statistics()["lpIterations"] == pivots
        self._is_descending = is_plain and kernel.depth() > depth
        return report
