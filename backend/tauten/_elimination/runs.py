"""Search and elimination behind one face, so that either can finish a model and they can take turns."""

from __future__ import annotations

import contextlib
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator

from tauten import _kernel
from tauten._columns import Ints, ints
from tauten._elimination.methods import from_residues, moduli_for
from tauten._elimination.network import Network
from tauten._elimination.orders import Order
from tauten._elimination.reduction import Reduction
from tauten._loading import no_solutions
from tauten._model import Model
from tauten._portfolio.schedule import SLICE_TICKS
from tauten._solver import Solver


class Run(ABC):
    def __init__(self) -> None:
        self.is_over = False
        self.is_complete = False
        """Whether it has proved that there is no further, or no better, solution."""
        self.bound: int | None = None
        """On the objective."""
        self.counts: dict[str, int] = {}
        self.strategy = "elimination"

    @abstractmethod
    def advance(self, most_solutions: int, incumbent: int | None) -> Ints:
        """One slice of work, and the solutions that it found. They need not beat the incumbent objective."""


class SearchRun(Run):
    """The learning engine, on the model or on what a reduction left of it."""

    def __init__(self, model: Model, solver: Solver, reduction: Reduction | None = None) -> None:
        super().__init__()
        self._model = model
        self._solver = solver
        self._reduction = reduction
        self._slices = solver.slices()
        self.warnings = solver.warnings

    def close(self) -> None:
        self._slices.close()

    def advance(self, most_solutions: int, incumbent: int | None) -> Ints:
        solutions = next(self._slices, None)
        self.is_over, self.is_complete = solutions is None, self._solver.complete
        self.counts, self.bound = self._solver.counts, self._solver.objective_bound
        self.strategy = self._solver.strategy
        if self._reduction and self.bound is not None:
            self.bound = self._reduction.whole_bound(self.bound)
        if solutions is None or not len(solutions):
            return no_solutions(self._model)
        return self._reduction.restored(solutions) if self._reduction else solutions


class MethodRun(Run):
    def __init__(self, network: Network, method: _kernel.Method | None, reports: bool = True) -> None:
        """Unless it `reports`, its solutions are left as they come, which is enough to count them."""
        super().__init__()
        self._network = network
        self._method = method
        self.reports = reports

    def advance(self, most_solutions: int, incumbent: int | None) -> Ints:
        network, method = self._network, self._method
        if method is None:
            return no_solutions(network.model)
        optimises, sign = network.model.objective is not None, -1 if network.model.maximise else 1
        if isinstance(method, _kernel.HybridSearch) and incumbent is not None:
            method.demand_less_than(sign * incumbent - network.constant)
        # Elimination alone finds the optimum first; so does any method, if no table has a cost.
        is_first_best = optimises and (network.top == 1 or not isinstance(method, _kernel.HybridSearch))
        exhausted, count, positions = method.run(SLICE_TICKS, 1 if is_first_best else most_solutions)
        self.is_over = self.is_complete = exhausted or (is_first_best and count > 0)
        self.counts = method.statistics()
        if optimises and isinstance(method, _kernel.HybridSearch):
            self.bound = sign * (network.constant + method.lower_bound())
        positions = positions.reshape(count, len(network.roots))
        if not count:
            return no_solutions(network.model)
        return network.rows(network.needed_values(positions)) if self.reports else positions


class TrialRun(MethodRun):
    """A method that search can do without. Once it runs out of memory, its slices are empty."""

    def __init__(self, network: Network, make_method: Callable[[], _kernel.Method]) -> None:
        super().__init__(network, None)
        with contextlib.suppress(_kernel.TooLarge):
            self._method = make_method()

    def advance(self, most_solutions: int, incumbent: int | None) -> Ints:
        try:
            return super().advance(most_solutions, incumbent)
        except _kernel.TooLarge:
            self._method = None
            return no_solutions(self._network.model)


class CountRun(Run):
    """Sum-product elimination, once for each modulus."""

    def __init__(self, network: Network, order: Order) -> None:
        super().__init__()
        self._model = network.model
        self._steps = self._count(network, ints(order.variables))
        self.total = 0

    def advance(self, most_solutions: int, incumbent: int | None) -> Ints:
        self.is_over = self.is_complete = next(self._steps, True)
        return no_solutions(self._model)

    def _count(self, network: Network, order: Ints) -> Iterator[bool]:
        tables, residues = network.for_kernel(), {}
        for modulus in moduli_for(network):
            counter = _kernel.counter(tables, order, modulus)
            while not counter.run(SLICE_TICKS, 1)[0]:
                yield False
            residues[modulus] = counter.residue()
            ticks = self.counts.get("workTicks", 0)
            self.counts = counter.statistics()
            self.counts["workTicks"] += ticks
            yield False
        self.total = from_residues(residues)
