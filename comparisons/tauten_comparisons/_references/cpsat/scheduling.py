"""The globals on tasks and boxes, over CP-SAT's intervals."""

from __future__ import annotations

from itertools import combinations
from typing import Any

from tauten_comparisons._references.cpsat.encoder import CpSatEncoder
from tauten_comparisons._terms import Term, interval, size_of


def _non_negative(encoder: CpSatEncoder, term: Term) -> Any:
    low, high = encoder.bounds(term)
    if low >= 0:
        return encoder.of(term)
    copy = encoder.new_variable(interval(0, max(high, 0)))
    encoder.model.add(copy == encoder.of(term))
    return copy


def _task(encoder: CpSatEncoder, start: Term, duration: Term, needs: tuple[Term, ...] = ()) -> Any:
    """An interval that is present unless one of `needs` is zero. The globals share equal ones."""
    needs = tuple(term for term in needs if 0 in encoder.domain(term))
    if (start, duration, needs) in encoder.tasks:
        return encoder.tasks[start, duration, needs]
    (earliest, latest), (shortest, longest) = encoder.bounds(start), encoder.bounds(duration)
    begin = encoder.of(start)
    if shortest == longest >= 0:
        size, end = shortest, begin + shortest
    else:
        size = _non_negative(encoder, duration)
        end = encoder.new_variable(interval(earliest, latest + max(longest, 0)))
        encoder.model.add(end == begin + size)
    if needs:
        is_absent = encoder.any_of([encoder.takes(term, 0) for term in needs])
        task = encoder.model.new_optional_interval_var(begin, size, end, ~is_absent, "")
    else:
        task = encoder.model.new_interval_var(begin, size, end, "")
    encoder.tasks[start, duration, needs] = task
    return task


def cumulative(
    encoder: CpSatEncoder, starts: list[Term], durations: list[Term], demands: list[Term], capacity: Term
) -> None:
    """A task that demands either nothing or one amount is an optional task with that amount."""
    tasks, amounts = [], []
    for start, duration, demand in zip(starts, durations, demands, strict=True):
        least, most = encoder.bounds(demand)
        is_optional = least == 0 and size_of(encoder.domain(demand)) == 2
        tasks.append(_task(encoder, start, duration, (duration, demand) if is_optional else (duration,)))
        amounts.append(most if is_optional else _non_negative(encoder, demand))
    encoder.model.add_cumulative(tasks, amounts, _non_negative(encoder, capacity))


def disjunctive(encoder: CpSatEncoder, starts: list[Term], durations: list[Term], is_strict: bool) -> None:
    tasks = zip(starts, durations, strict=True)
    encoder.model.add_no_overlap(
        [_task(encoder, start, duration, () if is_strict else (duration,)) for start, duration in tasks]
    )


def diffn(encoder: CpSatEncoder, x: list[Term], y: list[Term], dx: list[Term], dy: list[Term]) -> None:
    """no_overlap_2d takes a box while it has an area. Pairs with one that may not follow the definition."""
    least = [min(encoder.bounds(dx[i])[0], encoder.bounds(dy[i])[0]) for i in range(len(x))]
    boxes = [i for i in range(len(x)) if least[i] >= 0]
    encoder.model.add_no_overlap_2d(
        [_task(encoder, x[i], dx[i], (dx[i], dy[i])) for i in boxes],
        [_task(encoder, y[i], dy[i], (dx[i], dy[i])) for i in boxes],
    )
    if min(least, default=1) > 0:
        return
    for i, j in combinations(range(len(x)), 2):
        if min(least[i], least[j]) <= 0:
            gaps = [
                encoder.of(origins[b]) - encoder.of(origins[a]) - encoder.of(sizes[a])
                for origins, sizes in ((x, dx), (y, dy))
                for a, b in ((i, j), (j, i))
            ]
            encoder.model.add_bool_or([encoder.holds(gap >= 0, gap < 0) for gap in gaps])
