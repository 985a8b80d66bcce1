"""A tree decomposition with small separators: a min-degree order's bags, merged wherever they share much."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

from tauten._model.deadline import looking
from tauten._structure.orders import Graph, Heuristic, greedy_order


@dataclass(eq=False)
class Cluster:
    own: list[int] = field(default_factory=list)
    separator: list[int] = field(default_factory=list)
    """What its subtree shares with the rest, in increasing order."""
    children: list[Cluster] = field(default_factory=list)

    def subtree(self) -> list[Cluster]:
        """Parents first."""
        found = [self]
        for cluster in found:
            found += cluster.children
        return found


def decompose(
    graph: Graph, sizes: Sequence[int], most_tuples: int, least_variables: int, most_ticks: float
) -> Cluster:
    """No separator has more tuples than this, and no cluster but the root has fewer variables of its own.

    The root has the variables that the order has not reached within its ticks.
    """
    separators: Graph = {}
    ones = [1] * len(sizes)
    order = greedy_order(graph, ones, set(), Heuristic.MIN_DEGREE, 1, 0, most_ticks, separators).variables
    rank = {variable: place for place, variable in enumerate(order)}
    root = Cluster([variable for variable in graph if variable not in rank])
    growing = {variable: Cluster([variable]) for variable in order}
    for variable in looking(order):
        cluster, separator = growing.pop(variable), separators[variable]
        parent = min(separator & rank.keys(), key=rank.__getitem__, default=None)
        above = root if parent is None else growing[parent]
        is_least = parent is None or len(separators[parent]) >= len(separator)
        is_small = math.prod(sizes[other] for other in separator) <= most_tuples
        if is_least and is_small and len(cluster.own) >= least_variables:
            cluster.separator = sorted(separator)
            above.children.append(cluster)
        else:
            above.own += cluster.own
            above.children += cluster.children
    if not root.own:
        root, *others = root.children
        root.children += others
    return root
