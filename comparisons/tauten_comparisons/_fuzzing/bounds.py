"""Checks the bounds on the objective that a solver reports along the way."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import Any
from unittest.mock import patch

from tauten_comparisons._judging.evidence import Answer
from tauten_comparisons._judging.flat import FlatProblem
from tauten_comparisons._judging.verdicts import Finding
from tauten_flatzinc._document import Goal
from tauten_flatzinc._report import Report

_BOUND = "%%%mzn-stat: objectiveBound="


def run_with_bounds(run: Callable[[bytes, list[str]], str], source: bytes, arguments: list[str]) -> str:
    """Tauten prints only its last bound, and a solution that beats a false one sets that right."""
    lines: dict[str, None] = {}
    update = Report.update

    def noting(report: Report, solutions: list[str], statistics: dict[str, float], *rest: Any) -> None:
        if "objectiveBound" in statistics:
            lines[f"{_BOUND}{statistics['objectiveBound']}\n"] = None
        update(report, solutions, statistics, *rest)

    with patch.object(Report, "update", noting):
        output = run(source, arguments)
    return "".join(lines) + output


def false_bound(problem: FlatProblem, solver: str, output: str, oracle: Answer) -> Finding | None:
    """For a model without floats."""
    bounds = [int(each) for each in re.findall(rf"^{_BOUND}(-?\d+)$", output, re.MULTILINE)]
    if not (bounds and oracle.solutions):
        return None
    sign = -1 if problem.goal == Goal.MAXIMIZE else 1
    bound, best = max(bounds, key=lambda each: sign * each), oracle.solutions[-1]
    reached = problem.examine(best).objective if best.objective is None else best.objective
    if reached is None or sign * bound <= sign * reached or problem.examine(best).fault:
        return None
    explanation = (
        f"reported the bound {bound}, where {reached} can be reached; {oracle.solver} found this solution"
    )
    return Finding(solver, "false-bound", explanation, best.text)
