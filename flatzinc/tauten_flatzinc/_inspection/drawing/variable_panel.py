"""Draws a small constraint graph. A constraint on two variables is a line, and a wider one a square."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from tauten._insight.structure import Structure
from tauten._structure.orders import graph_of
from tauten_flatzinc._inspection.drawing.colours import BLUE, GREY, ORANGE
from tauten_flatzinc._inspection.drawing.layout import layout

INCHES = 5.5


def draw_variables(axes: Axes, structure: Structure, labels: list[str]) -> None:
    count = len(structure.variables)
    wide = [scope for scope in structure.scopes if len(scope) > 2]
    edges = [scope for scope in structure.scopes if len(scope) == 2]
    edges += [(hub, node) for hub, scope in enumerate(wide, count) for node in scope]
    points = layout(graph_of(count + len(wide), edges))
    lines = points[np.array(edges, int).reshape(-1, 2)]
    axes.add_collection(LineCollection(list(lines), colors=GREY, linewidths=0.7, alpha=0.6, zorder=1))
    is_eliminated = np.isin(np.arange(count), list(structure.eliminated))
    for chosen, label, colour, marker, size in (
        (points[count:], "constraints on three or more", GREY, "s", 25),
        (points[:count][~is_eliminated], "left to search", BLUE, "o", 90),
        (points[:count][is_eliminated], "eliminated", ORANGE, "D", 70),
    ):
        if len(chosen):
            x, y = chosen.T
            axes.scatter(x, y, s=size, c=colour, marker=marker, linewidths=0, label=f"{label} ({len(x)})")
    box = {"boxstyle": "round,pad=0.1", "facecolor": "white", "edgecolor": "none", "alpha": 0.8}
    for label, point in zip(labels, points, strict=False):
        axes.annotate(
            label,
            point,
            (0, 9),
            textcoords="offset points",
            ha="center",
            fontsize=9,
            parse_math=False,
            bbox=box,
        )
    axes.set_title("The variables, after merging and folding", fontsize=10)
    axes.margins(0.1)
    axes.set_axis_off()
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, 0), ncols=3, frameon=False)


def labels_overlap(axes: Axes) -> bool:
    """Once the figure is laid out."""
    boxes = [text.get_window_extent() for text in axes.texts if text.get_text()]
    return any(box.count_overlaps(boxes) > 1 for box in boxes)
