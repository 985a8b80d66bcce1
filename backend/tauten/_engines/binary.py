"""Dual consistency, and then search, on a model whose constraints all come down to binary relations.

Reading a relation costs its size, so the larger ones are read only once the tree search has run for several
times as long. The search does not learn, and leads only where nogoods have been found to be too long.
"""

from __future__ import annotations

import math

from tauten import _kernel
from tauten._engines.elimination import conditions
from tauten._engines.elimination.method import Elimination
from tauten._engines.kernel.shared import SharedKernel
from tauten._engines.problem import Problem
from tauten._engines.protocol import Decision, Shares, State, Unsuited
from tauten._model import tuning
from tauten._structure.network import Effort, Inapplicable, Network, network_of
from tauten._structure.reading import is_listable, may_be_binary


class BinarySearch(Elimination):
    name = "search on bit matrices"

    def __init__(self, problem: Problem, kernel: SharedKernel, state: State) -> None:
        conditions.require_automatic(problem)
        if not problem.wants_one or problem.reduction or problem.model.has_reals or not problem.is_exact:
            raise Unsuited("bit matrices are for one solution of a whole model over bounded integers")
        conditions.require_any_solution(problem, state)
        if state.ticks < tuning.BINARY_HEAD_START:
            raise Unsuited("the tree search goes first", until=tuning.BINARY_HEAD_START)
        if problem.size > tuning.MOST_ARGUMENTS:
            raise Unsuited("the model is too large")
        if not (is_listable(problem.model) and may_be_binary(problem.model)):
            raise Unsuited("a constraint is on more than two variables")
        super().__init__(problem, _binary_network(problem, state.ticks))
        self._kernel = kernel

    def shares(self, state: State) -> Shares | None:
        probing, leading, following = tuning.BINARY_SHARES
        is_probing = not isinstance(self._method, _kernel.BitSearch) or self._method.is_probing()
        share = leading if self._kernel.has_poor_nogoods else probing if is_probing else following
        return None if self._is_retired else Shares(share, share)

    @property
    def counts(self) -> dict[str, int]:
        if not isinstance(self._method, _kernel.BitSearch):
            return {}
        values, pairs = self._method.removals()
        return self._counts | {"probedValues": values, "probedPairs": pairs}

    def _make(self, network: Network) -> _kernel.Method:
        return _kernel.bit_search(
            network.for_kernel(),
            conditions.memory_beside_others(self._problem.settings),
            tuning.BINARY_PROBING_TICKS,
            tuning.RESTART_SCALE,
            tuning.BINARY_RESTARTS,
        )

    def plan(self) -> list[Decision]:
        action = "Also test every value, and then search, on bit matrices"
        return [Decision(action, "every constraint is a binary relation")]


def _binary_network(problem: Problem, ticks: int) -> Network:
    known = problem.reading.network
    if known and known.scopes.lengths.max() > 2:
        raise Unsuited("a relation is on more than two variables")
    if known and not known.obstacle:
        return known
    most = tuning.MOST_BINARY_TUPLES
    effort = Effort(most, ticks // tuning.TICKS_PER_BINARY_ENTRY, most_arity=2, most_folded=most)
    try:
        network = network_of(problem.model, effort, False)
    except Inapplicable as reason:
        raise Unsuited(str(reason)) from None
    if network.obstacle:
        wanted = tuning.BINARY_BUDGET_GROWTH * max(effort.budget, network.shortfall)
        may_fit = network.shortfall > 0 and wanted <= tuning.THOROUGH_READING[1]
        raise Unsuited(network.obstacle, wanted * tuning.TICKS_PER_BINARY_ENTRY if may_fit else math.inf)
    return network
