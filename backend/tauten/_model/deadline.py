"""A moment by which work should end."""

from __future__ import annotations

import math
import time


class OutOfTime(Exception):
    """For work that has no turns to stop between."""


class Deadline:
    def __init__(self, seconds: float | None) -> None:
        """None is no limit."""
        self._end = math.inf if seconds is None else time.monotonic() + seconds

    @property
    def seconds_left(self) -> float:
        return max(0.0, self._end - time.monotonic())

    @property
    def has_passed(self) -> bool:
        return not self.seconds_left

    def require_time(self) -> None:
        if self.has_passed:
            raise OutOfTime


NEVER = Deadline(None)
