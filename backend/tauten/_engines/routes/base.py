"""What the engines on routes have in common: reading them, and turning plans into proposals."""

from __future__ import annotations

from collections.abc import Iterator

from tauten._engines.protocol import Step, Unsuited
from tauten._engines.specialist import Proposal, Specialist
from tauten._model import kinds
from tauten._structure.routes.view import Plan, Routes


class OnRoutes(Specialist):
    _routes: Routes

    def _read_routes(self) -> Iterator[Step]:
        model = self._problem.model
        has_circuit = bool(model.blocks_of(kinds.CIRCUIT))
        is_varied = model.blocks_of(kinds.LINEAR) and (model.upper - 2.0 >= model.lower).any()
        if not (has_circuit or (is_varied and model.objective is not None)):
            raise Unsuited("it has no arcs")
        self._routes = yield from self._read("routes", has_circuit, lambda: self._problem.routes)

    def _proposed(self, plan: Plan, cost: int) -> Proposal:
        variables, values = self._routes.encode(plan)
        return Proposal(variables, values, len(variables), self._routes.amounts, cost)
