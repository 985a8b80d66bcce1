"""A circuit, and routes from a depot, on arcs. There may be a million, so their rows are whole columns."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from tauten._api.builder import Builder
from tauten._api.bulk import BulkDraft
from tauten._api.expressions import Condition, Expression, Logical, condition
from tauten._api.numbers import as_numpy, range_ends, whole_numbers
from tauten._api.operands import vector
from tauten._api.operations import require_64_bits
from tauten._model import kinds
from tauten._model.columns import Ints, Ragged, ints
from tauten._model.kinds import Control, Relation, Strength
from tauten._model.model import FALSE, TRUE

Arcs: TypeAlias = "Iterable[Iterable[Any]] | ArrayLike"
"""Triples, or only the tails."""


class _Graph(NamedTuple):
    tails: Ints
    heads: Ints
    chosen: Ints
    """Each arc's variable."""


def arc_circuit(
    builder: Builder, arcs: Arcs, heads: ArrayLike | None, conditions: Logical | None, when: Logical | None
) -> None:
    tails, heads, conditions = _columns(arcs, heads, conditions)
    nodes, draft = np.union1d(tails, heads), builder.draft
    with builder.stating(
        "arc_circuit", when := builder.truth_of(when), tails=tails, heads=heads, conditions=conditions
    ):
        if not (count := len(nodes)):
            return
        if when is not None:
            tails, heads, conditions = _skipping_unless(when, nodes, tails, heads, conditions)
        chosen = ints(builder.variables(conditions))
        graph = _Graph(np.searchsorted(nodes, tails), np.searchsorted(nodes, heads), chosen)
        successors = ints([draft.add_variable(0, count - 1) for _ in range(count)])
        _require_degrees(draft, graph, count, has_depot=False)
        tails, heads, chosen = _without_parallels(draft, graph, count)
        for successor, reached in zip(successors.tolist(), _grouped(tails, heads, count), strict=True):
            ends = range_ends(reached, "the heads")
            draft.add(kinds.MEMBER, x=successor, ends=ends, control=TRUE, mode=Control.IMPLIES)
        draft.add_rows(
            kinds.MEMBER,
            x=successors[tails],
            ends=Ragged.of_columns(heads, heads),
            control=chosen,
            mode=Control.EQUIVALENT,
        )
        may_skip = (chosen[tails == heads] != FALSE).any()
        draft.add(kinds.CIRCUIT, variables=successors, least=0, may_skip=int(may_skip))


def routes(
    builder: Builder,
    arcs: Arcs,
    heads: ArrayLike | None,
    conditions: Logical | None,
    demands: ArrayLike | None,
    capacity: int | None,
    travel: ArrayLike | None,
    windows: ArrayLike | None,
    when: Logical | None,
) -> None:
    tails, heads, conditions = _columns(arcs, heads, conditions)
    if (demands is None) != (capacity is None) or (travel is None) != (windows is None):
        raise TypeError("demands and capacity must be given together, and so must travel and windows")
    count, draft = _node_count(tails, heads), builder.draft
    shown: dict[str, Ints] = {}
    if demands is not None:
        shown["demands"] = _for_each(demands, "demands", (count,), f"one for each of {count} nodes")
        shown["capacity"] = _for_each(capacity, "capacity", (), "the same for all routes")
        if shown["capacity"] < 0:
            raise ValueError(f"the capacity cannot be negative, and is {capacity}")
    if windows is not None:
        shown["travel"] = _for_each(travel, "travel", tails.shape, f"one for each of {len(tails)} arcs")
        shown["windows"] = _windows(windows, count)
    when = builder.truth_of(when)
    with builder.stating("routes", when, tails=tails, heads=heads, conditions=conditions, **shown):
        travel = shown.get("travel", tails)
        if when is not None:
            tails, heads, conditions = _skipping_unless(when, np.arange(1, count), tails, heads, conditions)
            travel = np.pad(travel, (0, count - 1))
        graph = _Graph(tails, heads, ints(builder.variables(conditions)))
        if (graph.chosen[(tails == 0) & (heads == 0)] != FALSE).any():
            raise ValueError("node 0 is the depot, which cannot be skipped, so it cannot have a self-loop")
        _require_degrees(draft, graph, count, has_depot=True)
        # What grows along every arc between customers excludes a cycle that avoids the depot.
        is_inner, is_growing = (tails != heads) & (tails != 0) & (heads != 0), False
        if demands is not None:
            loads, room = np.append(0, shown["demands"][1:]), np.full(count, shown["capacity"])
            # An inequality would let a load that falls stop at 0.
            _accumulate(draft, graph, loads[heads], loads.clip(0, room), room, is_exact=loads.min() < 0)
            is_growing |= bool((loads[1:] > 0).all())
        if windows is not None:
            _accumulate(draft, graph, travel, shown["windows"][:, 0], shown["windows"][:, 1])
            is_growing |= bool((travel[is_inner] > 0).all())
        if not is_growing:
            _accumulate(draft, graph, np.sign(heads), np.sign(np.arange(count)), np.full(count, count - 1))


def _skipping_unless(
    when: Condition, nodes: Ints, tails: Ints, heads: Ints, conditions: Condition
) -> tuple[Ints, Ints, Condition]:
    """Where the constraint need not hold, no arc counts, and each node has a self-loop."""
    chosen = condition([*(conditions & when), *[~when] * len(nodes)])
    return np.append(tails, nodes), np.append(heads, nodes), chosen


def _columns(arcs: Any, heads: Any, conditions: Any) -> tuple[Ints, Ints, Condition]:
    if (heads is None) != (conditions is None):
        raise TypeError("give (tail, head, condition) triples, or three arrays: tails, heads and conditions")
    if heads is None:
        triples = list(as_numpy(arcs, "the arcs"))
        try:
            arcs, heads, conditions = zip(*triples, strict=True) if triples else ((), (), ())
        except (TypeError, ValueError):
            raise ValueError("the arcs must be (tail, head, condition) triples") from None
    if isinstance(arcs, Expression) or isinstance(heads, Expression):
        raise TypeError("the tails and heads must be constants, not expressions")
    tails, heads = whole_numbers(arcs, "the tails"), whole_numbers(heads, "the heads")
    conditions = condition(vector(conditions, "the conditions"))
    if not tails.shape == heads.shape == conditions.shape:
        raise ValueError(
            "the tails, heads and conditions must have one shape, "
            f"not {tails.shape}, {heads.shape} and {conditions.shape}"
        )
    return tails, heads, conditions


def _node_count(tails: Ints, heads: Ints) -> int:
    nodes = np.unique(np.concatenate([[0], tails, heads]))
    if nodes[0] < 0:
        raise ValueError(f"nodes count from 0, which is the depot, and one is {nodes[0]}")
    if len(missing := np.flatnonzero(nodes != np.arange(len(nodes)))):
        raise ValueError(f"node {missing[0]} has no arc; a self-loop that holds would skip it")
    return len(nodes)


def _for_each(given: Any, what: str, shape: tuple[int, ...], wanted: str) -> Ints:
    if isinstance(given, Expression):
        raise TypeError(f"{what} must be constant, not an expression")
    found = whole_numbers(given, what)
    if found.shape not in ((), shape):
        raise ValueError(
            f"{what} must be one value{', or' * bool(shape)} {wanted}, not of shape {found.shape}"
        )
    return np.broadcast_to(found, shape)


def _windows(given: ArrayLike, count: int) -> Ints:
    windows = _for_each(given, "windows", (count, 2), f"an (earliest, latest) pair for each of {count} nodes")
    if len(empty := np.flatnonzero(windows[:, 0] > windows[:, 1])):
        raise ValueError(f"the window of node {empty[0]} closes before it opens")
    require_64_bits(0, int(windows.max()) - int(windows.min()), "the span of the windows")
    return windows


def _grouped(nodes: Ints, values: Ints, count: int) -> list[Ints]:
    ends = np.cumsum(np.bincount(nodes, minlength=count))
    return np.split(values[np.argsort(nodes, kind="stable")], ends[:-1])


def _require_degrees(draft: BulkDraft, graph: _Graph, count: int, has_depot: bool) -> None:
    leaving, entering = (_grouped(ends, graph.chosen, count) for ends in (graph.tails, graph.heads))
    if has_depot:
        out, back = leaving.pop(0).tolist(), entering.pop(0).tolist()
        draft.add_sum(out + back, [1] * len(out) + [-1] * len(back), Relation.EQUAL, 0)
    for arcs in leaving + entering:
        draft.add_sum(arcs, np.ones_like(arcs), Relation.EQUAL, 1)


def _without_parallels(draft: BulkDraft, graph: _Graph, count: int) -> _Graph:
    """A successor cannot tell parallel arcs apart, so their sum stands for them."""
    pairs = graph.tails * count + graph.heads
    order = np.argsort(pairs, kind="stable")
    tails, heads, chosen = (column[order] for column in graph)
    firsts = np.flatnonzero(np.diff(pairs[order], prepend=-1))
    sizes, merged = np.diff(firsts, append=len(order)), chosen[firsts]
    for place in np.flatnonzero(sizes > 1).tolist():
        arcs = chosen[firsts[place] :][: sizes[place]].tolist()
        merged[place] = either = draft.add_variable(0, 1)
        draft.add_sum([*arcs, either], [1] * len(arcs) + [-1], Relation.EQUAL, 0)
    return _Graph(tails[firsts], heads[firsts], merged)


def _accumulate(
    draft: BulkDraft, graph: _Graph, amounts: Ints, low: Ints, high: Ints, is_exact: bool = False
) -> None:
    """A variable for each node, which a chosen arc raises by its amount. A route leaves the depot at its low,
    and is back by its high."""
    low, high = np.append(low, high[0]), np.concatenate([low[:1], high[1:], high[:1]])
    levels = ints(list(map(draft.add_variable, low.tolist(), high.tolist())))
    tails, heads = graph.tails, np.where(graph.heads, graph.heads, len(levels) - 1)
    is_loose = low[heads] - high[tails] >= amounts
    is_implied = graph.heads == 0 if is_exact else is_loose & ((tails == 0) | (graph.heads == 0))
    kept = np.flatnonzero((tails != graph.heads) & ~is_implied)
    draft.add_rows(
        kinds.LINEAR,
        variables=Ragged.of_columns(levels[tails[kept]], levels[heads[kept]]),
        coefficients=Ragged.repeating([1, -1], len(kept)),
        bound=-amounts[kept],
        relation=Relation.EQUAL if is_exact else Relation.AT_MOST,
        control=graph.chosen[kept],
        mode=Control.IMPLIES,
        strength=Strength.DEFAULT,
    )
