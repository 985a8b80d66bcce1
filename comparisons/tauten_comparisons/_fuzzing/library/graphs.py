"""Random uses of the constraints on a subgraph."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from itertools import compress, pairwise, permutations
from typing import Any

from tauten_comparisons._fuzzing.library.sketches import Array, Sketch, Use, call


@dataclass(frozen=True)
class Subgraph:
    nodes: set[int]
    edges: list[tuple[int, int]]
    is_directed: bool

    def joins(self, start: int, end: int) -> bool:
        return (start, end) in self.edges or (not self.is_directed and (end, start) in self.edges)

    def is_reachable(self, root: int) -> bool:
        reached = {root}
        for _ in self.nodes:
            reached |= {end for end in self.nodes for start in reached if self.joins(start, end)}
        return reached == self.nodes

    def is_tree(self, root: int) -> bool:
        return self.is_reachable(root) and len(self.edges) == len(self.nodes) - 1

    def is_connected(self) -> bool:
        return any(map(self.is_reachable, self.nodes))

    def is_unrooted_tree(self) -> bool:
        return any(map(self.is_tree, self.nodes))

    def is_path(self, source: int, sink: int) -> bool:
        return len(self.edges) == len(self.nodes) - 1 and any(
            (order[0], order[-1]) == (source, sink) and all(self.joins(*step) for step in pairwise(order))
            for order in permutations(self.nodes)
        )

    def is_acyclic(self) -> bool:
        return any(
            all(order.index(start) < order.index(end) for start, end in self.edges)
            for order in permutations(self.nodes)
        )


@dataclass(frozen=True)
class Shape:
    holds: Callable[..., bool]
    is_directed: bool
    named_nodes: int = 0
    """A root, or a source and a sink."""
    is_weighted: bool = False
    is_spanning: bool = False


def subgraph(sketch: Sketch, name: str, shape: Shape, has_sizes: bool) -> Use:
    """The graph may have loops and parallel edges."""
    random = sketch.random
    first_node, first_edge = (1, 1) if has_sizes else (sketch.first_index(), sketch.first_index())
    nodes = range(first_node, first_node + random.choice([1, 2, 3, 3, 4]))
    edges = range(first_edge, first_edge + random.randint(max(1, len(nodes) - 1), 4))
    pairs = [random.sample(step, 2) for step in pairwise(nodes)]
    pairs += [random.choices(nodes, k=2) for _ in edges[len(pairs) :]]
    starts, ends = (Array(column, first_edge) for column in zip(*pairs, strict=True))
    weights = sketch.constants(edges, range(-1, 3))
    named = [sketch.integer(sketch.around(nodes)) for _ in range(shape.named_nodes)]
    totals = [sketch.integer(range(-1, 4)) for _ in range(shape.is_weighted)]
    es = sketch.booleans(edges)
    ns = Array([True] * len(nodes)) if shape.is_spanning else sketch.booleans(nodes)

    def holds(named: list[int], ns: list[bool], es: list[bool], totals: list[int]) -> bool:
        chosen = Subgraph(
            set(compress(nodes, ns)), list(compress(zip(starts, ends, strict=True), es)), shape.is_directed
        )
        return (
            all(set(edge) <= chosen.nodes for edge in chosen.edges)
            and all(total == sum(compress(weights, es)) for total in totals)
            and shape.holds(chosen, *named)
        )

    graph: list[Any] = [*[len(nodes), len(edges)] * has_sizes, starts, ends, *[weights] * shape.is_weighted]

    def meaning(*arguments: Any) -> bool:
        rest = list(arguments[len(graph) :])
        named, rest = rest[: shape.named_nodes], [ns] * shape.is_spanning + rest[shape.named_nodes :]
        return holds(named, rest[0], rest[1], rest[2:])

    return call(name, meaning, *graph, *named, *[ns] * (not shape.is_spanning), es, *totals)


WITHOUT_SIZES = {
    "connected": Shape(Subgraph.is_connected, False),
    "dconnected": Shape(Subgraph.is_connected, True),
    "dag": Shape(Subgraph.is_acyclic, True),
}
WITH_SIZES = {
    "steiner": Shape(Subgraph.is_unrooted_tree, False, is_weighted=True),
    "dsteiner": Shape(Subgraph.is_tree, True, 1, is_weighted=True),
    "weighted_spanning_tree": Shape(Subgraph.is_unrooted_tree, False, is_weighted=True, is_spanning=True),
    "d_weighted_spanning_tree": Shape(Subgraph.is_tree, True, 1, is_weighted=True, is_spanning=True),
}
EITHER_WAY = {
    "reachable": Shape(Subgraph.is_reachable, False, 1),
    "dreachable": Shape(Subgraph.is_reachable, True, 1),
    "tree": Shape(Subgraph.is_tree, False, 1),
    "dtree": Shape(Subgraph.is_tree, True, 1),
    "path": Shape(Subgraph.is_path, False, 2),
    "dpath": Shape(Subgraph.is_path, True, 2),
}
