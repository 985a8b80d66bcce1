"""Presolve by elimination: takes narrow components and thin fringes out of a model that search must solve.

What they imply for the other variables stays, as tables. Each solution of the smaller model extends, without
backtracking, to one of the whole model with the same objective.
"""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property

import numpy as np

from tauten import _kernel
from tauten._model import tuning
from tauten._model.columns import Ints, Ragged, ints
from tauten._model.deadline import looking
from tauten._model.kinds import TABLE, Relation
from tauten._model.model import Model
from tauten._structure.network import Network
from tauten._structure.objective import Sum
from tauten._structure.orders import STEP_TICKS, best_order, cheap_order, components_of


def cheap_variables(network: Network, most_bytes: int, restarts: bool) -> list[int]:
    """In order of elimination. None, if they are too few to matter."""
    movable = set(np.flatnonzero(~network.is_pinned).tolist())
    if not movable:
        return []
    graph, sizes = network.graph, network.sizes
    order: list[int] = []
    tuples_left, entries_left, patience = (
        tuning.MOST_COMPONENT_TUPLES,
        most_bytes // network.entry_bytes,
        tuning.MOST_PASS_STEPS * STEP_TICKS,
    )
    components = sorted(components_of(graph), key=len)
    for component in looking(components if len(components) > 1 else []):
        if len(component) > 1 and patience > 0 and movable.issuperset(component):
            found = best_order({x: graph[x] for x in component}, sizes, set(), tuples_left, patience)
            patience -= found.planning_ticks
            if found.is_complete and found.tuples <= tuples_left and found.entries <= entries_left:
                order += found.variables
                tuples_left, entries_left = tuples_left - found.tuples, entries_left - found.entries
    has_component = bool(order)
    fringe = cheap_order(graph, sizes, movable.difference(order), tuning.MOST_FRINGE_TUPLES)
    order += fringe[: entries_left // tuning.MOST_FRINGE_TUPLES]
    return order if has_component or len(order) >= tuning.LEAST_REDUCTION[restarts] * len(sizes) else []


class Reduction:
    def __init__(self, network: Network, order: list[int]) -> None:
        self._network = network
        terms, objective = network.terms, network.objective
        is_eliminated = np.zeros(len(network.roots), bool)
        is_eliminated[order] = True
        is_used = network.scopes.count_where(is_eliminated[network.scopes.values]) > 0
        self.method = _kernel.min_sum(network.for_kernel(is_used), ints(order))
        """Must be run to its solution before `model` is read."""
        self._is_gone = np.asarray(network.model.mask_of(network.roots[order])[terms.scopes].any(axis=1))
        self._is_objective_changed = bool(self._is_gone[list(objective.total.weights)].any())
        is_near = network.model.mask_of(terms.scopes[self._is_gone].ravel())[network.roots]
        is_near[network.scopes[is_used].flat()] = True
        self._boundary = np.flatnonzero(is_near & ~is_eliminated)

    @cached_property
    def model(self) -> Model:
        """The whole model's variables come first, and a solution has the same cost in both."""
        network = self._network
        whole, terms = network.model, network.terms
        is_gone = self._is_gone.copy()
        is_gone[list(network.objective.sums)] = self._is_objective_changed
        is_gone = is_gone[terms.views.base]
        blocks = [block[~block.touching(is_gone)] for block in whole.blocks]
        model = replace(
            whole.copy(),
            upper=np.where(is_gone, whole.lower, whole.upper),
            blocks=[block for block in blocks if len(block)],
            outputs=np.concatenate([whole.outputs[~is_gone[whole.outputs]], network.roots[self._boundary]]),
        )
        scopes, rows, prices, constant = [], [], [], 0
        for scope, costs in looking(self.method.remainders()):
            allowed = np.flatnonzero(costs < network.top)
            variables = network.roots[scope].tolist()
            places = np.unravel_index(allowed, terms.sizes[variables]) if variables else ()
            columns = [terms.values_of(x)[at] for x, at in zip(variables, places, strict=True)]
            least, most = int(costs[allowed].min()), int(costs[allowed].max())
            if least < most:
                prices.append(int(model.add_variables([least], [most])[0]))
                variables, columns = [*variables, prices[-1]], [*columns, costs[allowed]]
            else:
                constant += least
            if least < most or len(allowed) < len(costs):
                scopes.append(variables)
                rows.append(np.column_stack(columns).ravel())
        model.add(TABLE, variables=Ragged.of_rows(scopes), rows=Ragged.of_rows(rows))
        model.hide(ints(prices))
        if self._is_objective_changed:
            self._restate_objective(model, prices, constant)
        return model

    def _restate_objective(self, model: Model, prices: list[int], constant: int) -> None:
        network, objective = self._network, self._network.objective
        kept = {x: weight for x, weight in objective.total.weights.items() if not self._is_gone[x]}
        constant += objective.total.constant + sum(
            network.floors[x] for x in objective.total.weights.keys() - kept
        )
        least, most = Sum(kept, constant).ends(network.terms.views)
        least, most = least + int(model.lower[prices].sum()), most + int(model.upper[prices].sum())
        model.objective = int(model.add_variables([least], [min(most, objective.most)])[0])
        model.maximise = False
        model.add_sums(
            Ragged.of_rows([[*kept, *prices, model.objective]]),
            Ragged.of_rows([[*kept.values(), *[1] * len(prices), -1]]),
            Relation.EQUAL,
            -constant,
        )

    def restored(self, solutions: Ints) -> Ints:
        """The whole model's solutions, from the smaller one's."""
        network = self._network
        positions = np.zeros((len(solutions), len(network.roots)), np.int64)
        for variable, root in zip(
            self._boundary.tolist(), network.roots[self._boundary].tolist(), strict=True
        ):
            positions[:, variable] = np.searchsorted(network.terms.values_of(root), solutions[:, root])
        completed = ints([self.method.complete(row) for row in positions])
        return network.assignments(completed, solutions, self._is_gone)
