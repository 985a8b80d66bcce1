"""Adaptive consistency on lists of tuples: ADC, ADC- and ADC-F. Where dense tables do not fit, `auto` gives
it a short try, since tight relations keep the lists small."""

from __future__ import annotations

from collections.abc import Iterator
from enum import IntEnum

from tauten import _kernel
from tauten._engines.elimination import conditions
from tauten._engines.elimination.method import Elimination
from tauten._engines.protocol import Decision, Report, State, Step, Unsuited
from tauten._model import tuning
from tauten._model.columns import ints
from tauten._model.memory import MEGABYTE
from tauten._model.options import choice_index
from tauten._model.query import Wanted
from tauten._structure.network import Network
from tauten._structure.orders import Order


class Form(IntEnum):
    BY_TIGHTNESS = 0
    POSITIVE = 1
    NEGATIVE = 2
    FACTORISED = 3


_FORMS = {"adc": Form.POSITIVE, "adc-neg": Form.NEGATIVE, "adc-f": Form.FACTORISED}


class Lists(Elimination):
    name = "adaptive consistency"
    purpose = Decision(
        "Try elimination on lists of tuples briefly", "tight relations may keep the lists small"
    )
    ticks_to_finish = 0

    def set_up(self) -> Iterator[Step]:
        problem = self._problem
        settings, optimises = problem.settings, problem.model.objective is not None
        self._form = _FORMS.get(settings.eliminate, Form.BY_TIGHTNESS)
        self._most_bytes = settings.table_megabytes * MEGABYTE
        if self._form is Form.BY_TIGHTNESS:
            if optimises or problem.reduction:
                raise Unsuited("lists are for a whole model without an objective")
            conditions.require_any_solution(problem)
            network = yield from conditions.read_automatically(problem)
            yield from conditions.require_too_wide(problem, network)
            self._order = conditions.order_for_lists(problem, 0)
            self._most_bytes = min(self._most_bytes, tuning.LIST_BYTES)
            if not self._order.is_complete:
                raise Unsuited("no order is narrow enough even for lists")
            self._network = network
        elif self._form is Form.POSITIVE and (optimises or problem.query.wanted is Wanted.COUNT):
            raise Unsuited("costs and counts need dense tables")
        else:
            named = conditions.named_network(problem)
            self._order = conditions.order_for_lists(problem, tuning.PLANNING_TICKS) if named else Order()
            if named and not self._order.is_complete:
                needed = conditions.needed_bytes(problem, named, self._order)
                raise conditions.too_large(settings, conditions.width_of(self._order), needed)
            self._network, self._width = named, conditions.width_of(self._order)

    def _make(self, network: Network) -> _kernel.Method:
        join_order = choice_index(self._problem.settings, "join_order")
        order = ints(self._order.variables)
        return _kernel.adaptive_consistency(
            network.for_kernel(), order, self._form, join_order, self._most_bytes
        )

    def run(self, ticks: int, state: State) -> Report:
        report = super().run(ticks, state)
        is_try = self._form is Form.BY_TIGHTNESS and report.solutions is None and not report.is_proof
        if is_try and (self._is_retired or self._counts["workTicks"] >= tuning.TRIAL_TICKS):
            self._retire()
            self._counts = {"workTicks": self._counts.get("workTicks", 0)}
        return report
