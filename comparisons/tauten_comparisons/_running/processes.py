"""Runs one command under a time limit and a memory cap."""

from __future__ import annotations

import contextlib
import os
import signal
import subprocess
import tempfile
import threading
import time
from collections.abc import Iterator
from dataclasses import dataclass
from math import inf
from pathlib import Path
from typing import Literal

from tauten._model.errors import TautenError

_POLL_SECONDS = 0.02
_SECONDS_BEFORE_KILL = 1.0

cancelled = threading.Event()
"""Once set, the commands that any thread is running are ended."""


@dataclass(frozen=True)
class Finished:
    output: str
    messages: str
    exit_code: int
    seconds: float
    peak_megabytes: float | None
    """Sampled, and None where the system has no /proc."""
    stopped_for: Literal["time", "memory"] | None

    def failure(self) -> str:
        ending = f"signal {-self.exit_code}" if self.exit_code < 0 else f"exit code {self.exit_code}"
        last_words = " ".join(self.messages.split())[-400:]
        return f"{ending}: {last_words}" if last_words else ending


def run_command(command: list[str], seconds: float, megabytes: float = inf, given: str = "") -> Finished:
    with tempfile.TemporaryFile() as source, tempfile.TemporaryFile() as out, tempfile.TemporaryFile() as err:
        source.write(given.encode())
        source.seek(0)
        started = time.monotonic()
        try:
            process = subprocess.Popen(command, stdin=source, stdout=out, stderr=err, start_new_session=True)
        except OSError as error:
            raise TautenError(f"cannot start {command[0]}: {error.strerror}") from None
        waiter = threading.Thread(target=process.wait, daemon=True)
        waiter.start()
        peak = 0.0
        stopped_for: Literal["time", "memory"] | None = None
        try:
            while waiter.is_alive() and not stopped_for:
                if cancelled.is_set():
                    raise KeyboardInterrupt
                peak = max(peak, sum(map(_peak_megabytes, _family(process.pid))))
                if peak > megabytes:
                    stopped_for = "memory"
                elif time.monotonic() - started > seconds:
                    stopped_for = "time"
                else:
                    waiter.join(_POLL_SECONDS)
            elapsed = time.monotonic() - started
        finally:
            for number in signal.SIGTERM, signal.SIGKILL:
                if waiter.is_alive():
                    with contextlib.suppress(ProcessLookupError):
                        os.killpg(process.pid, number)
                    waiter.join(_SECONDS_BEFORE_KILL)
        out.seek(0)
        err.seek(0)
        output, messages = (file.read().decode(errors="replace") for file in (out, err))
        return Finished(output, messages, process.wait(), elapsed, round(peak, 1) or None, stopped_for)


def _family(pid: int) -> Iterator[int]:
    yield pid
    for child in _proc_text(f"{pid}/task/{pid}/children").split():
        yield from _family(int(child))


def _peak_megabytes(pid: int) -> float:
    _, found, rest = _proc_text(f"{pid}/status").partition("VmHWM:")
    return int(rest.split()[0]) / 1024 if found else 0


def _proc_text(name: str) -> str:
    try:
        return Path("/proc", name).read_text(errors="replace")
    except OSError:
        return ""
