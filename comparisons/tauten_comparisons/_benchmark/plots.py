"""Cactus and scatter plots as SVG."""

from __future__ import annotations

import io
from itertools import cycle
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from tauten_comparisons._benchmark.results import Result
from tauten_comparisons._benchmark.summary import SHORTEST_SECONDS, by_instance, solvers_of
from tauten_comparisons._checker.faults import shortened

# Names stay text: no outlines, and no reading of dollar signs as mathematics.
_STYLE: Any = {"svg.fonttype": "none", "text.parse_math": False, "font.size": 10}
_BEYOND_THE_LIMIT = 1.6
_LONGEST_LABEL = 48


def plots(results: list[Result], time_limit: float) -> list[str]:
    """The cactus plot, then the first solver against each of the others."""
    first, *rivals = solvers_of(results)
    with matplotlib.rc_context(_STYLE):
        return [_cactus(results), *(_scatter(results, first, rival, time_limit) for rival in rivals)]


def _seconds(result: Result) -> float:
    return max(result.wall_seconds, SHORTEST_SECONDS)


def _new_axes(width: float, title: str) -> Axes:
    axes = Figure(figsize=(width, 4), layout="constrained").add_subplot(title=title, yscale="log")
    axes.grid(alpha=0.25)
    return axes


def _svg(axes: Axes) -> str:
    for axis in axes.xaxis, axes.yaxis:
        axis.set_major_formatter("{x:g}")
        axis.set_minor_formatter("")
    text = io.StringIO()
    assert isinstance(axes.figure, Figure)
    axes.figure.savefig(text, format="svg", metadata=dict.fromkeys(["Creator", "Date", "Format", "Type"]))
    return text.getvalue()[text.getvalue().index("<svg") :]


def _cactus(results: list[Result]) -> str:
    axes = _new_axes(5.6, "Instances closed, fastest first")
    solvers = solvers_of(results)
    shown = [0.1, 1.0]
    for solver, marker in zip(solvers, cycle("osD^v")):
        times = sorted(_seconds(each) for each in results if each.solver == solver and each.is_closed)
        axes.plot(range(1, len(times) + 1), times, marker=marker, markersize=4)
        shown += times
    axes.set(xlabel="instances", ylabel="wall seconds", ylim=(min(shown) / 2, max(shown) * 2))
    axes.set_xlim(0, len(by_instance(results)) + 1)
    axes.locator_params(axis="x", integer=True)
    axes.legend(axes.lines, [shortened(solver, _LONGEST_LABEL) for solver in solvers])
    return _svg(axes)


def _scatter(results: list[Result], solver: str, rival: str, time_limit: float) -> str:
    axes = _new_axes(4.2, "Wall seconds; dashed: not closed")
    unclosed = max(time_limit, *map(_seconds, results)) * _BEYOND_THE_LIMIT
    xs, ys = (
        [_seconds(row[name]) if row[name].is_closed else unclosed for row in by_instance(results)]
        for name in (rival, solver)
    )
    ends = (min(*xs, *ys, unclosed / 20) / 2, unclosed * _BEYOND_THE_LIMIT)
    axes.set(
        xscale="log",
        xlim=ends,
        ylim=ends,
    )
    axes.set(xlabel=shortened(rival, _LONGEST_LABEL), ylabel=shortened(solver, _LONGEST_LABEL))
    axes.plot(ends, ends, color="grey", linewidth=1)
    for draw in axes.axhline, axes.axvline:
        draw(unclosed, color="grey", linewidth=1, linestyle="--")
    axes.scatter(xs, ys, s=22, alpha=0.7, zorder=3)
    return _svg(axes)
