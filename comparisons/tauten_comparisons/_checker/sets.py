"""Operations on sets, by their ranges, so that wide ones cost little."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import combinations

from tauten_comparisons._terms import members, set_of
from tauten_flatzinc._program import IntSet


def _combined(a: IntSet, b: IntSet, keeps: Callable[[bool, bool], bool]) -> IntSet:
    edges = sorted({edge for low, high in a.ranges + b.ranges for edge in (low, high + 1)})
    changes: list[int] = []
    for edge in edges:
        if keeps(edge in a, edge in b) != len(changes) % 2:
            changes.append(edge)
    return IntSet(tuple((low, end - 1) for low, end in zip(changes[::2], changes[1::2], strict=True)))


def union(a: IntSet, b: IntSet) -> IntSet:
    return _combined(a, b, lambda in_a, in_b: in_a or in_b)


def intersection(a: IntSet, b: IntSet) -> IntSet:
    return _combined(a, b, lambda in_a, in_b: in_a and in_b)


def difference(a: IntSet, b: IntSet) -> IntSet:
    return _combined(a, b, lambda in_a, in_b: in_a and not in_b)


def symmetric_difference(a: IntSet, b: IntSet) -> IntSet:
    return _combined(a, b, lambda in_a, in_b: in_a != in_b)


def is_subset(a: IntSet, b: IntSet) -> bool:
    return all(any(start <= low and high <= end for start, end in b.ranges) for low, high in a.ranges)


def precedes(a: IntSet, b: IntSet) -> bool:
    """MiniZinc's order: that of the ascending lists of members, in which a prefix comes first."""
    return list(members(a)) < list(members(b))


def least(values: IntSet, if_empty: int) -> int:
    return values.ranges[0][0] if values.ranges else if_empty


def greatest(values: IntSet, if_empty: int) -> int:
    return values.ranges[-1][1] if values.ranges else if_empty


def subsets(values: IntSet) -> Iterator[IntSet]:
    listed = list(members(values))
    return (set_of(chosen) for size in range(len(listed) + 1) for chosen in combinations(listed, size))
