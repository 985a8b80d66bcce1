"""The runs of an ablation. Each is one of `bench`, by a solver that counts ticks in place of seconds."""

from __future__ import annotations

import sys
from dataclasses import dataclass, replace
from pathlib import Path

from tauten_comparisons._ablation import solver
from tauten_comparisons._ablation.variants import Variant
from tauten_comparisons._benchmark.instances import Instance
from tauten_comparisons._benchmark.measuring import Measurement
from tauten_comparisons._benchmark.results import Result
from tauten_comparisons._running.compiling import digest
from tauten_comparisons._running.solvers import Solver
from tauten_comparisons._running.solving import Request

HALVES = ("tune", "judge")
# The guard is for a hang. It allows for a large file, and for a machine many times slower than usual.
_GUARD_SECONDS, _GUARD_TICKS_PER_SECOND = 300, 2e6
_MEGABYTES = 8192


def half_of(instance: Instance) -> str:
    """By the model's name alone, so that its instances stay together, in any list and in any order."""
    return HALVES[int(digest([instance.files[0].stem]), 16) % 2]


def ticks_of(result: Result) -> float:
    return float(result.statistics["ticks"])


@dataclass(frozen=True)
class Run:
    list_name: str
    instance: Instance
    tauten: Solver
    variant: Variant
    seed: int
    limit: int
    free_search: bool

    def take(self, cache_folder: Path) -> Result:
        result = self._measurement().take(cache_folder)
        # The statistics come last, so a run without them met a guard, and would not repeat.
        if not result.statistics:
            result.status, result.value = "error", None
        # One that is still open has had all its ticks, wherever its last turn ended.
        result.statistics["ticks"] = solver.ticks_in(result.statistics) if result.is_closed else self.limit
        return result

    def _measurement(self) -> Measurement:
        spec = self.variant.spec
        limited = replace(
            self.tauten,
            label=f"{spec or 'default'}, seed {self.seed}",
            command=[sys.executable, "-P", "-m", solver.__name__, str(self.limit), spec, f"-r{self.seed}"],
            standard_flags=["-a", "-f"],
        )
        seconds = _GUARD_SECONDS + self.limit / _GUARD_TICKS_PER_SECOND
        request = Request(seconds, free_search=self.free_search, megabytes=_MEGABYTES)
        return Measurement(self.list_name, self.instance, limited, request, False, self.variant.tolerance)
