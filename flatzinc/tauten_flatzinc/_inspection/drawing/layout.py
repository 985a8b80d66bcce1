"""Places a graph's nodes in the plane, so that distances there follow distances in the graph.

Pivot MDS (Brandes and Pich, 2006) costs a breadth-first search for each of a few pivots. A small component is
then refined by stress majorisation (Gansner, Koren and North, 2004), at O(n^2) a step.
"""

from __future__ import annotations

import math
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from tauten._structure.orders import Graph, components_of, levels_from

Points: TypeAlias = NDArray[np.float64]

_PIVOTS = 30
_MOST_REFINED = 500
_STEPS = 100


def layout(graph: Graph) -> Points:
    """The components are set in rows, largest first."""
    points, generator = np.zeros((len(graph), 2)), np.random.default_rng(0)
    components = sorted(components_of(graph), key=len, reverse=True)
    row_width = 1.2 * math.sqrt(sum(len(component) for component in components) * 2)
    left = top = row_height = 0.0
    for component in components:
        placed = _placed(graph, component, generator) if len(component) > 1 else np.zeros((1, 2))
        placed -= placed.min(axis=0)
        placed *= math.sqrt(len(component)) / max(placed.max(), 1e-9)
        width, height = placed.max(axis=0) + 1
        if left and left + width > row_width:
            left, top, row_height = 0, top - row_height, 0
        points[component] = placed * (1, -1) + (left, top)
        left, row_height = left + width, max(row_height, height)
    return points


def _placed(graph: Graph, nodes: list[int], generator: np.random.Generator) -> Points:
    is_small = len(nodes) <= _MOST_REFINED
    pivots = nodes if is_small else generator.choice(nodes, _PIVOTS, replace=False).tolist()
    distances = np.array(
        [[levels[x] for x in nodes] for levels in (levels_from(graph, x) for x in pivots)], float
    ).T
    squares = distances**2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1, keepdims=True) + squares.mean()
    vectors, spreads, _ = np.linalg.svd(centred, full_matrices=False)
    points: Points = vectors[:, :2] * np.sqrt(spreads[:2])
    # Nodes with the same neighbours would otherwise coincide.
    points += generator.normal(0, 0.02 * points.std() + 1e-6, points.shape)
    if is_small:
        weights = np.divide(1, squares, out=np.zeros_like(squares), where=squares > 0)
        for _ in range(_STEPS):
            apart = np.hypot(*(axis[:, None] - axis for axis in points.T))
            push = weights * distances / np.maximum(apart, 1e-9)
            wanted = (weights - push) @ points + push.sum(axis=1, keepdims=True) * points
            points = (points + wanted / weights.sum(axis=1, keepdims=True)) / 2
    return points
