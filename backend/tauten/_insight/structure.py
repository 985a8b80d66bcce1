"""The constraint graph: its components, its induced width, and the tables that overlap."""

from __future__ import annotations

import itertools
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from tauten._insight.plan import Plan
from tauten._model.columns import Ints, Ragged
from tauten._model.kinds import NEGATIVE_TABLE, TABLE
from tauten._model.model import Block, Model
from tauten._model.options import Settings
from tauten._presolve.relations.tables import recovered_tables
from tauten._presolve.views import Views, merge_variables
from tauten._structure.orders import best_order, components_of, graph_of

WIDEST_MEASURED = 100
_MOST_PAIRS = 20_000_000
_MOST_EDGES_FOR_MIN_FILL = 100_000
_PATIENCE = 100_000_000
_WIDEST_COMPARED_BY_PAIRS = 30


@dataclass(frozen=True)
class Structure:
    variables: Ints
    """The model's variable for each node: those that are open, and neither merged with another nor folded."""
    scopes: list[tuple[int, ...]]
    """Each set of two or more nodes that a constraint is on."""
    component_sizes: list[int]
    """Largest first."""
    width: int | None
    """Of the best order found. None if none was found within WIDEST_MEASURED."""
    eliminated: set[int]


@dataclass(frozen=True)
class Tables:
    stated: int
    recovered: int
    overlapping: int
    """Those that share two or more variables with a table on another scope."""


def structure_of(model: Model, plan: Plan) -> Structure:
    if network := plan.network:
        variables, bases, blocks = network.roots, network.terms.views.base, network.left_out
        roots_of, tables = network.terms.scopes, list(_lists(network.scopes))
    else:
        views = merge_variables(model)
        every = np.arange(model.variable_count)
        variables, bases = np.flatnonzero((views.base == every) & (views.lower < views.upper)), views.base
        blocks, roots_of, tables = model.blocks, every[:, None], []
    node_of = np.full(model.variable_count, -1)
    node_of[variables] = np.arange(len(variables))
    nodes = [[node for node in row if node >= 0] for row in node_of[roots_of[bases]].tolist()]
    others = (
        {node for x in operands for node in nodes[x]} for block in blocks for operands in _operands(block)
    )
    scopes = sorted({tuple(sorted(scope)) for scope in itertools.chain(tables, others) if len(scope) > 1})
    # A chain through each scope connects as much as its clique does.
    chains = graph_of(len(variables), (pair for scope in scopes for pair in itertools.pairwise(scope)))
    order = plan.order
    return Structure(
        variables,
        scopes,
        sorted(map(len, components_of(chains)), reverse=True),
        order.width if order and order.is_complete else _width(len(variables), scopes),
        plan.eliminated,
    )


def tables_of(model: Model, settings: Settings) -> Tables:
    """The model must be bounded."""
    views = merge_variables(model)
    stated = _table_scopes(model.blocks_of(TABLE, NEGATIVE_TABLE), views)
    recovered = _table_scopes(list(recovered_tables(model, views, settings)), views)
    overlapping = _overlapping({*stated, *recovered})
    return Tables(len(stated), len(recovered), sum(scope in overlapping for scope in stated + recovered))


def _width(count: int, scopes: list[tuple[int, ...]]) -> int | None:
    sizes = list(map(len, scopes))
    if max(sizes, default=0) > WIDEST_MEASURED + 1 or sum(size * size for size in sizes) > _MOST_PAIRS:
        return None
    graph = graph_of(count, scopes)
    patience = _PATIENCE if sum(map(len, graph.values())) <= 2 * _MOST_EDGES_FOR_MIN_FILL else 0
    # With two values for every variable, the cheapest order is about the narrowest.
    order = best_order(graph, [2] * count, set(), 2 ** (WIDEST_MEASURED + 1), patience)
    return order.width if order.is_complete else None


def _table_scopes(blocks: list[Block], views: Views) -> list[frozenset[int]]:
    base, is_open = views.base.tolist(), (views.lower < views.upper)[views.base].tolist()
    rows = (row for block in blocks for row in _lists(block.lists("variables")))
    return [frozenset(base[x] for x in row if is_open[x]) for row in rows]


def _overlapping(scopes: set[frozenset[int]]) -> set[frozenset[int]]:
    pairs = {
        s: list(itertools.combinations(sorted(s), 2)) for s in scopes if len(s) <= _WIDEST_COMPARED_BY_PAIRS
    }
    uses = Counter(pair for listed in pairs.values() for pair in listed)
    found = {scope for scope, listed in pairs.items() if any(uses[pair] > 1 for pair in listed)}
    for wide in scopes - pairs.keys():
        if others := [other for other in scopes if len(other & wide) > 1 and other != wide]:
            found.update([wide, *others])
    return found


def _lists(column: Ragged) -> Iterator[list[int]]:
    values = column.values.tolist()
    for start, length in zip(column.starts.tolist(), column.lengths.tolist(), strict=True):
        yield values[start : start + length]


def _operands(block: Block) -> Iterator[Iterator[int]]:
    columns = [block.columns[name] for name in block.kind.variable_columns]
    lists = [
        _lists(column if isinstance(column, Ragged) else Ragged.of_columns(column)) for column in columns
    ]
    return map(itertools.chain.from_iterable, zip(*lists, strict=True))
