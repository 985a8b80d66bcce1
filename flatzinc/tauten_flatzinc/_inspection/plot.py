"""Draws the constraint graph. A constraint on two variables is a line, and a wider one a square."""

from __future__ import annotations

import math
from pathlib import Path

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from tauten._insight.structure import Structure
from tauten._model.errors import TautenError
from tauten._structure.orders import graph_of
from tauten_flatzinc._arguments import FIRST_VARIABLE
from tauten_flatzinc._document import Document
from tauten_flatzinc._inspection.layout import layout
from tauten_flatzinc._output import SolutionFormat

_MOST_LABELS = 80
_MOST_LINES = 50_000
_ELIMINATED, _SEARCHED, _CONSTRAINT = "#e69f00", "#0072b2", "#808080"


def labels_of(document: Document, outputs: SolutionFormat, structure: Structure) -> list[str]:
    """For each node, unless there are too many to read. Arrays count from 1."""
    if len(structure.variables) > _MOST_LABELS:
        return []
    names = {x: name for x, name in enumerate(document.names, FIRST_VARIABLE) if "INTRODUCED" not in name}
    for name, shape in outputs.shapes.items():
        for index, x in zip(
            np.ndindex(shape), outputs.variables[outputs.columns(name)].tolist(), strict=True
        ):
            names.setdefault(x, f"{name}[{','.join(str(i + 1) for i in index)}]" if index else name)
    return [names.get(x, "") for x in structure.variables.tolist()]


def draw(structure: Structure, labels: list[str], title: str, path: Path) -> None:
    count = len(structure.variables)
    wide = [scope for scope in structure.scopes if len(scope) > 2]
    edges = [scope for scope in structure.scopes if len(scope) == 2]
    edges += [(hub, node) for hub, scope in enumerate(wide, count) for node in scope]
    points = layout(graph_of(count + len(wide), edges))
    stride = math.ceil(len(edges) / _MOST_LINES) or 1
    lines = points[np.array(edges[::stride], int).reshape(-1, 2)]

    figure = Figure(figsize=(10, 8), layout="constrained")
    axes = figure.add_subplot()
    opacity = min(0.7, max(0.05, 15 / math.sqrt(len(lines) + 1)))
    axes.add_collection(
        LineCollection(list(lines), colors=_CONSTRAINT, linewidths=0.7, alpha=opacity, zorder=1)
    )
    area = min(90, max(4, 12_000 / (count + 1)))
    is_eliminated = np.isin(np.arange(count), list(structure.eliminated))
    groups = (
        (
            points[count:],
            "constraints on three or more",
            _CONSTRAINT,
            "s",
            min(area / 4, 4000 / (len(wide) + 1)),
        ),
        (points[:count][~is_eliminated], "left to search", _SEARCHED, "o", area),
        (points[:count][is_eliminated], "eliminated", _ELIMINATED, "D", area * 0.8),
    )
    for chosen, label, colour, marker, size in groups:
        if len(chosen) or marker != "s":
            x, y = chosen.T
            axes.scatter(
                x, y, s=size, c=colour, marker=marker, linewidths=0, label=f"{label} ({len(chosen):,})"
            )
    for label, point in zip(labels, points, strict=False):
        axes.annotate(label, point, xytext=(5, 5), textcoords="offset points", fontsize=8, parse_math=False)
    axes.set_title(title + f" (one line in {stride} is drawn)" * (stride > 1), parse_math=False)
    axes.set_aspect("equal", "datalim")
    axes.set_axis_off()
    for handle in figure.legend(loc="outside lower center", ncols=3, frameon=False).legend_handles:
        handle.set_sizes([50])  # type: ignore[union-attr]
    try:
        figure.savefig(path, dpi=130)
    except OSError as error:
        raise TautenError(f"cannot write {path}: {error.strerror}") from None
