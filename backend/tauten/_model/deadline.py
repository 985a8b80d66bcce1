"""A moment by which work should end."""

from __future__ import annotations

import math
import time
from typing import Protocol


class OutOfTime(Exception):
    """For work that has no turns to stop between."""


class Flag(Protocol):
    """Such as a `threading.Event`."""

    def is_set(self) -> bool: ...


class Deadline:
    def __init__(self, seconds: float | None, stop: Flag | None = None) -> None:
        """None is no limit. Setting `stop` brings it forward to now."""
        self._stop = stop
        self._end = math.inf if seconds is None else time.monotonic() + seconds

    def __reduce__(self) -> tuple[type[Deadline], tuple[None]]:
        """Neither the clock nor the flag means anything in another process."""
        return Deadline, (None,)

    @property
    def seconds_left(self) -> float:
        if self._stop is not None and self._stop.is_set():
            # A flag that is cleared again does not bring back the work that was dropped.
            self._end = -math.inf
        return max(0.0, self._end - time.monotonic())

    @property
    def has_passed(self) -> bool:
        return not self.seconds_left

    def require_time(self) -> None:
        if self.has_passed:
            raise OutOfTime


NEVER = Deadline(None)
