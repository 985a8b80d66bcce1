"""The global constraints of `Model`: checks their arguments, and posts their rows."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from itertools import pairwise
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from tauten._api.builder import Builder
from tauten._api.expressions import Condition, Expression, Logical, Operand, array, condition, nodes_of
from tauten._api.nodes import is_constant
from tauten._api.numbers import SupportsArray, as_numpy, range_ends, whole_numbers
from tauten._api.numpy_functions import where
from tauten._api.operands import for_each, single, vector
from tauten._model import kinds
from tauten._model.columns import Ints, ints
from tauten._model.kinds import Kind, Strength

Rows: TypeAlias = "ArrayLike | Iterable[Iterable[int]]"
Transitions: TypeAlias = "Mapping[tuple[Any, int], Hashable] | Iterable[Iterable[Hashable]] | SupportsArray"


def all_different(builder: Builder, variables: Operand, exempt: Iterable[int]) -> None:
    xs, ends = vector(variables, "the variables"), range_ends(exempt, "the exempt values")
    with builder.stating("all_different_except" if len(ends) else "all_different", variables=xs):
        if len(ends):
            builder.post(kinds.ALL_DIFFERENT_EXCEPT, variables=xs, ends=ends, strength=Strength.DEFAULT)
        else:
            builder.post(kinds.ALL_DIFFERENT, variables=xs, strength=Strength.DEFAULT)


def table(builder: Builder, kind: Kind, variables: Operand, rows: Rows) -> None:
    xs, listed = vector(variables, "the variables"), whole_numbers(rows, "the rows", is_ordered=False)
    if not len(xs):
        raise ValueError("a table needs at least one variable")
    if listed.shape != (0,) and listed.shape[1:] != xs.shape:
        raise ValueError(f"the rows must have the shape (any, {len(xs)}), not {listed.shape}")
    with builder.stating(kind.name, variables=xs):
        builder.post(kind, variables=xs, rows=listed.ravel())


def circuit(builder: Builder, successors: Operand, may_skip: bool) -> None:
    if (xs := array(successors)).shape[1:] == (3,):
        raise ValueError(
            "a circuit takes a successor for each node, not arcs; `successors[i] == j` is the arc from i to j"
        )
    xs = vector(xs, "the successors")
    with builder.stating("subcircuit" if may_skip else "circuit", successors=xs):
        builder.post(kinds.CIRCUIT, variables=xs, least=0, may_skip=int(may_skip))


def inverse(builder: Builder, forward: Operand, backward: Operand) -> None:
    first, second = vector(forward, "forward"), vector(backward, "backward")
    if len(first) != len(second):
        raise ValueError(f"the arrays must have one length, not {len(first)} and {len(second)}")
    with builder.stating("inverse", forward=first, backward=second):
        builder.post(kinds.INVERSE, forward=first, forward_least=0, backward=second, backward_least=0)


def cardinality(builder: Builder, variables: Operand, values: Iterable[int], counts: Operand) -> None:
    xs, listed = vector(variables, "the variables"), whole_numbers(values, "the values")
    if listed.ndim != 1:
        raise ValueError(f"the values must be a one-dimensional array, not of shape {listed.shape}")
    wanted = for_each(len(listed), counts, "counts", "values")
    with builder.stating("cardinality", variables=xs, values=array(listed), counts=wanted):
        builder.post(kinds.CARDINALITY, variables=xs, values=listed, counts=wanted, strength=Strength.DEFAULT)


def regular(
    builder: Builder,
    variables: Operand,
    transitions: Transitions,
    start: Hashable,
    accepting: Iterable[Hashable],
) -> None:
    """A hidden state between each two symbols, and a table for each step (Quimper and Walsh, 2006)."""
    word, numbers = vector(variables, "the variables"), {start: 0}
    moves = _moves(as_numpy(transitions, "the transitions"), numbers)
    accepting = as_numpy(accepting, "the accepting states")
    if isinstance(accepting, str) or not isinstance(accepting, Iterable):
        raise TypeError(f"accepting must be a collection of states, such as [{accepting!r}]")
    finals = ints([numbers[state] for state in accepting if state in numbers])
    with builder.stating("regular", variables=word):
        symbols = builder.lowering.variables(builder.nodes(word))
        states = [
            builder.draft.add_variable(0, len(numbers) - 1 if step else 0) for step in range(len(word) + 1)
        ]
        for symbol, (before, after) in zip(symbols, pairwise(states), strict=True):
            builder.post(kinds.TABLE, variables=[before, symbol, after], rows=moves)
        builder.post(kinds.TABLE, variables=states[-1:], rows=finals)


def cumulative(
    builder: Builder,
    starts: Operand,
    durations: Operand,
    demands: Operand,
    capacity: Operand,
    present: Logical | None,
) -> None:
    tasks = vector(starts, "the starts")
    lasting, taking = for_each(len(tasks), durations, "durations"), for_each(len(tasks), demands, "demands")
    room, presence = single(capacity, "the capacity"), _presence(len(tasks), present)
    shown = {"starts": tasks, "durations": lasting, "demands": taking, "capacity": room}
    with builder.stating("cumulative", **shown, **_if_optional(presence)):
        # A constant duration propagates better, so an absent task keeps it unless it could be refused.
        lasting = _if_present(presence | [node.low >= 0 for node in nodes_of(lasting)], lasting)
        builder.post(
            kinds.CUMULATIVE,
            starts=tasks,
            durations=lasting,
            demands=_if_present(presence, taking),
            capacity=room,
        )


def disjunctive(
    builder: Builder, starts: Operand, durations: Operand, strict: bool, present: Logical | None
) -> None:
    tasks = vector(starts, "the starts")
    lasting, presence = for_each(len(tasks), durations, "durations"), _presence(len(tasks), present)
    with builder.stating("disjunctive", starts=tasks, durations=lasting, **_if_optional(presence)):
        is_optional = bool(_if_optional(presence))
        builder.post(
            kinds.DISJUNCTIVE,
            starts=tasks,
            durations=_if_present(presence, lasting),
            is_strict=int(bool(strict) and not is_optional),
        )
        if strict and is_optional:
            may_be_empty = np.array([node.low <= 0 for node in nodes_of(lasting)])
            i, j = np.nonzero(np.triu(may_be_empty | may_be_empty[:, None], 1))
            builder.hold(_are_apart(tasks, lasting, i, j) | ~presence[i] | ~presence[j])


def diffn(
    builder: Builder,
    x: Operand,
    y: Operand,
    widths: Operand,
    heights: Operand,
    strict: bool,
    present: Logical | None,
) -> None:
    """A clause for each pair. Along either axis the rectangles are also tasks that share the other."""
    left = vector(x, "x")
    bottom, wide, high = (
        for_each(len(left), given, what, "rectangles")
        for given, what in ((y, "y"), (widths, "widths"), (heights, "heights"))
    )
    presence = _presence(len(left), present, "rectangles")
    with builder.stating("diffn", x=left, y=bottom, widths=wide, heights=high, **_if_optional(presence)):
        is_solid = presence if strict else presence & _is_at_least(wide, 1) & _is_at_least(high, 1)
        i, j = np.triu_indices(len(left), 1)
        builder.hold(~presence | (_is_at_least(wide, 0) & _is_at_least(high, 0)))
        is_free = ~is_solid
        builder.hold(_are_apart(left, wide, i, j) | _are_apart(bottom, high, i, j) | is_free[i] | is_free[j])
        if len(left) > 2:
            _share_room(builder, left, wide, bottom, high, presence)
            _share_room(builder, bottom, high, left, wide, presence)


def _share_room(
    builder: Builder,
    starts: Expression,
    lengths: Expression,
    across: Expression,
    depths: Expression,
    presence: Condition,
) -> None:
    room = max(node.high for node in nodes_of(across + depths)) - min(node.low for node in nodes_of(across))
    if 0 <= room < 2**31 and all(node.low >= 0 for node in nodes_of(lengths)):
        demands = _if_present(presence, depths)
        builder.post(
            kinds.CUMULATIVE, starts=starts, durations=lengths, demands=demands, capacity=array(room)
        )


def _are_apart(starts: Expression, lengths: Expression, i: Ints, j: Ints) -> Condition:
    ends = starts + lengths
    return (ends[i] <= starts[j]) | (ends[j] <= starts[i])


def _is_at_least(sizes: Expression, least: int) -> Condition:
    """A constant wherever the bounds decide it."""
    return condition(
        [node.low >= least or size >= least for node, size in zip(nodes_of(sizes), sizes, strict=True)]
    )


def _presence(count: int, present: Logical | None, things: str = "tasks") -> Condition:
    return condition(for_each(count, condition(True if present is None else present), "present", things))


def _if_optional(presence: Condition) -> dict[str, Expression]:
    return {} if all(is_constant(node) and node.low for node in nodes_of(presence)) else {"present": presence}


def _if_present(presence: Condition, amounts: Expression) -> Expression:
    return where(presence, amounts, 0)


def _moves(transitions: Any, numbers: dict[Hashable, int]) -> Ints:
    """Numbers the states as it meets them."""
    moves: list[object] = []
    given: Iterable[Any] = transitions.items() if isinstance(transitions, Mapping) else transitions
    for move in given:
        try:
            state, symbol, following = (*move[0], move[1]) if isinstance(transitions, Mapping) else move
        except (TypeError, ValueError):
            raise ValueError(
                "the transitions must be (state, symbol, next state) triples, or map (state, symbol) to the "
                f"next state; found {move!r}"
            ) from None
        moves += [
            numbers.setdefault(state, len(numbers)),
            symbol,
            numbers.setdefault(following, len(numbers)),
        ]
    return whole_numbers(moves, "the symbols")
