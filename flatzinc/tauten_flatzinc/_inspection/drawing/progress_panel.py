"""Draws the objective and its bound over time, or the conflicts if there is neither."""

from __future__ import annotations

import statistics

from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator

from tauten._insight.progress import Progress, Series
from tauten_flatzinc._inspection.drawing.colours import BLUE, GREY, RED
from tauten_flatzinc._inspection.words import in_digits

INCHES = 3.4
_FAR = 10
"""A value is left off the scale if it would squeeze the later ones this many times."""
_EARLY_SHARE = 0.1
"""Of the run. If most changes come within it, time is logarithmic."""


def draw_progress(axes: Axes, progress: Progress) -> None:
    axes.set_title(outcome(progress), fontsize=10)
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(alpha=0.25)
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: in_digits(value)))
    values = progress.objectives + progress.bounds
    is_whole = all(value == round(value) for _, value in values)
    axes.yaxis.set_major_locator(MaxNLocator(6, integer=is_whole, min_n_ticks=1))
    if values:
        _draw_gap(axes, progress)
    else:
        _draw_conflicts(axes, progress)
    moments = [moment for moment, _ in values]
    if len(moments) > 3 and 0 < min(moments) <= statistics.median(moments) < _EARLY_SHARE * progress.seconds:
        axes.set(xscale="log", xlabel="seconds (logarithmic)")
        axes.xaxis.set_major_locator(LogLocator(subs=(1, 3)))
        axes.xaxis.set_minor_locator(NullLocator())
        axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    else:
        axes.set(xlabel="seconds", xlim=(0, 1.03 * progress.seconds or 1))


def outcome(progress: Progress) -> str:
    after = f"after {progress.seconds:,.{2 if progress.seconds < 10 else 1}f} s"
    if progress.is_unbounded:
        return f"Unbounded {after}"
    if not progress.has_solution:
        return f"Proved to have no solution {after}" if progress.is_complete else f"No solution found {after}"
    if not progress.objectives:
        return f"A solution {after}"
    best = f"{'maximum' if progress.maximise else 'minimum'} is {in_digits(progress.objectives[-1][1])}"
    if progress.is_complete:
        return f"The {best}, proved {after}"
    ends = [series[-1][1] for series in (progress.objectives, progress.bounds) if series]
    if len(ends) == 1:
        return f"Stopped {after} at {in_digits(ends[0])}, with no bound"
    return (
        f"Stopped {after}: the {best.split()[0]} is between {in_digits(min(ends))} and {in_digits(max(ends))}"
    )


def visible_range(progress: Progress) -> tuple[float, float]:
    """Around the last value, as far as the usual distance from it allows."""
    both = [[value for _, value in series] for series in (progress.objectives, progress.bounds) if series]
    best = both[0][-1]
    distances = sorted(abs(value - best) for value in both[0])
    typical = max(abs(best) / _FAR, statistics.median_low(distances))
    # The last step and the gap that is left are shown, unless they would flatten all else.
    for distance in (*distances[1:2], abs(both[-1][-1] - best)):
        if not typical or typical < distance <= _FAR * _FAR * typical:
            typical = distance
    shown = [value for values in both for value in values if abs(value - best) <= _FAR * typical]
    return min(shown), max(shown)


def _draw_conflicts(axes: Axes, progress: Progress) -> None:
    total = progress.conflicts[-1][1] if progress.conflicts else 0
    axes.plot(*zip((0, 0), *progress.conflicts, (progress.seconds, total), strict=True), color=GREY)
    if progress.has_solution or progress.is_complete:
        axes.plot(progress.seconds, total, "o", color=RED, clip_on=False)
    if not total:
        axes.text(0.5, 0.5, "There was no conflict", transform=axes.transAxes, ha="center", color=GREY)
    axes.set(ylabel="conflicts so far", ylim=(0, max(1, 1.05 * total)))


def _draw_gap(axes: Axes, progress: Progress) -> None:
    low, high = visible_range(progress)
    bound = "upper bound" if progress.maximise else "lower bound"
    for series, colour, name in ((progress.objectives, RED, "best solution"), (progress.bounds, BLUE, bound)):
        if series:
            first = series[0][1]
            note = "" if low <= first <= high else f" (starts off the scale, at {in_digits(first)})"
            _draw_steps(axes, series, progress.seconds, colour, name + note)
    if progress.objectives:
        axes.plot(*zip(*progress.objectives, strict=True), "o", color=RED, markersize=3.5)
    margin = (high - low) * 0.08 or max(abs(high) * 0.05, 1)
    axes.set(ylabel="objective", ylim=(low - margin, high + margin))
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.2), ncols=2, frameon=False)


def _draw_steps(axes: Axes, series: Series, end: float, colour: str, label: str) -> None:
    moments, values = zip(*series, (end, series[-1][1]), strict=True)
    axes.step(moments, values, where="post", color=colour, label=label)
