"""Draws a model's arrays round an ellipse, one to a row on either side, so that no labels can overlap."""

from __future__ import annotations

import itertools
import math
from collections import Counter
from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from tauten_flatzinc._inspection.drawing.array_graph import ArrayGraph, Group
from tauten_flatzinc._inspection.drawing.colours import BLUE, GREY, RED
from tauten_flatzinc._inspection.drawing.layout import Points
from tauten_flatzinc._inspection.words import counted

_LONGEST_NAME = 28
_TIMES = " \N{MULTIPLICATION SIGN} "
_DECADES = 5
_INCHES_PER_ROW, _LEAST_INCHES = 0.55, 3.6
_MOST_COUNTS_SHOWN, _MOST_LINES = 12, 40


def height_for(graph: ArrayGraph) -> float:
    return max(_LEAST_INCHES, 1.4 + _INCHES_PER_ROW * math.ceil(len(graph.groups) / 2))


def draw_arrays(axes: Axes, graph: ArrayGraph) -> None:
    every_link, graph = len(graph.links), _thinned(graph)
    points = _placed(graph)
    curves = {pair: _curve(*points[list(pair)]) for pair in graph.links}
    for pair, count in sorted(graph.links.items(), key=lambda link: link[1]):
        colour = RED if graph.groups[pair[0]].is_objective else GREY
        axes.plot(*curves[pair].T, color=colour, **_stroke(count), zorder=1)
    most = max((len(group.variables) for group in graph.groups), default=1)
    for group, point in zip(graph.groups, points, strict=True):
        _draw_group(axes, group, point, 7 + 19 * math.sqrt(len(group.variables) / max(most, 30)))
    if len(graph.links) <= _MOST_COUNTS_SHOWN:
        _draw_counts(axes, graph, points, curves)
    elif decades := sorted({_decade(count) for count in graph.links.values()}):
        axes.legend(
            [Line2D([], [], color=GREY, **_stroke(10**decade)) for decade in decades],
            [f"{10**decade:,}+" for decade in decades],
            loc="upper center",
            bbox_to_anchor=(0.5, 0),
            ncols=_DECADES,
            frameon=False,
        )
    title = "The model's arrays, and the number of constraints between each two"
    title += f"\n(the lines also stand for {counted(graph.folded, 'introduced variable')})" * bool(
        graph.folded
    )
    if len(graph.links) < every_link:
        title += f"\n{every_link - len(graph.links)} of the {every_link} lines are left out, as the lightest"
    axes.set_title(title if graph.groups else "No variable of the model is left open", fontsize=10)
    axes.set(xlim=(-2.25, 2.25), ylim=(-1.05, 1.05))
    axes.set_axis_off()


def _thinned(graph: ArrayGraph) -> ArrayGraph:
    """With the heaviest lines, each group's own heaviest, and the objective's."""
    ranked = [pair for pair, _ in graph.links.most_common()]
    kept = {end: pair for pair in reversed(ranked) for end in pair}
    pairs = [*ranked[:_MOST_LINES], *kept.values()]
    pairs += [pair for pair in ranked if graph.groups[pair[0]].is_objective]
    return replace(graph, links=Counter({pair: graph.links[pair] for pair in pairs}))


def _draw_group(axes: Axes, group: Group, point: Points, diameter: float) -> None:
    colour, side = RED if group.is_objective else BLUE, 1 if point[0] > 0 else -1
    axes.plot(*point, "o", color=colour, markersize=diameter, markeredgecolor="white", clip_on=False)
    name = (
        group.name
        if len(group.name) <= _LONGEST_NAME
        else f"{group.name[: _LONGEST_NAME - 10]}...{group.name[-7:]}"
    )
    name += f" [{_TIMES.join(map(str, group.shape))}]" * bool(group.shape)
    notes = ["the objective"] * (group.is_objective and name != "objective")
    notes += [counted(len(group.variables), "variable")] * (len(group.variables) != math.prod(group.shape))
    notes += [f"{counted(group.constraints, 'constraint')} within"] * bool(group.constraints)
    note = ", ".join(notes)
    for text, rise, weight, size in ((name, 6 * bool(note), "bold", 10), (note, -7, "normal", 8.5)):
        axes.annotate(
            text,
            (point[0], point[1]),
            (side * (diameter / 2 + 5), rise),
            textcoords="offset points",
            ha="left" if side > 0 else "right",
            va="center",
            fontweight=weight,
            fontsize=size,
            parse_math=False,
        )


def _curve(start: Points, end: Points) -> Points:
    """A line between two on one side bows inwards, to clear those between them."""
    along, bend = np.linspace(0, 1, 41)[:, None], (start + end) / 2
    if start[0] * end[0] > 0:
        bend[0] *= max(0, 1 - 0.8 * abs(start[1] - end[1]))
    curve: Points = (1 - along) ** 2 * start + 2 * along * (1 - along) * bend + along**2 * end
    return curve


def _draw_counts(
    axes: Axes, graph: ArrayGraph, points: Points, curves: dict[tuple[int, int], Points]
) -> None:
    """Each goes where its line is furthest from the other lines and counts."""
    taken = [points]
    for pair, count in graph.links.items():
        others = np.concatenate(taken + [curve for other, curve in curves.items() if other != pair])
        choices = curves[pair][8:-8]
        clearance = np.linalg.norm(choices[:, None] - others, axis=2).min(axis=1)
        x, y = spot = choices[clearance.argmax()]
        taken.append(spot[None])
        box = {"boxstyle": "round,pad=0.2", "facecolor": "white", "edgecolor": "none"}
        axes.text(x, y, f"{count:,}", ha="center", va="center", fontsize=8.5, bbox=box)


def _decade(count: int) -> int:
    return min(len(str(count)), _DECADES) - 1


def _stroke(count: int) -> dict[str, Any]:
    return {"linewidth": 0.8 * 1.8 ** _decade(count), "alpha": 0.55, "solid_capstyle": "butt"}


def _placed(graph: ArrayGraph) -> Points:
    """Groups swap places while that shortens the lines."""
    count = len(graph.groups)
    rows = math.ceil(count / 2)
    heights = 1 - (2 * np.arange(rows) + 1) / max(rows, 1)
    widths = np.sqrt(1 - 0.9 * heights**2)
    points: Points = np.array(
        [(side * x, y) for x, y in zip(widths, heights, strict=True) for side in (-1, 1)]
    )
    points = points.reshape(-1, 2)[:count]
    pairs = np.array(list(graph.links), int).reshape(-1, 2)
    weights = np.log2(1 + np.array(list(graph.links.values())))

    def length() -> float:
        return float(weights @ np.linalg.norm(points[pairs[:, 0]] - points[pairs[:, 1]], axis=1))

    shortest, before = length(), math.inf
    while shortest < before:
        before = shortest
        for first, second in itertools.combinations(range(count), 2):
            points[[first, second]] = points[[second, first]]
            if (swapped := length()) < shortest - 1e-9:
                shortest = swapped
            else:
                points[[first, second]] = points[[second, first]]
    return points
