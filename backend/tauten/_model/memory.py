"""Keeps a solve within `--memory-limit`.

Learnt clauses always have a budget, so that a long run's memory levels off. Only when a limit is given is the
process measured: near it, the budget and the pools of cuts are halved, and no more kernels are made.
"""

from __future__ import annotations

import math
import mmap
import sys
import threading

import numpy as np

from tauten._kernel import prepare_to_throw, return_free_memory
from tauten._model import tuning
from tauten._model.options import Settings

MEGABYTE = 2**20
# More than the libraries keep for one thread. NumPy has the most, 46 kB.
_THREAD_BYTES = 2**18
_prepared = threading.local()


def resident_bytes() -> int:
    """Of this process. On macOS it is the peak so far, and on Windows nothing is known."""
    if sys.platform == "win32":
        return 0
    try:
        with open("/proc/self/statm", "rb") as pages:
            return int(pages.read().split()[1]) * mmap.PAGESIZE
    except OSError:
        import resource

        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)


def tidy_after(size: int) -> None:
    """A stage's temporary arrays would stay with the process, beside the next stage's."""
    if size > tuning.LARGE_MODEL:
        return_free_memory()


def memory_beside_others(settings: Settings) -> int:
    """In bytes. A limit that is given also has to hold the model and the other engines."""
    return max(1, settings.table_megabytes // (4 if settings.memory_limit else 2)) * MEGABYTE


def prepare_thread() -> None:
    """Has each library make its data for this thread, while there is memory for that.

    glibc makes it at its first use, and aborts the process if it cannot. C++ first uses its own to throw.
    """
    if not vars(_prepared):
        # If memory is short already, this is what fails, and cleanly.
        bytearray(_THREAD_BYTES)
        prepare_to_throw()
        np.format_float_positional(0.5)
        _prepared.is_done = True


class Memory:
    """For all the threads of a solve."""

    def __init__(self, settings: Settings, is_guest: bool = False) -> None:
        """A guest in another program's process is not charged for what that holds already."""
        limit = settings.memory_limit * MEGABYTE
        share = int(limit * tuning.CLAUSE_SHARE_OF_LIMIT) // settings.threads
        self.clause_bytes = max(share, tuning.LEAST_CLAUSE_BYTES) if limit else tuning.CLAUSE_BYTES
        """For each kernel. It falls each time that memory is shed."""
        self.sheddings = 0
        # What is resident differs from run to run.
        self._limit = limit if limit and not settings.deterministic else math.inf
        self._others = resident_bytes() if is_guest and limit else 0
        self._mark = tuning.NEAR_LIMIT * self._limit

    def has_room(self, wanted: float) -> bool:
        return wanted < self.room

    @property
    def room(self) -> float:
        """In bytes."""
        if self._limit == math.inf:
            return math.inf
        return max(tuning.NEAR_LIMIT * self._limit - self._used(), tuning.NEGLIGIBLE_BYTES)

    def review(self) -> None:
        if self._limit == math.inf or self._used() < self._mark:
            return
        return_free_memory()
        used = self._used()
        self._mark = max(self._mark, used + tuning.SHEDDING_STEP * self._limit)
        if used >= tuning.NEAR_LIMIT * self._limit:
            self.clause_bytes = max(self.clause_bytes // 2, tuning.LEAST_CLAUSE_BYTES)
            self.sheddings += 1

    def _used(self) -> int:
        return resident_bytes() - self._others
