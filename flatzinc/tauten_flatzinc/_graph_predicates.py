"""The library's predicates on graphs. Their nodes count from 1."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from tauten._model import kinds
from tauten._model.columns import Ints, Ragged, ints
from tauten._model.kinds import Control, Relation
from tauten._model.model import TRUE
from tauten_flatzinc._arguments import Arguments, Type


def _arcs(calls: Arguments, node_counts: Ints, chosen: int) -> tuple[Ragged, Ragged, Ragged]:
    tails, heads = (calls.array(position, Type.INT).packed() for position in (0, 1))
    arcs = calls.array(chosen, Type.VAR_BOOL).packed()
    calls.require(
        (tails.lengths == arcs.lengths) & (heads.lengths == arcs.lengths),
        "each edge must have two ends and a Boolean",
    )
    for ends in (tails, heads):
        is_stray = (ends.values < 1) | (ends.values > node_counts[ends.row_of_each()])
        calls.require(ends.count_where(is_stray) == 0, "each end of an edge must be one of the nodes")
    return tails.with_values(tails.values - 1), heads.with_values(heads.values - 1), arcs


def _reachable(calls: Arguments) -> None:
    nodes, roots = calls.array(2, Type.VAR_BOOL), calls.array(4, Type.VAR_BOOL)
    calls.require(nodes.lengths == roots.lengths, "each node must have a Boolean that says if it is a root")
    tails, heads, arcs = _arcs(calls, nodes.lengths, 3)
    calls.model.add(kinds.REACHABLE, tails=tails, heads=heads, nodes=nodes, arcs=arcs, roots=roots)


def _connected(calls: Arguments) -> None:
    nodes = calls.array(2, Type.VAR_BOOL)
    tails, heads, edges = _arcs(calls, nodes.lengths, 3)

    def joined(first: Ragged, second: Ragged) -> Ragged:
        return Ragged.of_rows(np.concatenate([first.row(i), second.row(i)]) for i in range(calls.count))

    none = Ragged.repeating([], calls.count)
    calls.model.add(
        kinds.REACHABLE,
        tails=joined(tails, heads),
        heads=joined(heads, tails),
        nodes=nodes,
        arcs=joined(edges, edges),
        roots=none,
    )


def _acyclic(calls: Arguments) -> None:
    counts = calls.scalar(3, Type.INT)
    calls.require((counts >= 0) & (counts <= 10**7), "the number of nodes must be from 0 to 10,000,000")
    tails, heads, arcs = _arcs(calls, counts, 2)
    calls.model.add(kinds.ACYCLIC, tails=tails, heads=heads, arcs=arcs, node_count=counts)


def _one_of_chosen(calls: Arguments) -> None:
    """Exactly one mark is set: at the first node that is the constant true, or else the first chosen.

    Only here is it known which nodes the rest of the model has fixed.
    """
    model, nodes, marks = calls.model, calls.array(0, Type.VAR_BOOL), calls.array(1, Type.VAR_BOOL)
    calls.require(nodes.lengths == marks.lengths, "the two arrays must have the same length")
    model.add_sums(marks.packed(), marks.packed().with_values(np.ones_like(marks.flat())), Relation.EQUAL, 1)
    clauses: list[tuple[list[int], list[int]]] = []
    for call in range(calls.count):
        chosen, own = nodes.row(call).tolist(), marks.row(call).tolist()
        if TRUE in chosen:
            clauses.append(([own[chosen.index(TRUE)]], []))
            continue
        for place, (node, mark) in enumerate(zip(chosen, own, strict=True)):
            clauses += [([node], [mark]), (own[: place + 1], [node])]
    positive, negative = (Ragged.of_rows(ints(clause[side]) for clause in clauses) for side in (0, 1))
    model.add(kinds.DISJUNCTION, positive=positive, negative=negative, control=TRUE, mode=Control.IMPLIES)


GRAPH_PREDICATES: dict[tuple[str, int], Callable[[Arguments], None]] = {
    ("tauten_reachable", 5): _reachable,
    ("tauten_connected", 4): _connected,
    ("tauten_acyclic", 4): _acyclic,
    ("tauten_one_of_chosen", 2): _one_of_chosen,
}
