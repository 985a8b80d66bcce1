"""Calls functions in another process, so that a crash or a hang there is survived."""

from __future__ import annotations

import multiprocessing
import os
import signal
import tempfile
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess
from pathlib import Path
from typing import Any

from tauten._model.errors import TautenError


class Failure(Exception):
    def __init__(self, kind: str, message: str) -> None:
        super().__init__(message)
        self.kind = kind
        """`crash`, `hang` or `refusal`."""


class Isolated:
    """The process starts on first use, and again after each crash or hang."""

    def __init__(self) -> None:
        self._worker: tuple[BaseProcess, Connection, Path] | None = None

    def call(self, function: Callable[..., str], arguments: tuple[Any, ...], seconds: float) -> str:
        process, connection, messages = self._worker or self._start()
        try:
            connection.send((function, arguments))
            if not connection.poll(seconds):
                self.close()
                raise Failure("hang", f"gave no answer within {seconds:g} s")
            kind, text = connection.recv()
        except (EOFError, ConnectionError):
            process.join()
            last_words = " ".join(messages.read_text(errors="replace").split())[:400]
            self.close()
            raise Failure(
                "crash", f"crashed with exit code {process.exitcode} {last_words}".strip()
            ) from None
        if kind != "answer":
            raise Failure(kind, text)
        return str(text)

    def messages(self) -> str:
        """What the last call wrote to standard error."""
        return " ".join(self._worker[2].read_text(errors="replace").split()) if self._worker else ""

    def _start(self) -> tuple[BaseProcess, Connection, Path]:
        context = multiprocessing.get_context("spawn")
        ours, theirs = context.Pipe()
        descriptor, name = tempfile.mkstemp(prefix="tauten-fuzz-")
        os.close(descriptor)
        process = context.Process(target=_serve, args=(theirs, name), daemon=True)
        process.start()
        theirs.close()
        self._worker = process, ours, Path(name)
        ours.recv()
        return self._worker

    def close(self) -> None:
        if self._worker:
            process, connection, messages = self._worker
            self._worker = None
            if process.pid is not None and process.is_alive():
                with suppress(ProcessLookupError):
                    os.killpg(process.pid, signal.SIGKILL)
                process.kill()
            process.join()
            connection.close()
            messages.unlink()


def _serve(connection: Connection, messages: str) -> None:
    os.setsid()  # Ending this group also ends any solver that the function has started.
    os.dup2(os.open(messages, os.O_WRONLY | os.O_APPEND), 2)
    connection.send("ready")
    while True:
        function, arguments = connection.recv()
        os.ftruncate(2, 0)
        try:
            connection.send(("answer", function(*arguments)))
        except TautenError as error:
            connection.send(("refusal", f"refused the model: {error}"))
        except SystemExit:
            connection.send(("refusal", f"refused its arguments: {Path(messages).read_text()[-200:]}"))
        except Exception as error:
            connection.send(("crash", f"crashed with {type(error).__name__}: {error}"))
