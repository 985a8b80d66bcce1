"""What `auto` will do: its own decisions, made as if no turn of work ever ended the solving."""

from __future__ import annotations

from collections.abc import Generator, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass

from tauten._columns import Ints
from tauten._elimination.network import Effort, Inapplicable, Network
from tauten._elimination.orders import Order
from tauten._elimination.reduction import Reduction
from tauten._elimination.runs import MethodRun, Run, SearchRun
from tauten._elimination.solver import AUTOMATIC, EliminatingSolver
from tauten._model import Model
from tauten._options import Settings
from tauten._search import StatedSearch


@dataclass(frozen=True)
class Decision:
    action: str
    reason: str


class Rehearsal(EliminatingSolver):
    """Of finding one solution, or an optimal one."""

    def __init__(self, model: Model, stated: StatedSearch, settings: Settings) -> None:
        super().__init__(model, stated, settings, 1 if model.objective is None else None)
        self.decisions: list[Decision] = []
        self.network: Network | None = None
        """The model as tables, as far as it has that form."""
        self.order: Order | None = None
        """The last that was planned."""
        self.eliminated: Sequence[int] = ()
        """Of the network's variables."""
        self._has_looked = False
        for _ in self.slices():
            pass
        if not self._has_looked:
            with suppress(Inapplicable):
                self._network(AUTOMATIC)

    @property
    def searches(self) -> bool:
        return self._search_run is not None

    def _decide(self, action: str, reason: str, eliminated: Sequence[int] = ()) -> None:
        self.decisions.append(Decision(action, reason))
        self.eliminated = eliminated or self.eliminated

    def _network(self, effort: Effort) -> Network:
        self._has_looked = True
        self.network = super()._network(effort)
        return self.network

    def _order(self, network: Network, patience: int) -> Order:
        self.order = super()._order(network, patience)
        return self.order

    def _search(self, reduction: Reduction | None = None) -> SearchRun:
        return super()._search()

    def _take_turns(self, runs: Iterable[Run], repeat: bool = True) -> Iterator[Ints]:
        self._runs += runs
        self._is_stopped |= repeat
        yield from ()

    def _refutes(self, run: MethodRun) -> Generator[Ints, None, bool]:
        yield from ()
        return False
