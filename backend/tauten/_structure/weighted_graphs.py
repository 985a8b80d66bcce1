"""Sums over the arcs of a graph whose nodes must be reached, as implied constraints for the kernel.

A sum is restated by adding multiples of the model's equations, so it always holds. The weight of an edge or a
node moves to the arcs that add up to it. Where one arc enters each chosen node, negative weights move to the
node. Where there is one root, each candidate gets a toll that makes a second too dear.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from tauten._model import tuning
from tauten._model.columns import Mask, Ragged, ints
from tauten._model.deadline import looking
from tauten._model.kinds import LINEAR, REACHABLE, WEIGHTED_REACH, Relation
from tauten._model.model import NO_ORIGIN, TRUE, Block, Model
from tauten._presolve.views import Views
from tauten._structure.objective import Depth, read_objective

_LARGEST_TOTAL = 2**62
"""Keeps the kernel's distances within 64 bits, and its sums within 128."""

_Form = dict[int, int]
"""Coefficients, none zero, by open base. TRUE has the constant."""


def weighted_graphs(model: Model, views: Views) -> Iterator[Block]:
    """One for each sum. A graph's first is the one that the objective has most to do with."""
    rows = [row for block in model.blocks_of(REACHABLE) for row in block.rows() if row["roots"]]
    if rows:
        forms = _Forms(model, views, _near_arcs(model, views))
        for row in looking(rows):
            yield from _Graph(forms, row).blocks()


def _near_arcs(model: Model, views: Views) -> Mask:
    """The graphs' variables, and the Booleans that share an equation with one."""
    is_near, is_boolean = np.zeros(model.variable_count, bool), (views.lower == 0) & (views.upper == 1)
    for block in model.blocks_of(REACHABLE):
        is_near[views.base[block.variables()]] = True
    is_own = (is_near & is_boolean)[views.base]
    for block in model.blocks_of(LINEAR):
        is_near[views.base[block[model.equations(block) & block.touching(is_own)].variables()]] = True
    return np.asarray((is_near & is_boolean)[views.base])


def _add(form: _Form, other: _Form, factor: int) -> _Form:
    for base, coefficient in other.items():
        form[base] = form.get(base, 0) + factor * coefficient
        if not form[base]:
            del form[base]
    return form


class _Forms:
    """The model's objective, and those sums that always hold and have a wanted variable."""

    def __init__(self, model: Model, views: Views, is_wanted: Mask) -> None:
        bases = views.base
        columns = bases, views.sign, views.offset, views.lower[bases], views.upper[bases]
        self._views = list(zip(*(column.tolist() for column in columns), strict=True))
        self.is_boolean = (views.lower == 0) & (views.upper == 1)
        self.cost: _Form = {}
        self.ceiling: _Form = {}
        """The objective's terms, less the objective."""
        objective = read_objective(model, views, Depth.ALL)
        if model.objective is not None and not model.has_real_objective:
            self.cost = _add({}, {**objective.total.weights, TRUE: objective.total.constant}, 1)
            self.ceiling = _add(self.of([model.objective], [-model.sign]), self.cost, 1)
        self.rows: list[tuple[_Form, bool, bool]] = []
        """Each is at most zero. With whether it is zero, and whether it defines a part of the objective."""
        self.rows_on: dict[int, list[int]] = defaultdict(list)
        for block, defines in zip(model.blocks, objective.equations, strict=True):
            if block.kind is not LINEAR:
                continue
            holds = model.unconditional(block) & (block.scalars("relation") != Relation.DIFFERS)
            holds &= block.touching(is_wanted)
            for row, is_used in looking(zip(block[holds].rows(), defines[holds].tolist(), strict=True)):
                form = self.of([*row["variables"], TRUE], [*row["coefficients"], -row["bound"]])
                for base in form.keys() - {TRUE}:
                    self.rows_on[base].append(len(self.rows))
                self.rows.append((form, row["relation"] == Relation.EQUAL, is_used))
        self._zeros = {frozenset(form.items()) for form, is_zero, _ in self.rows if is_zero}

    def of(self, variables: Iterable[int], coefficients: Iterable[int]) -> _Form:
        form: _Form = defaultdict(int)
        for variable, coefficient in zip(variables, coefficients, strict=True):
            base, sign, offset, lower, upper = self._views[variable]
            form[TRUE] += coefficient * offset
            form[base if lower < upper else TRUE] += coefficient * sign * (1 if lower < upper else lower)
        return {base: coefficient for base, coefficient in form.items() if coefficient}

    def add_up_to(self, parts: list[int], total: int) -> bool:
        forms = (self.of([*parts, total], [*[sign] * len(parts), -sign]) for sign in (1, -1))
        return any(not form or frozenset(form.items()) in self._zeros for form in forms)


class _Graph:
    """Its roots become arcs from one more node."""

    def __init__(self, forms: _Forms, row: dict[str, Any]) -> None:
        self._forms, self._nodes = forms, row["nodes"]
        top = len(self._nodes)
        tails, heads, arcs = (
            row["tails"] + [top] * top,
            [*row["heads"], *range(top)],
            row["arcs"] + row["roots"],
        )
        literals = [forms.of([arc], [1]) for arc in arcs]
        self._tails, self._heads, self._arcs = (
            [each for each, literal in zip(column, literals, strict=True) if literal]
            for column in (tails, heads, arcs)
        )
        self._literals = [literal for literal in literals if literal]
        self._bases = {base for literal in self._literals for base in literal} - {TRUE}
        self._parts: dict[int, _Form] = {}
        """For an edge or a node, an equation that has it, with a coefficient of 1, and otherwise arcs."""
        for place in self._rows_on(self._bases):
            form, is_zero, _ = forms.rows[place]
            if is_zero and len(others := form.keys() - self._bases - {TRUE}) == 1:
                (base,) = others
                is_count = all(form[each] == -form[base] for each in form.keys() - {base, TRUE})
                if is_count and forms.is_boolean[base] and abs(form[base]) == 1:
                    self._parts.setdefault(base, _add({}, form, form[base]))

    def _rows_on(self, bases: Iterable[int]) -> list[int]:
        return sorted({place for base in bases for place in self._forms.rows_on.get(base, ())})

    def _on_arcs(self, form: _Form) -> _Form:
        moved = dict(form)
        for base in form.keys() & self._parts.keys():
            _add(moved, self._parts[base], -form[base])
        return moved

    def _is_wide(self, form: _Form) -> bool:
        return len(form.keys() & self._bases) > tuning.LEAST_SHARE_OF_WEIGHTED_ARCS * len(self._bases)

    def blocks(self) -> Iterator[Block]:
        forms, has_objective = self._forms, False
        sums: list[_Form] = []
        cost = self._on_arcs(forms.cost)
        for place in looking(self._rows_on([*self._bases, *self._parts])):
            given, is_zero, is_used = forms.rows[place]
            if not self._is_wide(form := self._on_arcs(given)):
                continue
            if is_zero:
                # Of its two sides, the one that the objective presses on, or else that limits the weight.
                arcs = form.keys() & self._bases
                lean = sum(form[x] * cost.get(x, 0) for x in arcs) if is_used else sum(form[x] for x in arcs)
                form = _add({}, form, -1 if lean < 0 else 1)
            sums.insert(0 if is_used else len(sums), form)
            has_objective |= is_used
        if not has_objective and self._is_wide(cost):
            sums.insert(0, self._on_arcs(forms.ceiling))
        for form in looking(sums):
            yield from self._block(form)

    def _block(self, rest: _Form) -> Iterator[Block]:
        forms, arcs, top = self._forms, self._arcs, len(self._nodes)
        weights = []
        entering: list[list[int]] = [[] for _ in self._nodes]
        for place, literal in enumerate(self._literals):
            weights.append(sum(sign * rest.get(base, 0) for base, sign in literal.items() if base != TRUE))
            _add(rest, literal, -weights[-1])
            entering[self._heads[place]].append(place)

        def shift(places: list[int], total: int, amount: int) -> None:
            if amount > 0 and forms.add_up_to([arcs[place] for place in places], total):
                for place in places:
                    weights[place] += amount
                _add(rest, forms.of([total], [1]), -amount)

        for node, places in zip(self._nodes, entering, strict=True):
            shift(places, node, -min((weights[place] for place in places), default=0))
        if not any(weight > 0 for weight in weights):
            return
        if len(roots := [place for place, tail in enumerate(self._tails) if tail == top]) > 1:
            shift(roots, TRUE, 1 + sum(max([0, *(weights[place] for place in each)]) for each in entering))
        if sum(map(abs, [*weights, *rest.values()])) >= _LARGEST_TOTAL:
            return
        bound = ints([-rest.pop(TRUE, 0)])
        lists = self._tails, self._heads, weights, self._nodes, arcs, list(rest), list(rest.values())
        columns = {
            name: Ragged.of_rows([each]) for name, each in zip(WEIGHTED_REACH.columns, lists, strict=False)
        }
        yield Block(WEIGHTED_REACH, {**columns, "bound": bound}, ints([NO_ORIGIN]))
