"""Makes the references selectable in MiniZinc."""

from __future__ import annotations

import json
import sys
from importlib.metadata import version
from pathlib import Path

from tauten._errors import TautenError
from tauten_comparisons._references.solving import CPSAT, Reference


def register(reference: Reference, directory: Path | None) -> Path:
    directory = directory or Path.home() / ".minizinc" / "solvers"
    configuration = {
        "id": f"org.tauten.{reference.tag}",
        "name": reference.title,
        "version": version("tauten"),
        # -P keeps the user's working directory off the import path.
        "executable": [sys.executable, "-P", "-m", f"{__package__}.solver_command", reference.tag],
        "mznlib": str(Path(__file__).resolve().parent / reference.package / "mznlib"),
        "tags": [reference.tag],
        "stdFlags": ["-a", "-i", "-n", "-f", "-s", "-t", *(["-p", "-r"] if reference is CPSAT else [])],
        "extraFlags": [] if reference is CPSAT else [["--dimacs", "Write the clauses here", "string", ""]],
    }
    path = directory / f"tauten-{reference.tag}.msc"
    try:
        directory.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps(configuration, indent=2, ensure_ascii=False) + "\n", encoding="utf-8")
    except OSError as error:
        raise TautenError(f"cannot write {path}: {error.strerror}") from None
    return path
