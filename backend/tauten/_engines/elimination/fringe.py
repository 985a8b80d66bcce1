"""Eliminates narrow components and thin fringes, and leaves a smaller model to the other engines."""

from __future__ import annotations

from collections.abc import Iterator

from tauten import _kernel
from tauten._engines.elimination import conditions
from tauten._engines.elimination.method import Elimination
from tauten._engines.protocol import Decision, Report, State, Step, Unsuited
from tauten._model.memory import memory_beside_others
from tauten._structure.network import Network
from tauten._structure.reduction import Reduction, cheap_variables


class Fringe(Elimination):
    name = "reduction"
    ticks_to_finish = 0

    def set_up(self) -> Iterator[Step]:
        problem = self._problem
        if problem.reduction:
            raise Unsuited("the model has been reduced")
        conditions.require_any_solution(problem)
        network = yield from conditions.read_automatically(problem, is_whole=False)
        yield from conditions.require_too_wide(problem, network)
        room = memory_beside_others(problem.settings)
        cheap = cheap_variables(network, room, restarts=bool(self._kernels.loaded))
        if not cheap:
            raise Unsuited("too few variables are cheap to eliminate")
        self._network = network
        self.eliminated = cheap
        self._reduction = Reduction(network, cheap)

    def _make(self, network: Network) -> _kernel.Method:
        return self._reduction.method

    def _advance(self, network: Network, method: _kernel.Method, ticks: int, state: State) -> Report:
        is_refuted, is_ready, _ = method.run(ticks, 1)
        reduction = self._reduction if is_ready else None
        return Report(self._ticks_spent(method), is_proof=is_refuted, reduction=reduction)

    def plan(self) -> list[Decision]:
        assert self._network
        count, total = len(self.eliminated), len(self._network.roots)
        action = f"Eliminate {count:,} of the {total:,} variables, and search the rest"
        return [Decision(action, "they are in narrow components, or on a fringe with at most two neighbours")]
