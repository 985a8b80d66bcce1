"""The log of `-v` and `log=True`: the model, each gain on either side of the gap, and where the ticks went.

It can be closed from any thread at any moment, so it keeps what its last lines need.
"""

from __future__ import annotations

import math
import re
import sys
import textwrap
import threading
import time
from collections import Counter
from collections.abc import Callable

from tauten import __version__
from tauten._driver.driver import TICKS_OF
from tauten._driver.incumbent import Gain
from tauten._driver.solving import Solving
from tauten._insight.sizes import given_size, presolved_size
from tauten._model.model import Model
from tauten._model.options import Settings

_WIDTH = 100
_QUIET_SECONDS = 1
_QUIET_SHARE = 0.1
"""Of the time so far, so that a long proof does not scroll its gains away."""


def to_standard_error(line: str) -> None:
    # MiniZinc and its IDE take it for a comment.
    print("%", line, file=sys.stderr, flush=True)


class ProgressLog:
    def __init__(
        self, write: Callable[[str], object], model: Model, settings: Settings, elapsed: float = 0
    ) -> None:
        self._write, self._model = write, model
        self._sign, self._has_objective = model.sign, model.objective is not None
        self._measure, self._rank = model.measure, 0
        self._started = time.monotonic() - elapsed
        self._lock = threading.Lock()
        self._is_closed = False
        self._presolved: object = None
        self._last_row: float | None = None
        self._needs_heading = True
        self._cost: int | None = None
        self._bound: int | None = None
        self._counts: dict[str, int] = {}
        self._solutions = Counter[str]()
        self._bounds = Counter[str]()
        self._last_gains: dict[str, float] = {}
        self._outcome = ""
        aim = ("maximising" if model.maximise else "minimising") if self._has_objective else "satisfying"
        where = (
            "a cluster" if settings.cluster else f"{settings.threads} thread{'s' * (settings.threads > 1)}"
        )
        self._write(f"Tauten {__version__}, {aim} on {where}{', free search' * settings.free_search}")
        self._section("Model", given_size(model))

    def note(self, solver: Solving) -> None:
        """After each slice."""
        # Sized outside the lock, so that closing never waits for it.
        presolved, counts = solver.presolved, solver.counts
        size = presolved_size(presolved) if presolved and presolved is not self._presolved else None
        with self._lock:
            if self._is_closed:
                return
            self._counts = counts
            if solver.rank != self._rank:
                self._turn_to(solver.rank)
            if size:
                self._presolved = presolved
                self._section("After presolve", size)
            for gain in solver.gains:
                self._note_gain(gain)
            if solver.is_unbounded:
                self._outcome = "Unbounded"
            elif solver.complete:
                self._note_proof(solver.strategy)
            elif self._elapsed() > (self._last_row or 0) * (1 + _QUIET_SHARE) + _QUIET_SECONDS:
                self._row("", solver.strategy)

    def close(self) -> None:
        with self._lock:
            if not self._is_closed:
                self._is_closed = True
                self._write(self._ending())
                self._write_ticks()

    def _turn_to(self, rank: int) -> None:
        goals = self._model.goals
        model = self._model.aimed_at(goals[rank])
        self._rank, self._sign, self._measure = rank, model.sign, model.measure
        self._cost = self._bound = None
        self._section(
            f"Goal {rank + 1} of {len(goals)}, {'maximising' if model.maximise else 'minimising'}", []
        )

    def _note_gain(self, gain: Gain) -> None:
        is_first = not self._solutions.total()
        self._solutions[gain.finder] += gain.count
        if gain.count:
            self._last_gains["solution"] = self._elapsed()
        for cost in gain.costs:
            self._cost = cost
            self._row("solution", gain.finder)
        # An enumeration prints its solutions itself.
        if gain.count and is_first and not self._has_objective:
            self._row("solution", gain.finder)
        if gain.lower_bound is not None and abs(self._value(gain.lower_bound)) < math.inf:
            self._bound = gain.lower_bound
            self._bounds[gain.finder] += 1
            self._last_gains["bound"] = self._elapsed()
            self._row("bound", gain.finder)

    def _note_proof(self, engine: str) -> None:
        if not self._outcome:
            self._bound = self._cost
            self._row("proof", engine or "presolve")
        found = self._counts.get("solutionCount", self._solutions.total())
        self._outcome = "Unsatisfiable" if not found else "Optimal" if self._has_objective else "Complete"

    def _ending(self) -> str:
        seconds, found = f"{self._elapsed():.2f}s", self._solutions.total()
        if self._outcome == "Optimal":
            return f"Optimal after {seconds}: {self._shown(self._cost)}"
        if self._outcome:
            return f"{self._outcome} after {seconds}"
        if not found:
            return f"Stopped after {seconds}, with no solution"
        if not self._has_objective:
            return f"Satisfied after {seconds}"
        gains = ", ".join(f"last {event} at {moment:.2f}s" for event, moment in self._last_gains.items())
        gap = "no bound" if self._bound is None else f"a gap of {self._gap()}"
        return f"Stopped after {seconds} at {self._shown(self._cost)}, with {gap}: {gains}"

    def _write_ticks(self) -> None:
        engines = {
            " ".join(re.findall("[A-Z][a-z]*", name.removeprefix(TICKS_OF))).lower(): ticks
            for name, ticks in self._counts.items()
            if name.startswith(TICKS_OF) and ticks
        }
        if not (total := sum(engines.values())):
            return
        self._write(f"{'engine':<24}{'ticks':>16}{'share':>8}{'solutions':>11}{'bounds':>8}")
        for name, ticks in sorted(engines.items(), key=lambda entry: -entry[1]):
            found = min(self._solutions[name], 10**18)
            self._write(f"{name:<24}{ticks:>16,}{ticks / total:>8.0%}{found:>11,}{self._bounds[name]:>8,}")

    def _row(self, event: str, engine: str) -> None:
        def write(*cells: str) -> None:
            self._write("{:>8} {:<8} {:>13} {:>13} {:>7} {:>11}  {}".format(*cells))

        if self._needs_heading:
            self._needs_heading = False
            write("time", "event", "objective", "bound", "gap", "conflicts", "engine")
        self._last_row = self._elapsed()
        values = self._shown(self._cost), self._shown(self._bound), self._gap()
        write(f"{self._last_row:.2f}s", event or "-", *values, f"{self._counts['failures']:,}", engine or "-")

    def _value(self, cost: int) -> float:
        return self._measure(self._sign * cost)

    def _shown(self, cost: int | None) -> str:
        value = None if cost is None else self._value(cost)
        return "-" if value is None else str(value) if isinstance(value, int) else f"{value:.8g}"

    def _gap(self) -> str:
        """As a share of the larger of the two."""
        if self._cost is None or self._bound is None:
            return "-"
        best, bound = self._value(self._cost), self._value(self._bound)
        gap = abs(best - bound) / (max(abs(best), abs(bound)) or 1)
        return "<0.1%" if 0 < gap < 0.001 else f"{gap:.1%}"

    def _section(self, title: str, lines: list[str]) -> None:
        self._needs_heading = True
        self._write(f"{title}, at {self._elapsed():.2f}s:")
        for line in lines:
            for part in textwrap.wrap(line, _WIDTH, initial_indent="  ", subsequent_indent="    "):
                self._write(part)

    def _elapsed(self) -> float:
        return time.monotonic() - self._started
