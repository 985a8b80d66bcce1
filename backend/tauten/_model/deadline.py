"""A moment by which work should end, and the looks that long work takes at it.

A deadline is *in force* on a thread, so that any loop can look at it without being handed it. A look only
raises or returns, so the work is the same with a deadline as without one, until that passes.
"""

from __future__ import annotations

import math
import threading
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Protocol, TypeVar

from tauten._kernel import Lookout
from tauten._model import tuning

_Item = TypeVar("_Item")


class OutOfTime(Exception):
    """For work that has no turns to stop between. What was at work can then only give its statistics."""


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

    @contextmanager
    def in_force(self) -> Iterator[None]:
        """Nothing may yield inside it, or the caller's own work would come under it."""
        outer, _watch.deadline = _watch.deadline, self
        if outer is not self:
            # Short work is never cut off, so an ordinary turn hands over what it has found.
            _watch.due = time.monotonic() + tuning.SECONDS_BETWEEN_LOOKS
        try:
            yield
        finally:
            _watch.deadline = outer


NEVER = Deadline(None)


class _Watch(threading.local):
    deadline = NEVER
    due = -math.inf


_watch = _Watch()


def look() -> None:
    """Raises OutOfTime if the deadline in force has passed. It seldom asks, as a flag may be slow."""
    if (now := time.monotonic()) >= _watch.due:
        _watch.deadline.require_time()
        _watch.due = now + tuning.SECONDS_BETWEEN_LOOKS


def looking(items: Iterable[_Item]) -> Iterator[_Item]:
    """With a look before each."""
    for item in items:
        look()
        yield item


def lookout() -> Lookout:
    """For the kernel's loops. Their looks wait for the GIL, so a turn of the usual length takes none."""
    return Lookout(look, tuning.SECONDS_BETWEEN_LOOKS)
