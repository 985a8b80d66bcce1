"""The objects that variable elimination is defined by.

The k-restricted induced graph is from Larrosa, "Boosting Search with Variable Elimination", section 4.
Constraints with memory are from Sánchez, Meseguer and Larrosa, "Using Constraints with Memory to
Implement Variable Elimination", section 3.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations, product

from tests.definitions.network import Domains, Table, Values, project, table

Edge = tuple[int, int]


@dataclass(frozen=True)
class InducedGraph:
    added_edges: set[Edge]
    width: int
    branched: list[int]  # z(o, k) is its length


def induced_graph(edges: Iterable[Edge], order: Sequence[int], k: int | None = None) -> InducedGraph:
    """Remove the nodes from the last of `order` to the first, joining the neighbours of each that has
    at most `k` left (with no `k`, of all)."""
    original = {(min(edge), max(edge)) for edge in edges}
    graph = set(original)
    width, branched = 0, []
    for position, node in reversed(list(enumerate(order))):
        earlier = sorted(x for x in order[:position] if (min(x, node), max(x, node)) in graph)
        width = max(width, len(earlier))
        if k is None or len(earlier) <= k:
            graph.update(combinations(earlier, 2))
        else:
            branched.append(node)
    return InducedGraph(graph - original, width, branched)


@dataclass(frozen=True)
class Memory:
    """A relation with one variable projected out. Each tuple keeps the values that supported it."""

    scope: Values
    supports: dict[Values, set[int]]


def project_with_memory(relation: Table, variable: int) -> Memory:
    scope = tuple(x for x in relation.scope if x != variable)
    supports: dict[Values, set[int]] = {}
    for row in relation.tuples:
        value = row[relation.scope.index(variable)]
        supports.setdefault(project(relation.scope, row, scope), set()).add(value)
    return Memory(scope, supports)


def _joint_scope(first: Memory, second: Memory) -> Values:
    return tuple(sorted({*first.scope, *second.scope}))


def _common_supports(first: Memory, second: Memory) -> Iterator[tuple[Values, set[int]]]:
    for (left, ours), (right, theirs) in product(first.supports.items(), second.supports.items()):
        values = dict(zip(first.scope, left, strict=True))
        if all(values.setdefault(x, value) == value for x, value in zip(second.scope, right, strict=True)):
            yield tuple(values[x] for x in _joint_scope(first, second)), ours & theirs


def join(first: Memory, second: Memory) -> Memory:
    supports = {row: common for row, common in _common_supports(first, second) if common}
    return Memory(_joint_scope(first, second), supports)


def inferred_nogoods(first: Memory, second: Memory) -> set[Values]:
    """The tuples, over the sorted joint scope, that each allows but with no support in common."""
    return {row for row, common in _common_supports(first, second) if not common}


def original_nogoods(memory: Memory, domains: Domains) -> set[Values]:
    return set(product(*(domains[x] for x in memory.scope))) - memory.supports.keys()


def forbidding(scope: Values, nogoods: set[Values], domains: Domains) -> Table:
    return table(scope, set(product(*(domains[x] for x in scope))) - nogoods)
