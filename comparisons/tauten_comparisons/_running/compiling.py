"""From MiniZinc to FlatZinc through a cache, and from FlatZinc solutions back to the model's terms."""

from __future__ import annotations

import hashlib
import os
import re
import tempfile
from collections.abc import Iterable
from dataclasses import dataclass
from math import inf
from pathlib import Path

from tauten._model.errors import TautenError
from tauten_comparisons._running.driver import minizinc_command, minizinc_version
from tauten_comparisons._running.processes import run_command
from tauten_comparisons._running.solvers import Solver
from tauten_comparisons._running.transcripts import read_transcript

MINIZINC_SECONDS = 600
_OUTPUT_FLAGS = ["--output-mode", "dzn", "--output-objective"]
_COMPARISONS = {"int_eq": "=", "int_ne": "!=", "int_le": "<=", "int_lt": "<"}
_INCLUDE = re.compile(rb'\binclude\s*"([^"\0]+)"')


@dataclass(frozen=True)
class Compiled:
    flatzinc: Path
    output_model: Path


def default_cache() -> Path:
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "tauten" / "flatzinc"


def digest(parts: Iterable[bytes | str]) -> str:
    total = hashlib.sha256()
    for part in parts:
        total.update(hashlib.sha256(os.fsencode(part)).digest())
    return total.hexdigest()[:24]


def compilation_key(files: list[Path], solver: Solver) -> str:
    """Changes with the model, what it includes, the data, the solver's library and MiniZinc's version."""
    parts: list[bytes | str] = [minizinc_version(), *_OUTPUT_FLAGS, *solver.selection[2:]]
    parts += [source.read_bytes() for source in with_included(files)]
    if solver.library is None:
        return digest([*parts, solver.name, solver.version])
    library = sorted(solver.library.rglob("*.mzn"))
    for file in library:
        parts += [str(file.relative_to(solver.library)), file.read_bytes()]
    return digest(parts + [outside.read_bytes() for outside in with_included(library)[len(library) :]])


def with_included(files: list[Path]) -> list[Path]:
    sources = [file.resolve() for file in files]
    for source in sources:
        for name in map(os.fsdecode, _INCLUDE.findall(source.read_bytes())):
            for included in (source.parent / name).resolve(), Path(name).resolve():
                if included.is_file() and included not in sources:
                    sources.append(included)
    return sources


def compile_model(files: list[Path], solver: Solver, cache: Path, megabytes: float = inf) -> Compiled:
    key = compilation_key(files, solver)
    compiled = Compiled(cache / f"{key}.fzn", cache / f"{key}.ozn")
    if compiled.flatzinc.exists() and compiled.output_model.exists():
        return compiled
    cache.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=cache) as folder:
        draft = Compiled(Path(folder, "model.fzn"), Path(folder, "model.ozn"))
        targets = ["--fzn", draft.flatzinc, "--ozn", draft.output_model]
        sources = [file.absolute() for file in files]
        command = minizinc_command("-c", *solver.selection, *_OUTPUT_FLAGS, *targets, *sources)
        finished = run_command(command, MINIZINC_SECONDS, megabytes)
        if finished.stopped_for or finished.exit_code != 0:
            cause = f"out of {finished.stopped_for}" if finished.stopped_for else finished.messages.strip()
            raise TautenError(f"MiniZinc cannot compile {files[0].name} for {solver.name}: {cause[-1500:]}")
        _define_comparisons(draft.output_model)
        draft.output_model.replace(compiled.output_model)
        draft.flatzinc.replace(compiled.flatzinc)
    return compiled


def _define_comparisons(output_model: Path) -> None:
    """MiniZinc 2.6 may call these in an output model, and then cannot evaluate them under --ozn-file."""
    text = output_model.read_bytes().decode(errors="replace")
    with output_model.open("a", encoding="utf-8") as file:
        for name, operator in _COMPARISONS.items():
            if f"= {name}(" in text and f" {name}(int" not in text:
                file.write(f"\nfunction bool: {name}(int: x, int: y) = x {operator} y;\n")


def in_model_terms(compiled: Compiled, solutions: list[str]) -> list[str]:
    """Each solution as MiniZinc data, with `_objective` if there is one."""
    if not solutions:
        return []
    command = minizinc_command("--ozn-file", compiled.output_model, "--non-unique")
    finished = run_command(command, MINIZINC_SECONDS, given="".join(f"{s}\n----------\n" for s in solutions))
    translated = read_transcript(finished.output).solutions
    if finished.exit_code != 0 or len(translated) != len(solutions):
        raise TautenError(f"MiniZinc cannot read its solutions ({finished.failure()})")
    return translated
