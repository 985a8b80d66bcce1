"""A model as a graph with coloured vertices and labelled edges, whose automorphisms are its symmetries
(Puget, 2005). The vertices are the variables, then the values of those that only name things, then the rows.

Equal colours and labels stand for exactly equal data: nothing here is hashed.
"""

from __future__ import annotations

from collections.abc import Hashable

import numpy as np
from numpy.typing import ArrayLike

from tauten._model import kinds
from tauten._model.columns import Ints, Ragged, ints, lexical_order, spread, starts_of
from tauten._model.deadline import look, looking
from tauten._model.kinds import Relation
from tauten._model.model import FALSE, Block, Model
from tauten._presolve.symmetry.values import are_moderate, comparisons, naming_classes
from tauten._presolve.terms import LinearTerms
from tauten._presolve.views import Views, restates_views

_UNORDERED = {
    *((kind, "variables") for kind in (kinds.PARITY, kinds.MAXIMUM, kinds.MINIMUM, kinds.ALL_DIFFERENT)),
    *((kind, "variables") for kind in (kinds.ALL_DIFFERENT_EXCEPT, kinds.NVALUE, kinds.CARDINALITY)),
    *((kind, side) for kind in (kinds.DISJUNCTION, kinds.CONJUNCTION) for side in ("positive", "negative")),
}
_IN_PARALLEL = {
    kinds.CUMULATIVE: (("starts", "durations", "demands"),),
    kinds.DISJUNCTIVE: (("starts", "durations"),),
    kinds.CARDINALITY: (("counts", "values"),),
    kinds.BIN_PACKING: (("variables", "weights"), ("loads", "values")),
}
"""Lists whose entries belong together, in any order. Each such tuple is a vertex."""


def numbered(rows: Ints) -> Ints:
    """The same number for equal rows."""
    order = lexical_order(rows.T)
    numbers = np.empty(len(rows), np.int64)
    numbers[order] = np.cumsum(np.append(False, (rows[order][1:] != rows[order][:-1]).any(axis=1)))[
        : len(rows)
    ]
    return numbers


class Graph:
    def __init__(self, model: Model, views: Views) -> None:
        self._model, self._views = model, views
        self._names: dict[Hashable, int] = {}
        self._colours: list[Ints] = []
        self._edges: list[Ints] = []
        self._count = 0
        blocks = [block[~restates_views(model, views, block)] for block in model.blocks]
        self.classes = naming_classes(model, views, blocks)
        every = np.arange(model.variable_count)
        self.is_open = (views.base == every) & (views.lower < views.upper)
        is_special = ~self.is_open | (
            every == (-1 if model.objective is None else views.base[model.objective])
        )
        self._add_vertices(
            "variable", views.lower, views.upper, self.classes, np.where(is_special, every, -1)
        )
        examples = np.unique(self.classes, return_index=True)[1][1:]
        self._least, sizes = views.lower[examples], views.upper[examples] - views.lower[examples] + 1
        self.values = Ragged(spread(self._least, sizes), starts_of(sizes), sizes)
        """For each class."""
        self._class_of = np.unique(self.classes, return_inverse=True)[1] - 1
        self.value_classes = np.repeat(self.classes[examples], sizes)
        self.value_vertices = self._add_vertices("value", self.value_classes)
        for block in looking(blocks):
            self._add_sums(block) if block.kind is kinds.LINEAR else self._add_rows(block)
        self.colours = numbered(np.concatenate(self._colours))
        edges = np.concatenate([np.zeros((0, 6), np.int64), *self._edges])
        self.edges = ints([edges[:, 0], edges[:, 1], numbered(edges[:, 2:])])
        """Tails, heads and labels."""

    def _name(self, key: Hashable) -> int:
        return self._names.setdefault(key, len(self._names))

    def _add_vertices(self, key: Hashable, *data: ArrayLike) -> Ints:
        columns = np.broadcast_arrays(*data, *[self._name(key)] * (6 - len(data)))
        self._colours.append(ints(np.column_stack(columns)))
        self._count += len(columns[0])
        return np.arange(self._count - len(columns[0]), self._count)

    def _link(
        self,
        key: Hashable,
        tails: Ints,
        heads: Ints,
        place: ArrayLike = 0,
        sign: ArrayLike = 0,
        offset: ArrayLike = 0,
    ) -> None:
        look()
        self._edges.append(
            ints(np.column_stack(np.broadcast_arrays(tails, heads, self._name(key), place, sign, offset)))
        )

    def _link_variables(self, key: Hashable, tails: Ints, variables: Ints, place: ArrayLike = 0) -> None:
        look()
        views, bases = self._views, self._views.base[variables]
        is_open = self.is_open[bases]
        offset = views.offset[variables] + np.where(is_open, 0, views.sign[variables] * views.lower[bases])
        self._link(
            key, tails, np.where(is_open, bases, FALSE), place, views.sign[variables] * is_open, offset
        )

    def _link_values(self, tails: Ints, variables: Ints, values: Ints) -> None:
        """Each value as one that this variable may be compared with."""
        look()
        views, classes = self._views, self._class_of[variables]
        is_named = (classes >= 0) & (views.lower[variables] <= values) & (values <= views.upper[variables])
        heads = np.full(len(tails), FALSE)
        named = classes[is_named]
        heads[is_named] = self.value_vertices[
            self.values.starts[named] + values[is_named] - self._least[named]
        ]
        self._link("value", tails, heads, offset=np.where(is_named, 0, values))

    def _add_sums(self, whole: Block) -> None:
        views = self._views
        is_moderate = are_moderate(self._model, views, whole)
        self._add_rows(whole[~is_moderate])
        block = whole[is_moderate]
        terms = LinearTerms(self._model, block)
        bases, factors = views.base[terms.variables], terms.coefficients * views.sign[terms.variables]
        is_open, relation = self.is_open[bases], block.scalars("relation")
        rest = terms.coefficients * views.offset[terms.variables] + np.where(
            is_open, 0, factors * views.lower[bases]
        )
        bound = terms.bound - terms.sums(rest)
        is_atom = comparisons(self._model, views, block)[0]
        # An equation says the same with its signs turned, so it has a vertex for each form.
        for sign, chosen in ((1, ~is_atom), (-1, ~is_atom & (relation != Relation.AT_MOST)), (0, is_atom)):
            vertices = np.zeros(len(block), np.int64)
            data = (each[chosen] for each in (relation, block.scalars("mode"), sign * bound))
            vertices[chosen] = self._add_vertices(("sum", sign == 0), *data)
            self._link_variables("control", vertices[chosen], block.scalars("control")[chosen])
            kept = is_open & chosen[terms.row]
            self._link("term", vertices[terms.row[kept]], bases[kept], sign * factors[kept])
            if sign == 0:
                self._link_values(
                    vertices[terms.row[kept]], bases[kept], bound[terms.row[kept]] * factors[kept]
                )

    def _add_rows(self, block: Block) -> None:
        kind, columns = block.kind, dict(block.columns)
        if kind is kinds.BIN_PACKING:
            loads, least = block.lists("loads"), columns.pop("least")
            assert not isinstance(least, Ragged)
            columns["values"] = Ragged(spread(least, loads.lengths), starts_of(loads.lengths), loads.lengths)
        parallel = {name: columns.pop(name) for names in _IN_PARALLEL.get(kind, ()) for name in names}
        constants = [
            self._numbers(column) for name, column in columns.items() if name not in kind.variable_columns
        ]
        data = numbered(np.column_stack([np.zeros(len(block), np.int64), *constants]))
        # Numbers must mean the same in every block of this kind.
        firsts = np.unique(data, return_index=True)[1]
        names = ints([self._name((kind, *(int(each[row]) for each in constants))) for row in firsts.tolist()])
        vertices = self._add_vertices(kind, names[data])
        for name in (name for name in kind.variable_columns if name in columns):
            column = columns[name]
            lists = column if isinstance(column, Ragged) else Ragged.of_columns(column)
            places = spread(0 * lists.lengths, lists.lengths) * ((kind, name) not in _UNORDERED)
            key = "x" if kind is kinds.PRODUCT and name == "y" else name
            self._link_variables(key, vertices[lists.row_of_each()], lists.flat(), places)
        for together in _IN_PARALLEL.get(kind, ()):
            self._add_tuples(block.with_columns(**parallel), together, vertices)

    def _add_tuples(self, block: Block, names: tuple[str, ...], vertices: Ints) -> None:
        rows = block.lists(names[0]).row_of_each()
        tuples = self._add_vertices(names, np.zeros(len(rows), np.int64))
        self._link("tuple", vertices[rows], tuples)
        for name in names:
            entries = block.lists(name).flat()
            if name == "values":
                compared = block.lists("variables")
                firsts = np.append(compared.values, FALSE)[
                    np.where(compared.lengths > 0, compared.starts, -1)
                ]
                self._link_values(tuples, firsts[rows], entries)
            elif name in block.kind.variable_columns:
                self._link_variables(name, tuples, entries)
            else:
                self._link(name, tuples, np.full(len(rows), FALSE), offset=entries)

    def _numbers(self, column: Ints | Ragged) -> Ints:
        if not isinstance(column, Ragged):
            return column
        places = numbered(np.column_stack([column.starts, column.lengths]))
        firsts = np.unique(places, return_index=True)[1].tolist()
        return ints([self._name(column.row(row).tobytes()) for row in looking(firsts)])[places]
