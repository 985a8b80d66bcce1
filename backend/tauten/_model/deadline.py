"""A moment by which work should end."""

from __future__ import annotations

import math
import time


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
