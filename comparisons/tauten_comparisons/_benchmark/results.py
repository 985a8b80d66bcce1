"""One measurement, and the files that hold many."""

from __future__ import annotations

import csv
import json
from dataclasses import asdict, dataclass, field, fields
from pathlib import Path
from typing import Any

FORMAT_VERSION = 2
# Version 2 only allows more: a float `value` and the status `unbounded`. So a record of 1 is one of 2.
_READABLE_VERSIONS = (1, 2)
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


@dataclass
class Result:
    list_name: str
    instance: str
    solver: str
    goal: str
    status: str = "unknown"
    """As in a list (`feasible`, `unsat`, `unbounded`, `optimal`, `all`), or `unknown` or `error`."""
    value: float | None = None
    wrong: str = ""
    """What the answer contradicts."""
    note: str = ""
    wall_seconds: float = 0
    solve_seconds: float | None = None
    peak_megabytes: float | None = None
    statistics: dict[str, float | str] = field(default_factory=dict)

    @property
    def is_answered(self) -> bool:
        return not self.wrong and self.status not in ("unknown", "error")

    @property
    def is_closed(self) -> bool:
        return self.is_answered and (self.status != "feasible" or self.goal == "satisfy")


class Journal:
    """Each result is appended when it is known, under a key of everything that it depends on."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self.results: dict[str, Result] = {}
        for line in path.read_bytes().splitlines() if path.exists() else []:
            try:
                entry = json.loads(line)
                if entry["format"] in _READABLE_VERSIONS:
                    self.results[entry["key"]] = Result(**entry["result"])
            except (ValueError, KeyError, TypeError):
                continue  # A blank line, or one cut short by an interruption: that run is repeated.

    def add(self, key: str, result: Result) -> None:
        self.results[key] = result
        with self._path.open("a", encoding="utf-8") as file:
            file.write("\n" + json.dumps({"format": FORMAT_VERSION, "key": key, "result": asdict(result)}))


def write_json(path: Path, setting: dict[str, Any], results: list[Result]) -> None:
    records = [asdict(result) | {"closed": result.is_closed} for result in results]
    content = {"format": FORMAT_VERSION, "setting": setting, "results": records}
    path.write_text(json.dumps(content, indent=1) + "\n", encoding="utf-8")


def write_csv(path: Path, results: list[Result]) -> None:
    columns = [column.name for column in fields(Result) if column.name != "statistics"]
    statistics = sorted({name for result in results for name in result.statistics})
    with path.open("w", encoding="utf-8", errors="backslashreplace", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(["format", *columns, "closed", *(f"stat_{name}" for name in statistics)])
        for result in results:
            cells = [FORMAT_VERSION, *(getattr(result, column) for column in columns), int(result.is_closed)]
            writer.writerow(
                map(_never_a_formula, cells + [result.statistics.get(name) for name in statistics])
            )


def _never_a_formula(cell: object) -> object:
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(_FORMULA_STARTS) else cell
