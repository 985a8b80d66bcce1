"""A variant beside the default, on the same instances and seeds, as tables of text with a header row."""

from __future__ import annotations

import math
from statistics import fmean, geometric_mean
from typing import TypeAlias

from tauten_comparisons._ablation.noise import interval
from tauten_comparisons._ablation.runs import ticks_of
from tauten_comparisons._benchmark.results import Result
from tauten_comparisons._benchmark.summary import answer_text, score

Pair: TypeAlias = tuple[Result, Result]
"""The variant's result and the default's, with one seed."""

_EVEN = 0.5
_FEWEST_TICKS = 100_000
"""Under a millisecond. The ratio of two runs that short would outweigh those that matter."""
_MOST_MOVED = 5


def lead(pairs: list[Pair]) -> float:
    """The variant's score above a half. Where neither has an answer, they are even."""
    return fmean(score(ours, usual, ticks_of) - score(usual, ours, ticks_of) for ours, usual in pairs) / 2


def totals_table(pairs: list[Pair]) -> list[list[str]]:
    lists: dict[str, list[Pair]] = {}
    for pair in pairs:
        lists.setdefault(pair[0].list_name, []).append(pair)
    if len(lists) > 1:
        lists["All lists"] = pairs
    header = [
        "list",
        "instances",
        "score",
        "95% interval",
        "verdict",
        "runs closed",
        "by default",
        "tick ratio",
    ]
    return [header, *([name, *_totals(each)] for name, each in lists.items())]


def moved_table(pairs: list[Pair]) -> list[list[str]]:
    moved = sorted(filter(lead, _by_instance(pairs)), key=lambda seeds: -abs(lead(seeds)))
    table = [["moved most", "score", "variant", "default"]]
    for seeds in moved[:_MOST_MOVED]:
        answers = ("; ".join(map(_answer, side)) for side in zip(*seeds, strict=True))
        table.append([seeds[0][0].instance, f"{_EVEN + lead(seeds):.3f}", *answers])
    return table


def _by_instance(pairs: list[Pair]) -> list[list[Pair]]:
    """An instance's seeds are not independent evidence, so they count as one."""
    instances: dict[tuple[str, str], list[Pair]] = {}
    for pair in pairs:
        instances.setdefault((pair[0].list_name, pair[0].instance), []).append(pair)
    return list(instances.values())


def _totals(pairs: list[Pair]) -> list[str]:
    leads = list(map(lead, _by_instance(pairs)))
    low, high = interval(leads)
    return [
        str(len(leads)),
        f"{_EVEN + fmean(leads):.3f}",
        f"{_EVEN + low:.3f} to {_EVEN + high:.3f}" if math.isfinite(low) else "too few instances",
        "better" if low > 0 else "worse" if high < 0 else "within noise",
        *(str(sum(result.is_closed for result in side)) for side in zip(*pairs, strict=True)),
        _tick_ratio(pairs),
    ]


def _tick_ratio(pairs: list[Pair]) -> str:
    ratios = [
        max(ticks_of(ours), _FEWEST_TICKS) / max(ticks_of(usual), _FEWEST_TICKS)
        for ours, usual in pairs
        if ours.is_closed and usual.is_closed
    ]
    return f"{geometric_mean(ratios):.3g}" if ratios else "none"


def _answer(result: Result) -> str:
    return answer_text(result) + f" in {ticks_of(result) / 1e6:.3g}M" * result.is_closed
