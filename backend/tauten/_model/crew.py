"""Threads that take a turn together. Python's executors refuse work once the main thread has ended."""

from __future__ import annotations

import threading
from collections.abc import Callable, Sequence
from concurrent.futures import Future, wait
from queue import SimpleQueue
from typing import Any, TypeVar

from tauten._model.errors import TautenError

_Result = TypeVar("_Result")


def cannot_start(threads: int, error: RuntimeError) -> TautenError:
    return TautenError(f"cannot start {threads} threads: {error}")


class Crew:
    """Its threads work only while a caller waits for them, so a program need not wait for them to end."""

    def __init__(self, name: str) -> None:
        self._name = name
        self._size = 0
        self._jobs: SimpleQueue[tuple[Callable[[], Any], Future[Any]] | None] = SimpleQueue()

    def run(self, calls: Sequence[Callable[[], _Result]]) -> list[_Result]:
        """The first is made on the caller's thread."""
        try:
            while self._size < len(calls) - 1:
                threading.Thread(
                    target=self._serve, name=f"{self._name}-{self._size + 1}", daemon=True
                ).start()
                self._size += 1
        except RuntimeError as error:
            raise cannot_start(len(calls), error) from None
        others: list[Future[_Result]] = []
        try:
            for call in calls[1:]:
                self._jobs.put((call, future := Future[_Result]()))
                others.append(future)
            return [call() for call in calls[:1]] + [each.result() for each in others]
        except BaseException:
            wait(others)
            raise

    def close(self) -> None:
        for _ in range(self._size):
            self._jobs.put(None)
        self._size = 0

    def _serve(self) -> None:
        while job := self._jobs.get():
            call, future = job
            try:
                future.set_result(call())
            except BaseException as error:
                future.set_exception(error)
            # An idle thread must not keep a kernel alive.
            del job, call, future
