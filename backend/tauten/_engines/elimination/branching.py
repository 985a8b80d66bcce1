"""VarElimSearch: search that eliminates each variable that has few neighbours left, and with costs is branch
and bound. `auto` runs it on a sum of cost tables, and on a sparse network that is too wide to eliminate."""

from __future__ import annotations

import math
from dataclasses import replace

from tauten import _kernel
from tauten._engines.elimination import conditions
from tauten._engines.elimination.method import Elimination, Level, automatic_search
from tauten._engines.kernel.kernels import Kernels
from tauten._engines.problem import Problem
from tauten._engines.protocol import EVERY_TURN, Decision, Report, Shares, State, Unsuited
from tauten._model import tuning
from tauten._model.memory import MEGABYTE
from tauten._model.options import choice_index
from tauten._structure.network import Network
from tauten._structure.orders import branched_variables


class Branching(Elimination):
    name = "search with elimination"

    def __init__(self, problem: Problem, kernels: Kernels, state: State) -> None:
        self._is_named = problem.settings.eliminate == "search"
        if self._is_named:
            super().__init__(problem, conditions.named_network(problem), "this --eliminate-arity")
            return
        conditions.require_any_solution(problem, state)
        network = conditions.automatic_network(problem, state)
        if not conditions.has_cost_tables(problem, network):
            if problem.model.objective is not None:
                raise Unsuited("the objective is not a sum of many cost tables")
            conditions.require_too_wide(problem, network, state)
            start = problem.reading.read_at + tuning.PLANNING_DELAY + tuning.HEAD_START
            if state.ticks < start:
                raise Unsuited("the tree search goes first", until=start)
            if not _is_sparse(network, problem.settings.eliminate_arity):
                raise Unsuited("too few variables have few neighbours")
        super().__init__(problem, network)

    def shares(self, state: State) -> Shares | None:
        if self._is_retired:
            return None
        if self._is_named or self._network is None:
            return EVERY_TURN
        if self._problem.model.objective is None:
            return Shares(tuning.SPARSE_BRANCHING_SHARE, tuning.SPARSE_BRANCHING_SHARE)
        if self._has_the_field(self._network, state):
            return EVERY_TURN
        return Shares(*tuning.BRANCHING_SHARES[self._problem.has_joint_costs])

    def _has_the_field(self, network: Network, state: State) -> bool:
        """It has the turns that come before an order is planned, or before that order is eliminated.

        But if that is long and the costs are on single variables, learning or the relaxation may end sooner.
        """
        problem = self._problem
        try:
            order = conditions.planned_order(problem, network, state)
        except Unsuited:
            return True
        is_long = order.ticks > tuning.SHORT_ELIMINATION
        return conditions.fits(problem, network, order) and (problem.has_joint_costs or not is_long)

    def _make(self, network: Network) -> _kernel.Method:
        settings = self._problem.settings
        if not self._is_named:
            return automatic_search(network.for_kernel(), len(network.roots), settings, network.top > 1)
        named = {"auto": Level.ARCS, "ac": Level.ARCS, "fc": Level.FORWARD_CHECKING}
        return _kernel.hybrid_search(
            network.for_kernel(),
            min(settings.eliminate_arity, len(network.roots)),
            math.inf,
            tuning.MOST_UNSPLIT,
            settings.table_megabytes * MEGABYTE,
            named.get(settings.binary, Level.LIGHT_PATHS if settings.binary[0] == "l" else Level.PATHS),
            choice_index(settings, "var_order"),
            choice_index(settings, "branching"),
            choice_index(settings, "singleton"),
            False,
        )

    def _advance(self, network: Network, method: _kernel.Method, ticks: int, state: State) -> Report:
        assert isinstance(method, _kernel.HybridSearch)
        if state.best:
            method.demand_less_than(state.best.cost - network.constant)
        report = super()._advance(network, method, ticks, state)
        if network.model.objective is None:
            return report
        return replace(report, lower_bound=network.constant + method.lower_bound())

    def plan(self) -> list[Decision]:
        assert self._network
        if self._problem.model.objective is None:
            return [
                Decision("Give a small share of the time to elimination inside search", "the graph is sparse")
            ]
        reason = f"the objective is a sum of {len(self._network.floors):,} cost tables"
        return [Decision("Start with branch and bound with elimination, and keep giving it turns", reason)]


def _is_sparse(network: Network, most_neighbours: int) -> bool:
    graph = network.graph
    by_degree = sorted(graph, key=lambda variable: -len(graph[variable]))
    return len(branched_variables(graph, by_degree, most_neighbours)) <= tuning.MOST_BRANCHED_SHARE * len(
        graph
    )
