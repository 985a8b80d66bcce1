"""What the engines that run one of the kernel's methods of elimination have in common."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import replace
from enum import IntEnum

from tauten import _kernel
from tauten._engines.elimination.conditions import is_named, too_large
from tauten._engines.protocol import Engine, Report, State
from tauten._model import tuning
from tauten._model.deadline import lookout
from tauten._model.memory import memory_beside_others
from tauten._model.options import Settings
from tauten._model.query import Wanted
from tauten._structure.network import Network


class Level(IntEnum):
    FORWARD_CHECKING = 0
    ARCS = 1
    LIGHT_PATHS = 2
    PATHS = 3


def automatic_search(
    network: _kernel.CostNetwork, count: int, settings: Settings, has_costs: bool
) -> _kernel.HybridSearch:
    """For a network of `count` variables."""
    arity, most_bytes = min(settings.eliminate_arity, count), memory_beside_others(settings)
    work, unsplit = tuning.MOST_BRANCHING_WORK, tuning.MOST_UNSPLIT
    return _kernel.hybrid_search(network, arity, work, unsplit, most_bytes, Level.ARCS, 0, 0, 0, has_costs)


class OnTables(Engine):
    is_complete = True
    _is_retired = False

    def is_ready(self, state: State) -> bool:
        return not self._is_retired and (not state.is_led or is_named(self._problem.settings))

    def is_promising(self, state: State) -> bool:
        return not self._problem.doubt_about_tables

    def is_on_trial(self, spent: int) -> bool:
        """The model's graph says whether it pays."""
        return False


class Elimination(OnTables):
    eliminated: Sequence[int] = ()
    """The network's variables that it will eliminate before any search."""
    _network: Network | None
    """The set-up gives it. None means that a domain is empty."""
    _width = ""
    """For the message if memory runs out."""
    _method: _kernel.Method | None = None
    _counts: Mapping[str, int] = {}

    @property
    def counts(self) -> dict[str, int]:
        return dict(self._counts)

    @abstractmethod
    def _make(self, network: Network) -> _kernel.Method: ...

    def run(self, ticks: int, state: State) -> Report:
        if self._network is None:
            return Report(0, is_proof=True)
        try:
            if self._method is None:
                self._method = self._make(self._network)
                self._method.lookout = lookout()
            return self._advance(self._network, self._method, ticks, state)
        except _kernel.TooLarge as error:
            if is_named(self._problem.settings):
                arity, needed = str(error).split()
                width = f"{self._width}, for a table on {arity} variables"
                raise too_large(self._problem.settings, width, float(needed)) from None
            self._retire()
            return Report(ticks)

    def _advance(self, network: Network, method: _kernel.Method, ticks: int, state: State) -> Report:
        model = network.model
        # Elimination alone finds the optimum first; so does any method, if no table has a cost.
        is_searched = network.top > 1 and isinstance(method, _kernel.HybridSearch)
        is_first_best = model.objective is not None and not is_searched
        most = min(state.wanted, 1 + tuning.MOST_SLICE_VALUES // model.variable_count)
        is_exhausted, count, positions = method.run(ticks, 1 if is_first_best else most)
        before, is_proof = self._counts.get("failures", 0), is_exhausted or (is_first_best and count > 0)
        report = Report(self._ticks_spent(method), is_proof=is_proof)
        # Without costs, a search that does not learn is a match only for one that learns little.
        if model.objective is not None or state.has_poor_nogoods:
            report = replace(report, dead_ends=self._counts["failures"] - before)
        if self._problem.query.wanted is Wanted.COUNT or not count:
            return replace(report, counted=count)
        return replace(report, solutions=network.assignments(positions.reshape(count, len(network.roots))))

    def _ticks_spent(self, method: _kernel.Method) -> int:
        before, self._counts = self._counts.get("workTicks", 0), method.statistics()
        return self._counts["workTicks"] - before

    def _retire(self) -> None:
        self._method, self._is_retired = None, True
