"""What the library's predicates on graphs mean. Nodes count from 1."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from graphlib import CycleError, TopologicalSorter
from itertools import compress


def _chosen(flags: list[int]) -> set[int]:
    return {node for node, flag in enumerate(flags, 1) if flag}


def _covers(
    starts: Iterable[int], tails: list[int], heads: list[int], nodes: list[int], arcs: list[int]
) -> bool:
    successors: dict[int, list[int]] = {node: [] for node in _chosen(nodes)}
    for tail, head in compress(zip(tails, heads, strict=True), arcs):
        successors.get(tail, []).append(head)
    pending = list(starts)
    while pending:
        pending += successors.pop(pending.pop(), [])
    return not successors


def reachable(
    tails: list[int], heads: list[int], nodes: list[int], arcs: list[int], roots: list[int]
) -> bool:
    return _covers(_chosen(roots), tails, heads, nodes, arcs)


def connected(tails: list[int], heads: list[int], nodes: list[int], edges: list[int]) -> bool:
    return _covers(sorted(_chosen(nodes))[:1], tails + heads, heads + tails, nodes, edges + edges)


def tree(tails: list[int], heads: list[int], nodes: list[int], edges: list[int]) -> bool:
    is_subgraph = set(compress(tails + heads, edges + edges)) <= _chosen(nodes)
    return is_subgraph and sum(edges) + 1 == sum(nodes) and connected(tails, heads, nodes, edges)


def acyclic(tails: list[int], heads: list[int], arcs: list[int], node_count: int) -> bool:
    order: TopologicalSorter[int] = TopologicalSorter()
    for tail, head in compress(zip(tails, heads, strict=True), arcs):
        order.add(head, tail)
    try:
        order.prepare()
    except CycleError:
        return False
    return True


GRAPHS: dict[str, tuple[str, Callable[..., bool]]] = {
    "tauten_reachable": ("CCBBB", reachable),
    "tauten_connected": ("CCBB", connected),
    "tauten_tree": ("CCBB", tree),
    "tauten_acyclic": ("CCBc", acyclic),
}
