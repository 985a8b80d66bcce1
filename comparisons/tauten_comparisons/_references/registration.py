"""Makes the references selectable in MiniZinc."""

from __future__ import annotations

import shlex
import sys
from pathlib import Path

from tauten import __version__
from tauten._model.errors import TautenError
from tauten_comparisons._references.solving import CPSAT, HIGHS, SAT, Reference
from tauten_flatzinc._registration import default_directory, write_configuration

_FURTHER_FLAGS = {CPSAT: ["-p", "-r"], HIGHS: ["-r"]}


def register(reference: Reference, directory: Path | None) -> Path:
    library = Path(__file__).resolve().parent / reference.package / "mznlib"
    configuration: dict[str, object] = {
        "id": f"org.tauten.{reference.tag}",
        "name": reference.title,
        "version": __version__,
        "executable": str(_write_launcher(reference, directory or default_directory())),
        "mznlib": "-Glinear" if reference is HIGHS else str(library),
        "tags": [reference.tag],
        "stdFlags": ["-a", "-i", "-n", "-f", "-s", "-t", *_FURTHER_FLAGS.get(reference, [])],
        "extraFlags": [["--dimacs", "Write the clauses here", "string", ""]] if reference is SAT else [],
    }
    return write_configuration(directory, f"tauten-{reference.tag}", configuration)


def _write_launcher(reference: Reference, directory: Path) -> Path:
    """MiniZinc follows links, so it would start a virtual environment's Python outside the environment."""
    path = directory.absolute() / f"fzn-{reference.tag}"
    # -P keeps the user's working directory off the import path.
    command = shlex.join([sys.executable, "-P", "-m", f"{__package__}.solver_command", reference.tag])
    try:
        directory.mkdir(parents=True, exist_ok=True)
        path.write_text(f'#!/bin/sh\nexec {command} "$@"\n', encoding="utf-8", errors="surrogateescape")
        path.chmod(0o755)
    except OSError as error:
        raise TautenError(f"cannot write {path}: {error.strerror}") from None
    return path
