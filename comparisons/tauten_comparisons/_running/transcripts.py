"""What a solver printed, taken apart."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from enum import StrEnum


class Status(StrEnum):
    UNKNOWN = "unknown"
    FEASIBLE = "feasible"
    COMPLETE = "complete"
    """There are solutions, and no further or better ones."""
    UNSATISFIABLE = "unsat"
    UNBOUNDED = "unbounded"
    ERROR = "error"


_MARKERS = {
    "==========": Status.COMPLETE,
    "=====UNSATISFIABLE=====": Status.UNSATISFIABLE,
    "=====UNBOUNDED=====": Status.UNBOUNDED,
    "=====ERROR=====": Status.ERROR,
}
_STATISTIC = re.compile(r"%%%mzn-stat:?\s+(\w+)\s*=\s*(.*)")


@dataclass
class Transcript:
    solutions: list[str] = field(default_factory=list)
    status: Status = Status.UNKNOWN
    statistics: dict[str, float | str] = field(default_factory=dict)
    note: str = ""
    """Why there is no full answer."""


def read_transcript(output: str) -> Transcript:
    transcript = Transcript()
    lines: list[str] = []
    for line in output.splitlines():
        if line == "----------":
            transcript.solutions.append("\n".join(lines))
            lines = []
        elif line.startswith("====="):
            transcript.status = _MARKERS.get(line, Status.UNKNOWN)
            if line != "=====UNKNOWN=====" and transcript.status in (Status.UNKNOWN, Status.ERROR):
                transcript.note = f"it printed {line}"
        elif statistic := _STATISTIC.fullmatch(line):
            transcript.statistics[statistic[1]] = _number_or_text(statistic[2])
        elif line.startswith("% undecided: "):
            transcript.note = line.removeprefix("% undecided: ")
        elif line.strip() and not line.startswith("%"):
            lines.append(line)
    if transcript.status == Status.UNKNOWN and transcript.solutions:
        transcript.status = Status.FEASIBLE
    elif transcript.status == Status.COMPLETE and not transcript.solutions:
        transcript.status, transcript.note = Status.ERROR, "it printed ========== without a solution"
    return transcript


def _number_or_text(text: str) -> float | str:
    if re.fullmatch(r"-?\d+", text):
        return int(text)
    return float(text) if re.fullmatch(r"-?\d+\.?\d*([eE][-+]?\d{1,2})?", text) else text.strip('"')


def assignments(solution: str) -> dict[str, str]:
    """Each name's value as text."""
    items = (item.partition("=") for item in solution.split(";") if item.strip())
    return {name.strip(): " ".join(value.split()) for name, _, value in items}
