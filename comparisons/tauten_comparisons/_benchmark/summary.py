"""Totals, MiniZinc Challenge scores and time ratios, as tables of text with a header row."""

from __future__ import annotations

from collections.abc import Callable
from operator import attrgetter
from statistics import geometric_mean

from tauten_comparisons._benchmark.instances import LISTED_PRECISION
from tauten_comparisons._benchmark.results import Result
from tauten_comparisons._checker.floats.numbers import is_near

SHORTEST_SECONDS = 0.001


def solvers_of(results: list[Result]) -> list[str]:
    return list(dict.fromkeys(result.solver for result in results))


def by_instance(results: list[Result]) -> list[dict[str, Result]]:
    """For each instance, each solver's result."""
    rows: dict[tuple[str, str], dict[str, Result]] = {}
    for result in results:
        rows.setdefault((result.list_name, result.instance), {})[result.solver] = result
    return list(rows.values())


def score(
    result: Result, rival: Result, time: Callable[[Result], float] = attrgetter("wall_seconds")
) -> float:
    """The Challenge's complete scoring: the better answer takes the point, and equals split it by time."""
    if not result.is_answered:
        return 0
    if not _are_equal(result, rival):
        return float(_merit(result) > _merit(rival))
    total = time(result) + time(rival)
    return time(rival) / total if total else 0.5


def _are_equal(result: Result, rival: Result) -> bool:
    if isinstance(result.value, float) and isinstance(rival.value, float):
        return _merit(result)[:2] == _merit(rival)[:2] and is_near(
            result.value, rival.value, LISTED_PRECISION
        )
    return _merit(result) == _merit(rival)


def _merit(result: Result) -> tuple[bool, bool, float]:
    quality = (result.value or 0) * (-1 if result.goal == "minimize" else 1)
    return result.is_answered, result.is_closed, quality


def totals_table(results: list[Result]) -> list[list[str]]:
    solvers, rows = solvers_of(results), by_instance(results)
    table = [["solver", "instances", "closed", "answered", "wrong", "errors", "score"]]
    for solver in solvers:
        own = [row[solver] for row in rows]
        counts = [
            len(own),
            sum(result.is_closed for result in own),
            sum(result.is_answered for result in own),
            sum(bool(result.wrong) for result in own),
            sum(result.status == "error" for result in own),
        ]
        points = sum(score(row[solver], row[rival]) for row in rows for rival in solvers if rival != solver)
        table.append([solver, *map(str, counts), f"{points:.2f}"])
    return table


def pairs_table(results: list[Result]) -> list[list[str]]:
    """A ratio is A's time over B's, as a geometric mean over the instances that both closed."""
    solvers, rows = solvers_of(results), by_instance(results)
    table = [["A", "B", "score A : B", "both closed", "wall time A / B", "solveTime A / B"]]
    for position, first in enumerate(solvers):
        for second in solvers[position + 1 :]:
            pairs = [(row[first], row[second]) for row in rows]
            closed = [(a, b) for a, b in pairs if a.is_closed and b.is_closed]
            points = f"{sum(score(a, b) for a, b in pairs):.2f} : {sum(score(b, a) for a, b in pairs):.2f}"
            wall = _ratio(closed, lambda result: result.wall_seconds)
            solving = _ratio(closed, lambda result: result.solve_seconds)
            table.append([first, second, points, str(len(closed)), wall, solving])
    return table


def _ratio(pairs: list[tuple[Result, Result]], seconds: Callable[[Result], float | None]) -> str:
    ratios = [
        max(first, SHORTEST_SECONDS) / max(second, SHORTEST_SECONDS)
        for a, b in pairs
        if (first := seconds(a)) is not None and (second := seconds(b)) is not None
    ]
    return f"{geometric_mean(ratios):.3g}" if ratios else "none"


def sections(results: list[Result]) -> dict[str, list[Result]]:
    """Each list's results, and all of them together if there are several lists."""
    groups: dict[str, list[Result]] = {}
    for result in results:
        groups.setdefault(result.list_name, []).append(result)
    return groups | {"All lists": results} if len(groups) > 1 else groups


def answer_text(result: Result) -> str:
    return result.status if result.value is None else f"{result.status} {result.value}"
