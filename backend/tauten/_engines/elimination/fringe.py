"""Eliminates narrow components and thin fringes, and leaves a smaller model to the other engines."""

from __future__ import annotations

from tauten import _kernel
from tauten._engines.elimination import conditions
from tauten._engines.elimination.method import Elimination
from tauten._engines.kernel.kernels import Kernels
from tauten._engines.problem import Problem
from tauten._engines.protocol import EVERY_TURN, Decision, Report, Shares, State, Unsuited
from tauten._model.memory import memory_beside_others
from tauten._structure.network import Network
from tauten._structure.reduction import Reduction, cheap_variables


class Fringe(Elimination):
    name = "reduction"

    def __init__(self, problem: Problem, kernels: Kernels, state: State) -> None:
        if problem.reduction:
            raise Unsuited("the model has been reduced")
        conditions.require_any_solution(problem, state)
        network = conditions.automatic_network(problem, state, is_whole=False)
        conditions.require_too_wide(problem, network, state)
        cheap = cheap_variables(
            network, memory_beside_others(problem.settings), restarts=bool(kernels.loaded)
        )
        if not cheap:
            raise Unsuited("too few variables are cheap to eliminate")
        super().__init__(problem, network)
        self.eliminated = cheap
        self._reduction = Reduction(network, cheap)

    def shares(self, state: State) -> Shares | None:
        return None if self._is_retired else EVERY_TURN

    def _make(self, network: Network) -> _kernel.Method:
        return self._reduction.method

    def _advance(self, network: Network, method: _kernel.Method, ticks: int, state: State) -> Report:
        is_refuted, is_ready, _ = method.run(ticks, 1)
        return Report(
            self._ticks_spent(method), is_proof=is_refuted, reduction=self._reduction if is_ready else None
        )

    def plan(self) -> list[Decision]:
        assert self._network
        count, total = len(self.eliminated), len(self._network.roots)
        action = f"Eliminate {count:,} of the {total:,} variables, and search the rest"
        return [Decision(action, "they are in narrow components, or on a fringe with at most two neighbours")]
