"""A reference's side of the FlatZinc output protocol."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable

from tauten._model.errors import TautenError
from tauten_comparisons._checker.faults import first_fault
from tauten_comparisons._terms import Values, substituted
from tauten_comparisons._writing import solution_text
from tauten_flatzinc._program import Program


class Printer:
    """Prints only what the checker accepts. `finish` may come from another thread; the first one counts."""

    def __init__(self, write: Callable[[str], None], shows_each: bool, shows_statistics: bool) -> None:
        self.statistics: dict[str, float] = {}
        self._write = write
        self._shows_each = shows_each
        self._shows_statistics = shows_statistics
        self._lock = threading.Lock()
        self._created = time.monotonic()
        self._unprinted: Values | None = None
        self._count = 0
        self._is_finished = False

    def start(self, program: Program) -> None:
        self._program = program

    def solution(self, values: Values) -> None:
        with self._lock:
            if self._is_finished:
                return
            self._count += 1
            self._unprinted = values
            if self._program.objective is not None:
                self.statistics["objective"] = +substituted(self._program.objective, values)
            if self._shows_each or self._program.objective is None:
                self._flush()

    def finish(self, is_complete: bool, reason: str = "") -> None:
        with self._lock:
            if self._is_finished:
                return
            self._flush()
            self._is_finished = True
            if reason:
                self._write(f"% undecided: {reason}\n")
            if is_complete:
                self._write("==========\n" if self._count else "=====UNSATISFIABLE=====\n")
            elif not self._count:
                self._write("=====UNKNOWN=====\n")
            if self._shows_statistics:
                self._write_statistics()

    def _flush(self) -> None:
        if self._unprinted is None:
            return
        if fault := first_fault(self._program, self._unprinted):
            raise TautenError(f"this reference is at fault: its own solution breaks {fault}")
        self._write(solution_text(self._program, self._unprinted) + "----------\n")
        self._unprinted = None

    def _write_statistics(self) -> None:
        statistics = dict(self.statistics)
        now = time.monotonic()
        started = statistics.pop("searchStarted", now)
        statistics["initTime"] = round(started - self._created, 4)
        statistics["solveTime"] = round(now - started, 4)
        statistics["solutions"] = self._count
        lines = "".join(f"%%%mzn-stat: {name}={value}\n" for name, value in statistics.items())
        self._write(lines + "%%%mzn-stat-end\n")
