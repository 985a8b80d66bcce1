"""The progress log of `-v`: a line for each better solution, and otherwise one a second."""

from __future__ import annotations

from typing import TextIO

_COLUMNS = {"objective": "objective", "objectiveBound": "bound", "nodes": "nodes", "failures": "conflicts"}
_QUIET_SECONDS = 1


class ProgressLog:
    def __init__(self, stream: TextIO) -> None:
        self._stream = stream
        self._last: float | None = None

    def note(self, seconds: float, statistics: dict[str, float], strategy: str, is_news: bool) -> None:
        if self._last is None:
            self._line("time", *_COLUMNS.values(), "strategy")
        elif not is_news and seconds < self._last + _QUIET_SECONDS:
            return
        self._last = seconds
        self._line(f"{seconds:.2f}s", *(statistics.get(name, "-") for name in _COLUMNS), strategy or "-")

    def _line(self, *cells: object) -> None:
        print("%", *(f"{cell:>12}" for cell in cells), file=self._stream, flush=True)
