"""Elimination orders, and what they cost.

Greedy: always eliminate the variable that scores lowest, and join its neighbours. Min-degree and min-fill
(Kjærulff, 1990) suit tree-like graphs, and a breadth-first sweep suits grids. Each pass costs O(n w^3) for
induced width w. Passes are repeated with random tie-breaking while they are cheap beside the elimination.
"""

from __future__ import annotations

import heapq
import math
import random
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import TypeAlias

from tauten._model.deadline import look, looking

Graph: TypeAlias = dict[int, set[int]]

# Measured: one step of a pass, the visit of one tuple by the kernel, and the joining of one pair.
STEP_TICKS = 40
_TUPLE_TICKS = 1 / 5
_JOIN_TICKS = 10


class Heuristic(Enum):
    MIN_DEGREE = auto()
    MIN_FILL = auto()
    SWEEP = auto()


@dataclass
class Order:
    variables: list[int] = field(default_factory=list)
    """The first is eliminated first."""
    width: int = 0
    entries: int = 0
    """Of all the tables that elimination makes."""
    tuples: int = 0
    """That it visits."""
    is_complete: bool = True
    """If not, the figures include the variable at which it gave up."""
    planning_ticks: int = 0

    @property
    def ticks(self) -> float:
        return self.tuples * _TUPLE_TICKS


def graph_of(count: int, scopes: Iterable[Sequence[int]]) -> Graph:
    graph: Graph = {variable: set() for variable in range(count)}
    for scope in looking(scopes):
        for variable in scope:
            graph[variable].update(scope)
    for variable, neighbours in looking(graph.items()):
        neighbours.discard(variable)
    return graph


def levels_from(graph: Graph, start: int) -> dict[int, int]:
    """The distance of each variable in the component, nearest first."""
    levels, queue = {start: 0}, [start]
    for variable in looking(queue):
        for other in graph[variable]:
            if other not in levels:
                levels[other] = levels[variable] + 1
                queue.append(other)
    return levels


def components_of(graph: Graph) -> list[list[int]]:
    seen: set[int] = set()
    found = []
    for variable in graph:
        if variable not in seen:
            found.append(list(levels_from(graph, variable)))
            seen.update(found[-1])
    return found


def branched_variables(graph: Graph, order: Sequence[int], most_neighbours: int) -> list[int]:
    """Those wider than k in the k-restricted induced graph. Larrosa's z(o, k) is their number."""
    graph, branched = _copy(graph), []
    for variable in looking(order):
        is_eliminated = len(graph[variable]) <= most_neighbours
        _remove(graph, variable, join=is_eliminated)
        branched += [variable] * (not is_eliminated)
    return branched


def cheap_order(graph: Graph, sizes: Sequence[int], movable: set[int], most_tuples: int) -> list[int]:
    """As many as can go without joining more than two neighbours, or making a larger table."""
    graph, order = _copy(graph), []
    pending = sorted(movable)
    while pending:
        look()
        variable = pending.pop()
        neighbours = graph.get(variable)
        if neighbours is None or variable not in movable or len(neighbours) > 2:
            continue
        if math.prod(sizes[other] for other in neighbours) <= most_tuples:
            pending += sorted(_remove(graph, variable, join=True))
            order.append(variable)
    return order


def best_order(
    graph: Graph, sizes: Sequence[int], first: set[int], most_tuples: int, patience: int, seed: int = 0
) -> Order:
    """The cheapest found that starts with all of `first`, and visits at most `most_tuples` in any bucket.

    Planning takes at most about `patience` ticks, and a fraction of what the order would.
    """
    best = greedy_order(graph, sizes, first, Heuristic.MIN_DEGREE, most_tuples, seed)
    spent = best.planning_ticks
    # Min-fill is slow on a large dense core, and cannot make it narrow.
    is_hopeless = len(graph) - len(best.variables) > max(2 * best.width, len(graph) // 3)
    # A small graph has few ties to break.
    for attempt in range(len(graph)):
        if spent > patience or (spent > best.ticks / 4 if best.is_complete else attempt >= 2 - is_hopeless):
            break
        heuristic = Heuristic.SWEEP if attempt % 4 == 0 else Heuristic.MIN_FILL
        limit = min(most_tuples, best.tuples) if best.is_complete else most_tuples
        order = greedy_order(graph, sizes, first, heuristic, limit, seed + attempt, 2 * patience)
        spent += order.planning_ticks
        if order.is_complete and (not best.is_complete or order.tuples < best.tuples):
            best = order
    best.planning_ticks = spent
    return best


def greedy_order(
    graph: Graph,
    sizes: Sequence[int],
    first: set[int],
    heuristic: Heuristic,
    most_tuples: int,
    seed: int = 0,
    most_ticks: float = math.inf,
    separators: Graph | None = None,
) -> Order:
    """It is incomplete if a bucket is too large, or if the planning takes too long.

    Each variable's neighbours, when it is eliminated, are added to `separators`.
    """
    graph, order, generator = _copy(graph), Order(), random.Random(seed)
    tie_breakers = {variable: generator.random() for variable in graph}
    levels = _sweep_levels(graph, generator) if heuristic is Heuristic.SWEEP else {}

    def score(variable: int) -> tuple[bool, int, int, float, int]:
        neighbours = graph[variable]
        degree, rank = len(neighbours), levels.get(variable, 0)
        order.planning_ticks += 8 * STEP_TICKS
        if heuristic is Heuristic.MIN_FILL:
            rank = degree * (degree - 1) - sum([len(neighbours & graph[other]) for other in neighbours])
            order.planning_ticks += degree * (2 + degree // 4) * STEP_TICKS
        return variable not in first, rank, degree, tie_breakers[variable], variable

    scores = {variable: score(variable) for variable in looking(graph)}
    heap = sorted(scores.values())
    while graph:
        look()
        entry = heapq.heappop(heap)
        variable = entry[-1]
        if variable not in graph or scores[variable] != entry:
            continue
        changed = set(graph[variable])
        entries = math.prod([sizes[other] for other in changed])
        order.width = max(order.width, len(changed))
        order.entries += entries
        order.tuples += entries * sizes[variable]
        if entries * sizes[variable] > most_tuples or order.planning_ticks > most_ticks:
            order.is_complete = False
            break
        order.variables.append(variable)
        if heuristic is Heuristic.MIN_FILL:
            changed.update(*_closed_around(graph, variable))
        neighbours = _remove(graph, variable, join=True)
        if separators is not None:
            separators[variable] = neighbours
            # Only here can they be so many that joining them outweighs the rest.
            order.planning_ticks += len(neighbours) ** 2 * _JOIN_TICKS
        for other in changed - {variable}:
            scores[other] = score(other)
            heapq.heappush(heap, scores[other])
    return order


def _closed_around(graph: Graph, variable: int) -> list[set[int]]:
    """For each edge that eliminating the variable adds, the variables that then lack one edge fewer."""
    neighbours = graph[variable]
    return [graph[a] & graph[b] for a in neighbours for b in neighbours - graph[a] if a < b]


def _sweep_levels(graph: Graph, generator: random.Random) -> dict[int, int]:
    """Distances from a far end of each component."""
    levels: dict[int, int] = {}
    for component in components_of(graph):
        far = next(reversed(levels_from(graph, generator.choice(component))))
        levels |= levels_from(graph, far)
    return levels


def _copy(graph: Graph) -> Graph:
    return {variable: set(neighbours) for variable, neighbours in looking(graph.items())}


def _remove(graph: Graph, variable: int, join: bool) -> set[int]:
    neighbours = graph.pop(variable)
    for other in neighbours:
        if join:
            graph[other] |= neighbours
        graph[other] -= {variable, other}
    return neighbours
