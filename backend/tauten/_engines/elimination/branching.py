"""VarElimSearch: search that eliminates each variable that has few neighbours left, and with costs is branch
and bound. `auto` runs it on a sum of cost tables, and on a sparse network that is too wide to eliminate."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

from tauten import _kernel
from tauten._engines.elimination import conditions
from tauten._engines.elimination.method import Elimination, Level, automatic_search
from tauten._engines.protocol import Decision, Report, State, Step, Unsuited
from tauten._model import tuning
from tauten._model.memory import MEGABYTE
from tauten._model.options import choice_index
from tauten._structure.network import Network
from tauten._structure.orders import branched_variables


class Branching(Elimination):
    name = "search with elimination"

    def set_up(self) -> Iterator[Step]:
        problem = self._problem
        self._is_named = problem.settings.eliminate == "search"
        if self._is_named:
            self._network, self._width = conditions.named_network(problem), "this --eliminate-arity"
            return
        conditions.require_any_solution(problem)
        network = yield from conditions.read_automatically(problem)
        if not conditions.has_cost_tables(problem, network):
            if problem.model.objective is not None:
                raise Unsuited("the objective is not a sum of many cost tables")
            yield from conditions.require_too_wide(problem, network)
            if not _is_sparse(network, problem.settings.eliminate_arity):
                raise Unsuited("too few variables have few neighbours")
        self._network = network

    def is_promising(self, state: State) -> bool:
        """Without costs it does not learn, so it wins only on a few thin graphs."""
        return self._problem.model.objective is not None and not self._problem.doubt_about_tables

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
        dead_ends = report.dead_ends * tuning.BACKJUMP_WORTH**self._problem.has_joint_costs
        return replace(report, lower_bound=network.constant + method.lower_bound(), dead_ends=dead_ends)

    def plan(self) -> list[Decision]:
        assert self._network
        if self._problem.model.objective is None:
            return [Decision("Give a little time to elimination inside search", "the graph is sparse")]
        reason = f"the objective is a sum of {len(self._network.floors):,} cost tables"
        return [Decision("Start with branch and bound with elimination, and keep giving it turns", reason)]


def _is_sparse(network: Network, most_neighbours: int) -> bool:
    graph = network.graph
    by_degree = sorted(graph, key=lambda variable: -len(graph[variable]))
    branched = branched_variables(graph, by_degree, most_neighbours)
    return len(branched) <= tuning.MOST_BRANCHED_SHARE * len(graph)
