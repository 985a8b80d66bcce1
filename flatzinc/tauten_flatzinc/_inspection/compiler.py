"""Compiles MiniZinc for Tauten, whether or not Tauten is registered."""

from __future__ import annotations

import subprocess
import tempfile
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from tauten._model.deadline import Deadline
from tauten._model.errors import TautenError
from tauten_flatzinc._document import Document
from tauten_flatzinc._reader import read_bytes
from tauten_flatzinc._registration import SOLVER_ID, configuration, write_configuration

# A longer timeout overflows the system's wait.
_LONGEST_WAIT = 10**6


class Compiler:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        """For temporary files."""
        # Under Tauten's own id, MiniZinc would take the library of whichever installation is registered.
        solver = write_configuration(folder, "inspect", configuration() | {"id": f"{SOLVER_ID}-inspect"})
        self._command = [_minizinc(), "-c", "--solver", str(solver)]

    def compile(self, files: Sequence[Path], *flags: str, deadline: Deadline | None = None) -> Path:
        """The FlatZinc, which the next call overwrites. Raises `TimeoutError` at the deadline."""
        target = self.folder / "model.fzn"
        outputs = ["--fzn", str(target), "--ozn", str(target.with_suffix(".ozn"))]
        command = [*self._command, *flags, *outputs, *(str(file.absolute()) for file in files)]
        seconds = deadline.seconds_left if deadline and deadline.seconds_left < _LONGEST_WAIT else None
        try:
            finished = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, timeout=seconds)
        except subprocess.TimeoutExpired:
            raise TimeoutError from None
        if finished.returncode:
            cause = finished.stderr.decode(errors="replace").strip() or f"exit code {finished.returncode}"
            raise TautenError(f"MiniZinc cannot compile {files[0].name}:\n{cause[-2000:]}")
        return target

    def document(self, files: Sequence[Path], deadline: Deadline | None = None) -> Document:
        return read_bytes(self.compile(files, deadline=deadline).read_bytes(), f"{files[0].name} as FlatZinc")


@contextmanager
def temporary_compiler() -> Iterator[Compiler]:
    with tempfile.TemporaryDirectory(prefix="tauten-") as folder:
        yield Compiler(Path(folder).resolve())


def _minizinc() -> str:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        import minizinc

    if minizinc.default_driver is None:
        raise TautenError("a .mzn file needs MiniZinc 2.6 or later, and no such `minizinc` is on the PATH")
    return str(minizinc.default_driver.executable)
