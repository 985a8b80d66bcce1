"""Branch and bound along a tree decomposition whose clusters are too wide to eliminate.

A subtree's least cost depends only on its separator, so its optimum, or a bound, is kept for each tuple (BTD;
de Givry, Schiex and Verfaillie, 2006). Until then the least over all tuples stands in for it (Sánchez,
Allouche, de Givry and Schiex, 2009). A cluster is searched with these bounds as tables, and again whenever
its best solution rests on one that then rises. So the time is exponential only in the largest cluster.
"""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Generator, Iterator
from dataclasses import dataclass, field
from typing import TypeAlias

import numpy as np

from tauten import _kernel
from tauten._engines.elimination import conditions
from tauten._engines.elimination.method import OnTables, automatic_search
from tauten._engines.protocol import Decision, Report, State, Step, Unsuited
from tauten._model import tuning
from tauten._model.columns import Ints, Ragged, ints
from tauten._model.deadline import lookout
from tauten._structure.clusters import Cluster, decompose
from tauten._structure.network import Network

_Tables: TypeAlias = list[tuple[list[int], Ints]]
_Key: TypeAlias = tuple[int, ...] | None
"""A separator's values, or None if they are free."""
_Optimum: TypeAlias = tuple[int, dict[int, int]]
"""A cost, and the values of the cluster and its separator. Without values, the cost is only a lower bound."""


@dataclass
class _Part:
    tables: _Tables = field(default_factory=list)
    bounds: Ints | None = None
    optima: dict[_Key, _Optimum] = field(default_factory=dict)
    recent: deque[dict[int, int]] = field(default_factory=lambda: deque(maxlen=tuning.POOL_SIZE))


class Decomposition(OnTables):
    name = "tree decomposition"

    def set_up(self) -> Iterator[Step]:
        problem = self._problem
        if problem.model.objective is None:
            raise Unsuited("there is no objective")
        conditions.require_any_solution(problem)
        self._network = network = yield from conditions.read_automatically(problem)
        if not problem.has_joint_costs or network.top == 1 or len(network.roots) > tuning.MOST_DECOMPOSED:
            raise Unsuited("the objective is not a sum of many cost tables")
        yield from conditions.require_too_wide(problem, network)
        least = max(tuning.SMALLEST_CLUSTER, len(network.roots) // tuning.MOST_CLUSTERS)
        self._root = decompose(
            network.graph, network.sizes, tuning.MOST_SEPARATOR_TUPLES, least, tuning.DECOMPOSITION_TICKS
        )
        clusters = self._root.subtree()
        if len(network.roots) - max(len(cluster.own) for cluster in clusters) < least:
            raise Unsuited("no small separator divides the graph")
        self._settings = problem.settings
        self._parts = _parts_of(network, clusters)
        self._steps = self._solve(self._root, (), network.top)
        self._limit = network.top
        self._found: dict[int, int] | None = None
        self._lower = self._nodes = 0

    @property
    def counts(self) -> dict[str, int]:
        return {"nodes": self._nodes}

    def run(self, ticks: int, state: State) -> Report:
        network, spent, is_proof, nodes = self._network, 0, False, self._nodes
        self._limit = min(state.best.cost - network.constant, network.top) if state.best else network.top
        try:
            while spent < ticks:
                spent += next(self._steps)
        except _kernel.TooLarge:
            self._is_retired = True
        except StopIteration:
            is_proof = True
        found, self._found = self._found, None
        rows = None if found is None else network.assignments(self._positions(found)[None])
        objective = network.model.objective
        if rows is not None and state.best and network.model.sign * rows[0, objective] >= state.best.cost:
            rows = None
        # A search of the whole would meet each dead end again under the other clusters' choices.
        dead_ends = (self._nodes - nodes) * tuning.BACKJUMP_WORTH * len(self._parts)
        return Report(spent, rows, network.constant + self._lower, is_proof, dead_ends=dead_ends)

    def plan(self) -> list[Decision]:
        clusters = self._root.subtree()
        largest = max(len(cluster.own) for cluster in clusters)
        reason = f"small separators divide it into {len(clusters)} parts, of at most {largest} variables"
        return [Decision("Give turns to branch and bound on each part, keeping its bounds", reason)]

    def _solve(self, cluster: Cluster, key: _Key, limit: int) -> Generator[int, None, _Optimum]:
        """The optimum if it is below the limit. Yields the ticks that it spends."""
        part, is_root = self._parts[cluster], cluster is self._root
        if key in part.optima:
            return part.optima[key]
        fixed = {} if key is None else dict(zip(cluster.separator, key, strict=True))
        top, sizes, bounds = self._network.top, self._network.sizes, {}
        tables = part.tables + [([x], top * (np.arange(sizes[x]) != value)) for x, value in fixed.items()]
        for child in cluster.children:
            bounds[child] = yield from self._bounds_of(child)
            tables.append((child.separator, bounds[child]))
        best: _Optimum = limit, {}
        while True:
            best = (self._limit, {}) if is_root and self._limit < best[0] else best
            # Solutions under other tuples, or lower bounds, are often nearly the best here too.
            known = ((_cost_of(tables, seen | fixed), seen | fixed) for seen in part.recent)
            start = min([best, *known], key=lambda each: each[0])
            least, values = yield from self._search(sorted(cluster.own + cluster.separator), tables, start)
            self._lower = least if is_root else self._lower
            if least >= best[0]:
                break
            part.recent += [values] * (values not in part.recent)
            cost = least
            for child in cluster.children:
                shared = tuple(values[x] for x in child.separator)
                rest = cost - int(bounds[child][shared])
                if cost < best[0]:
                    bounds[child][shared] = (yield from self._solve(child, shared, best[0] - rest))[0]
                    cost = rest + int(bounds[child][shared])
            if cost < best[0]:
                best = cost, values
                self._found = values if is_root else self._found
            if cost == least:
                break
        if best[1]:
            part.optima[key] = best
        return best

    def _bounds_of(self, cluster: Cluster) -> Generator[int, None, Ints]:
        part, network = self._parts[cluster], self._network
        if part.bounds is None:
            least = (yield from self._solve(cluster, None if cluster.separator else (), network.top))[0]
            part.bounds = np.full([network.sizes[x] for x in cluster.separator], least)
        return part.bounds

    def _search(
        self, variables: list[int], tables: _Tables, start: _Optimum
    ) -> Generator[int, None, _Optimum]:
        sizes, top = ints(self._network.sizes)[variables], self._network.top
        scopes = Ragged.of_rows(scope for scope, _ in tables)
        costs = Ragged.of_rows(table.ravel() for _, table in tables)
        places = ints(np.searchsorted(variables, scopes.values))
        own = _kernel.CostNetwork(sizes, 0 * sizes, places, scopes.lengths, costs.starts, costs.values, top)
        method, best = automatic_search(own, len(variables), self._settings, True), None
        method.lookout = lookout()
        method.demand_less_than(start[0])
        is_exhausted, before = False, -tuning.CLUSTER_SETUP_TICKS * len(tables)
        while not is_exhausted:
            is_exhausted, count, positions = method.run(tuning.SLICE_TICKS // 4, 1)
            best, now = positions if count else best, method.statistics()["workTicks"]
            yield now - before
            before = now
        self._nodes += method.statistics()["nodes"]
        if best is None:
            return start
        values = dict(zip(variables, best.tolist(), strict=True))
        return _cost_of(tables, values), values

    def _positions(self, values: dict[int, int]) -> Ints:
        """From those of the root."""
        for cluster in self._root.subtree()[1:]:
            values = values | self._parts[cluster].optima[tuple(values[x] for x in cluster.separator)][1]
        return ints([values[x] for x in range(len(values))])


def _cost_of(tables: _Tables, values: dict[int, int]) -> int:
    return sum(int(table[tuple(values[x] for x in scope)]) for scope, table in tables)


def _parts_of(network: Network, clusters: list[Cluster]) -> dict[Cluster, _Part]:
    """Each table goes to the lowest cluster that owns one of its variables."""
    parts = {cluster: _Part() for cluster in clusters}
    owners = {x: place for place, cluster in enumerate(clusters) for x in cluster.own}
    for index, start in enumerate(network.starts.tolist()):
        scope = network.scopes.row(index).tolist()
        shape = [network.sizes[x] for x in scope]
        table = network.costs[start : start + math.prod(shape)].reshape(shape)
        parts[clusters[max((owners[x] for x in scope), default=0)]].tables.append((scope, table))
    return parts
