"""The global constraints of `Model`: checks their arguments, and posts their rows.

One with a condition `when` is posted all the same, on arguments that satisfy it wherever that is false.
"""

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
from tauten._model.columns import LARGEST, Ints, Mask, ints
from tauten._model.kinds import Kind, Strength

Rows: TypeAlias = "ArrayLike | Iterable[Iterable[int]]"
Transitions: TypeAlias = "Mapping[tuple[Any, int], Hashable] | Iterable[Iterable[Hashable]] | SupportsArray"


def all_different(builder: Builder, variables: Operand, exempt: Iterable[int], when: Logical | None) -> None:
    xs, ends = vector(variables, "the variables"), range_ends(exempt, "the exempt values")
    when = builder.truth_of(when)
    with builder.stating("all_different_except" if len(ends) else "all_different", when, variables=xs):
        if len(ends):
            xs = _unless(when, xs, ends[0])
            builder.post(kinds.ALL_DIFFERENT_EXCEPT, variables=xs, ends=ends, strength=Strength.DEFAULT)
        else:
            least = min(min((node.low for node in nodes_of(xs)), default=0), LARGEST - len(xs))
            xs = _unless(when, xs, range(max(least, -LARGEST), max(least, -LARGEST) + len(xs)))
            builder.post(kinds.ALL_DIFFERENT, variables=xs, strength=Strength.DEFAULT)


def table(builder: Builder, kind: Kind, variables: Operand, rows: Rows, when: Logical | None) -> None:
    xs, listed = vector(variables, "the variables"), whole_numbers(rows, "the rows", is_ordered=False)
    if not len(xs):
        raise ValueError("a table needs at least one variable")
    if listed.shape != (0,) and listed.shape[1:] != xs.shape:
        raise ValueError(f"the rows must have the shape (any, {len(xs)}), not {listed.shape}")
    with builder.stating(kind.name, when := builder.truth_of(when), variables=xs):
        if when is not None and kind is kinds.NEGATIVE_TABLE:
            xs, listed = (
                array([*xs, when]),
                np.pad(listed.reshape(-1, len(xs)), ((0, 0), (0, 1)), constant_values=1),
            )
        elif when is not None and not len(listed):
            builder.hold(~when)
            return
        elif when is not None:
            xs = _unless(when, xs, listed[0])
        builder.post(kind, variables=xs, rows=listed.ravel())


def circuit(builder: Builder, successors: Operand, may_skip: bool, when: Logical | None) -> None:
    if (xs := array(successors)).shape[1:] == (3,):
        raise ValueError("add_circuit takes a successor for each node, not arcs; use add_arc_circuit")
    xs, when = vector(xs, "the successors"), builder.truth_of(when)
    with builder.stating("subcircuit" if may_skip else "circuit", when, successors=xs):
        if when is not None and len(xs) == 1 and not may_skip:
            builder.hold(~when)
            return
        xs = _unless(when, xs, np.roll(np.arange(len(xs)), -1))
        builder.post(kinds.CIRCUIT, variables=xs, least=0, may_skip=int(may_skip))


def inverse(builder: Builder, forward: Operand, backward: Operand, when: Logical | None) -> None:
    first, second = vector(forward, "forward"), vector(backward, "backward")
    if len(first) != len(second):
        raise ValueError(f"the arrays must have one length, not {len(first)} and {len(second)}")
    with builder.stating("inverse", when := builder.truth_of(when), forward=first, backward=second):
        first, second = (_unless(when, each, np.arange(len(each))) for each in (first, second))
        builder.post(kinds.INVERSE, forward=first, forward_least=0, backward=second, backward_least=0)


def cardinality(
    builder: Builder, variables: Operand, values: Iterable[int], counts: Operand, when: Logical | None
) -> None:
    xs, listed = vector(variables, "the variables"), whole_numbers(values, "the values")
    if listed.ndim != 1:
        raise ValueError(f"the values must be a one-dimensional array, not of shape {listed.shape}")
    wanted, when = for_each(len(listed), counts, "counts", "values"), builder.truth_of(when)
    with builder.stating("cardinality", when, variables=xs, values=array(listed), counts=wanted):
        if len(listed):
            xs, wanted = _unless(when, xs, listed[0]), _unless(when, wanted, len(xs) * (listed == listed[0]))
        builder.post(kinds.CARDINALITY, variables=xs, values=listed, counts=wanted, strength=Strength.DEFAULT)


def regular(
    builder: Builder,
    variables: Operand,
    transitions: Transitions,
    start: Hashable,
    accepting: Iterable[Hashable],
    when: Logical | None,
) -> None:
    """A hidden state between each two symbols, and a table for each step (Quimper and Walsh, 2006)."""
    word, numbers = vector(variables, "the variables"), {start: 0}
    moves = _moves(as_numpy(transitions, "the transitions"), numbers)
    accepting = as_numpy(accepting, "the accepting states")
    if isinstance(accepting, str) or not isinstance(accepting, Iterable):
        raise TypeError(f"accepting must be a collection of states, such as [{accepting!r}]")
    finals, last = ints([numbers[state] for state in accepting if state in numbers]), len(numbers) - 1
    with builder.stating("regular", when := builder.truth_of(when), variables=word):
        if when is not None:
            # One more state, which accepts, and reads one symbol for ever.
            last, symbol = last + 1, moves[1] if len(moves) else 0
            word, moves = _unless(when, word, symbol), np.append(moves, [last, symbol, last])
            finals = np.append(finals, last)
        symbols = builder.lowering.variables(builder.nodes(word))
        states = [
            builder.draft.add_variable(0, 0)
            if when is None
            else builder.lowering.variables(builder.nodes(where(when, 0, last)))[0],
            *(builder.draft.add_variable(0, last) for _ in symbols),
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
    when: Logical | None,
) -> None:
    tasks = vector(starts, "the starts")
    lasting, taking = for_each(len(tasks), durations, "durations"), for_each(len(tasks), demands, "demands")
    room, presence = single(capacity, "the capacity"), _presence(len(tasks), present)
    shown = {"starts": tasks, "durations": lasting, "demands": taking, "capacity": room}
    with builder.stating("cumulative", when := builder.truth_of(when), **shown, **_if_optional(presence)):
        presence, room = _only(when, presence), _unless(when, room, 0) if nodes_of(room)[0].low < 0 else room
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
    builder: Builder,
    starts: Operand,
    durations: Operand,
    strict: bool,
    present: Logical | None,
    setups: ArrayLike | None,
    when: Logical | None,
) -> None:
    tasks = vector(starts, "the starts")
    lasting, presence = for_each(len(tasks), durations, "durations"), _presence(len(tasks), present)
    gaps = None if setups is None else _setups(len(tasks), setups)
    shown: dict[str, Expression | Ints] = {"starts": tasks, "durations": lasting, **_if_optional(presence)}
    shown |= {} if gaps is None else {"setups": gaps}
    with builder.stating("disjunctive", when := builder.truth_of(when), **shown):
        presence = _only(when, presence)
        # An absent task has no duration in the row, so the row cannot be strict about it.
        is_row_strict = bool(strict) and not _if_optional(presence)
        builder.post(
            kinds.DISJUNCTIVE,
            starts=tasks,
            durations=_if_present(presence, lasting),
            is_strict=int(is_row_strict),
        )
        if gaps is not None or (strict and not is_row_strict):
            is_loose = np.array([node.low <= 0 and not is_row_strict for node in nodes_of(lasting)], bool)
            is_needed = is_loose | is_loose[:, None]
            if gaps is not None:
                is_needed |= (gaps > 0) | (gaps.T > 0)
            _keep_apart(builder, [(tasks, lasting)], presence, is_needed, gaps)


def alternative(
    builder: Builder,
    start: Operand,
    duration: Operand,
    starts: Operand | None,
    durations: Operand,
    present: Logical,
    when: Logical | None,
) -> None:
    begin, length = single(start, "the start"), single(duration, "the duration")
    presence = condition(vector(present, "present"))
    begins = for_each(len(presence), begin if starts is None else starts, "starts", "options")
    lengths = for_each(len(presence), durations, "durations", "options")
    shown = {"start": begin, "duration": length} | ({} if starts is None else {"starts": begins})
    when = builder.truth_of(when)
    with builder.stating("alternative", when, **shown, durations=lengths, present=presence):
        builder.hold(_if(when, presence.sum() == 1))
        builder.equate_if(_only(when, presence), begins, begin)
        builder.equate_if(_only(when, presence), lengths, length)
        if all(map(is_constant, nodes_of(lengths))):
            # Implied, but it bounds the duration before an option is chosen.
            builder.hold(_if(when, length == (lengths * presence).sum()))


def reservoir(
    builder: Builder,
    times: Operand,
    changes: Operand,
    least: Operand,
    most: Operand,
    present: Logical | None,
    when: Logical | None,
) -> None:
    events = vector(times, "the times")
    amounts = for_each(len(events), changes, "changes", "events")
    floor, ceiling = single(least, "least"), single(most, "most")
    presence = _presence(len(events), present, "events")
    shown = {"times": events, "changes": amounts, "least": floor, "most": ceiling}
    with builder.stating("reservoir", when := builder.truth_of(when), **shown, **_if_optional(presence)):
        if nodes_of(floor)[0].low > 0 or nodes_of(ceiling)[0].high < 0:
            raise ValueError(
                "the level starts at 0, so least cannot be above 0, nor most below it; "
                "subtract an initial level from both"
            )
        presence = _only(when, presence)
        floor = _unless(when, floor, 0) if nodes_of(floor)[0].high > 0 else floor
        ceiling = _unless(when, ceiling, 0) if nodes_of(ceiling)[0].low < 0 else ceiling
        builder.hold(_is_at_least(array([-floor, ceiling]), 0))
        rises, falls = (_if_present(presence, _positive_part(each)) for each in (amounts, -amounts))
        _limit_level(builder, events, rises, falls, ceiling)
        _limit_level(builder, events, falls, rises, -floor)


def diffn(
    builder: Builder,
    x: Operand,
    y: Operand,
    widths: Operand,
    heights: Operand,
    strict: bool,
    present: Logical | None,
    when: Logical | None,
) -> None:
    """A clause for each pair. Along either axis the rectangles are also tasks that share the other."""
    left = vector(x, "x")
    bottom, wide, high = (
        for_each(len(left), given, what, "rectangles")
        for given, what in ((y, "y"), (widths, "widths"), (heights, "heights"))
    )
    presence = _presence(len(left), present, "rectangles")
    shown = {"x": left, "y": bottom, "widths": wide, "heights": high}
    with builder.stating("diffn", when := builder.truth_of(when), **shown, **_if_optional(presence)):
        presence = _only(when, presence)
        is_solid = presence if strict else presence & _is_at_least(wide, 1) & _is_at_least(high, 1)
        builder.hold(~presence | (_is_at_least(wide, 0) & _is_at_least(high, 0)))
        _keep_apart(builder, [(left, wide), (bottom, high)], is_solid)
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


def _keep_apart(
    builder: Builder,
    axes: list[tuple[Expression, Expression]],
    presence: Condition,
    is_needed: Mask | bool = True,
    gaps: Ints | None = None,
) -> None:
    """Of each needed pair, one is absent or ends before the other along an axis, of starts and lengths."""
    count, may_be_present = len(presence), np.array([node.high for node in nodes_of(presence)], bool)
    pairs = np.argwhere(np.triu(may_be_present & may_be_present[:, None] & is_needed, 1))
    if not len(pairs):
        return
    edges = [edge for starts, lengths in axes for edge in (starts + lengths, starts)]
    sums = builder.lowering.sums([node for edge in edges for node in builder.nodes(edge)])
    ends = np.hstack([pairs + 2 * axis * count for axis in range(len(axes))])
    starts = np.hstack([pairs[:, ::-1] + (2 * axis + 1) * count for axis in range(len(axes))])
    between = 0 if gaps is None else np.tile(gaps[pairs, pairs[:, ::-1]], len(axes))
    builder.draft.add_clauses(sums, ends, starts, between, ints(builder.variables(presence))[pairs])


def _setups(count: int, setups: ArrayLike) -> Ints:
    if isinstance(setups, Expression):
        raise TypeError("the set-up times must be constants, not expressions")
    given = whole_numbers(setups, "the set-up times")
    if given.shape not in ((), (count, count)) and (count or given.size):
        raise ValueError(
            f"setups must be one value, or a matrix of shape {(count, count)}, not of shape {given.shape}"
        )
    gaps = np.resize(given, (count, count))
    np.fill_diagonal(gaps, 0)
    if (gaps < 0).any():
        raise ValueError(f"a set-up time cannot be negative, and one is {gaps.min()}")
    return gaps


def _limit_level(
    builder: Builder, times: Expression, rises: Expression, falls: Expression, most: Expression
) -> None:
    """The rises so far, and the falls yet to come, are at most the limit plus all the falls.

    So a rise is a task from its event on, and a fall is one up to its event. Constant durations propagate
    better, so tasks may reach before the first time or past the last. What runs there is a part of all the
    falls, or of all the rises, and those fit.
    """
    if sum(node.high for node in nodes_of(rises)) <= nodes_of(most)[0].low or not len(times):
        return
    events = nodes_of(times)
    first, end = min(node.low for node in events), max(node.high for node in events) + 1
    after, before = [end - node.low for node in events], [node.high - first for node in events]
    demands = array([rises, falls]).ravel()
    kept = np.flatnonzero([node.high > 0 for node in nodes_of(demands)])
    builder.post(
        kinds.CUMULATIVE,
        starts=array([times, times - before]).ravel()[kept],
        durations=array(after + before)[kept],
        demands=demands[kept],
        capacity=most + falls.sum(),
    )


def _positive_part(amounts: Expression) -> Expression:
    return array(
        [
            amount if node.low >= 0 else 0 if node.high <= 0 else array([amount, 0]).max()
            for node, amount in zip(nodes_of(amounts), amounts, strict=True)
        ]
    )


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


def _unless(when: Condition | None, given: Expression, harmless: Operand) -> Expression:
    return given if when is None or not given.size else where(when, given, harmless)


def _only(when: Condition | None, presence: Condition) -> Condition:
    return presence if when is None else presence & when


def _if(when: Condition | None, required: Condition) -> Condition:
    return required if when is None else when.implies(required)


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
