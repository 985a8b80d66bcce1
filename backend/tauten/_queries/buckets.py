"""Bucket elimination that is done once and kept (Dechter, 1999; Dechter, Kask, Bin and Emek, 2002).

Each bucket sends on how many ways there are to extend its neighbours' values. An assumption changes only the
buckets from its own to the root. From those counts come the number of solutions, the values that are
possible, and exactly uniform samples, all without search. Time O(n d^(w+1)) for induced width w.
"""

from __future__ import annotations

import math
import random
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from tauten._driver.check import Check
from tauten._kernel import RowCheck
from tauten._model import tuning
from tauten._model.annotations import StatedSearch
from tauten._model.atoms import are_met
from tauten._model.columns import LARGEST, Ints, distinct_values, ints
from tauten._model.deadline import looking
from tauten._model.memory import MEGABYTE
from tauten._model.model import Model
from tauten._model.options import Settings
from tauten._presolve.dead import DeadRows, drop_dead_constraints
from tauten._presolve.passes import unobserved_in
from tauten._queries.kept import on_bounded_integers
from tauten._structure.network import Effort, Inapplicable, Network
from tauten._structure.orders import Order
from tauten._structure.reading import Reading, argument_count

_MOST_AXES = 32


class Table(NamedTuple):
    scope: tuple[int, ...]
    """Of the network's variables, in increasing order."""
    entries: NDArray[Any]

    def spread_over(self, scope: Sequence[int]) -> NDArray[Any]:
        sizes = dict(zip(self.scope, self.entries.shape, strict=True))
        return self.entries.reshape([sizes.get(x, 1) for x in scope])

    def reached(self, scope: tuple[int, ...]) -> Table:
        """Of a table of truths: which values of some of its variables have a true entry."""
        return Table(
            scope, np.asarray(self.entries.any(tuple(i for i, x in enumerate(self.scope) if x not in scope)))
        )


class Counts(NamedTuple):
    """Under some assumptions. Both are by variable, and the last is for what is on no variable."""

    tables: list[list[Table]]
    """With the messages that it receives."""
    messages: list[Table]

    @property
    def total(self) -> int:
        return math.prod(int(table.entries) for table in self.tables[-1])


class Buckets:
    def __init__(self, given: Model, network: Network, order: Order, dead: list[DeadRows], tolerance: float):
        self._given, self._network, self._dead = given, network, dead
        self._check = Check(given, tolerance)
        # Lowering floats adds variables, and a session gives the same numbers to its definitions.
        self._own_count = (given.original.model if given.original else given).variable_count
        self._order, count = order.variables, len(order.variables)
        self._rank = {x: place for place, x in enumerate(order.variables)}
        self._tables: list[list[Table]] = [[] for _ in range(count + 1)]
        for index, start in looking(enumerate(network.starts.tolist())):
            scope = tuple(network.scopes.row(index).tolist())
            shape = [network.sizes[x] for x in scope]
            allowed = network.costs[start : start + math.prod(shape)] < network.top
            self._tables[self._first_of(scope)].append(Table(scope, allowed.reshape(shape)))
        members = [{x, *(y for table in self._tables[x] for y in table.scope)} for x in range(count)] + [
            set()
        ]
        self._parents = [count] * count
        for x in self._order:
            self._parents[x] = self._first_of(list(members[x] - {x}))
            members[self._parents[x]] |= members[x] - {x}
        self._scopes = [tuple(sorted(each)) for each in members]
        self._unconditioned: Counts | None = None
        self.is_whole = not network.obstacle
        """If not, it has only some of the constraints, and can only sample."""
        self.is_quick = self.is_whole and order.tuples <= tuning.MOST_TUPLES_FOR_EACH_QUERY

    @staticmethod
    def of(given: Model, settings: Settings) -> Buckets | None:
        is_allowed = (
            settings.eliminate == "auto" and argument_count(given) <= tuning.MOST_ARGUMENTS_LOADED_TWICE
        )
        if not (is_allowed and (whole := on_bounded_integers(given, settings))):
            return None
        model, reading = whole.copy(), Reading()
        _, dead = drop_dead_constraints(model, unobserved_in(model, StatedSearch()))
        try:
            network = reading.read(model, settings, Effort(*tuning.THOROUGH_READING, is_thorough=True), True)
        except Inapplicable:
            return None
        # Whether some value of a hidden variable meets the other constraints would take a search.
        if (network.is_pinned & network.is_hidden).any() or not network.terms.sizes[network.roots].all():
            return None
        most = settings.table_megabytes * MEGABYTE // tuning.BYTES_PER_COUNT
        order = reading.order(most, tuning.USUAL_PLANNING, settings.seed)
        if not order.is_complete or order.entries > most or order.width >= _MOST_AXES:
            return None
        return Buckets(whole, network, order, dead, settings.tolerance)

    def under(self, assumptions: Ints) -> Counts | None:
        """None if an assumption is on something that no bucket has."""
        if self._unconditioned is None:
            self._unconditioned = self._eliminated([], None)
        tables = [self._values_of(x) for x in assumptions[:, 0].tolist()]
        evidence = [
            Table(t.scope, are_met(atom, t.entries)) for atom, t in zip(assumptions, tables, strict=True) if t
        ]
        return self._eliminated(evidence, self._unconditioned) if len(evidence) == len(tables) else None

    def possible(self, counts: Counts, variables: Ints) -> list[list[int]] | None:
        tables = [table for x in variables.tolist() if (table := self._values_of(x))]
        if len(tables) < len(variables):
            return None
        if not counts.total:
            return [[] for _ in tables]
        reachable = [Table((), np.array(True))] * len(self._scopes)
        for x in looking(reversed(self._order)):
            scope, from_parent = (
                self._scopes[x],
                reachable[self._parents[x]].reached(counts.messages[x].scope),
            )
            truths = np.ones([self._network.sizes[y] for y in scope], bool)
            for table in (from_parent, *counts.tables[x]):
                truths &= table.spread_over(scope) != 0
            reachable[x] = Table(scope, truths)
        found = (t.entries[reachable[self._first_of(t.scope)].reached(t.scope).entries] for t in tables)
        return [distinct_values(values).tolist() for values in found]

    def draw(self, counts: Counts, count: int, chance: random.Random, tests: Ints) -> Ints:
        """The outputs of so many uniform draws, less those that another constraint or these atoms refuse."""
        network, generator = self._network, np.random.default_rng(chance.getrandbits(128))
        places = np.zeros((count, len(self._order)), np.int64)
        for x in looking(reversed(self._order)):
            own = np.arange(network.sizes[x])
            weights: NDArray[Any] = np.ones((count, len(own)), self._type_for(x, counts.tables[x]))
            for scope, entries in counts.tables[x]:
                picked = entries[tuple(own if y == x else places[:, y, np.newaxis] for y in scope)]
                weights *= picked.astype(weights.dtype)
            ends = np.cumsum(weights, axis=1)
            if ends.dtype == object:
                drawn = np.array([chance.randrange(total) for total in ends[:, -1]], object)
            else:
                drawn = generator.integers(ends[:, -1])
            places[:, x] = (ends <= drawn[:, np.newaxis]).sum(axis=1)
        solutions = network.assignments(places)
        for block in filter(len, network.left_out):
            broken = RowCheck(block.kind.name, len(block), block.for_kernel()).violations(solutions)
            solutions = np.delete(solutions, broken // len(block), axis=0)
        for rows in reversed(self._dead):
            rows.restore(solutions)
        self._check.require(solutions, "elimination")
        solutions, original = (
            solutions[are_met(tests, solutions[:, tests[:, 0]]).all(axis=1)],
            self._given.original,
        )
        return (original.solutions(solutions) if original else solutions)[:, self._given.outputs]

    def _first_of(self, scope: Sequence[int]) -> int:
        return min(scope, key=self._rank.__getitem__, default=len(self._order))

    def _values_of(self, variable: int) -> Table | None:
        """As a function of variables that share a bucket."""
        network, terms = self._network, self._network.terms
        if variable >= self._own_count or network.model.upper[variable] != self._given.upper[variable]:
            return None
        base = terms.views.base[variable]
        scope = tuple(np.searchsorted(network.roots, terms.scopes[base][terms.scopes[base] > 0]).tolist())
        if not set(scope) <= set(self._scopes[self._first_of(scope)]):
            return None
        values = terms.table_of(base) * terms.views.sign[variable] + terms.views.offset[variable]
        return Table(scope, ints(values).reshape([network.sizes[x] for x in scope]))

    def _eliminated(self, evidence: list[Table], before: Counts | None) -> Counts:
        tables = [list(each) for each in self._tables]
        is_changed = [before is None] * len(tables)
        for table in evidence:
            tables[self._first_of(table.scope)].append(table)
            is_changed[self._first_of(table.scope)] = True
        messages = list(before.messages) if before else [Table((), np.array(1))] * len(self._order)
        for x in looking(self._order):
            if is_changed[x]:
                messages[x], is_changed[self._parents[x]] = self._message(x, tables[x]), True
            tables[self._parents[x]].append(messages[x])
        return Counts(tables, messages)

    def _message(self, x: int, tables: list[Table]) -> Table:
        """Hidden variables go first, and count once however many values they could take."""
        scope = self._scopes[x]
        product: NDArray[Any] = np.ones([self._network.sizes[y] for y in scope], self._type_for(x, tables))
        for table in looking(tables):
            product *= table.spread_over(scope).astype(product.dtype, copy=False)
        gather = np.maximum if self._network.is_hidden[x] else np.add
        return Table(
            tuple(y for y in scope if y != x),
            np.asarray(gather.reduce(product, scope.index(x)), product.dtype),
        )

    def _type_for(self, x: int, tables: list[Table]) -> type:
        greatest = math.prod(max(int(each.max()), 1) for _, each in tables if each.dtype != bool)
        return np.int64 if greatest * self._network.sizes[x] <= LARGEST else object
