"""Checks each link from MiniZinc to the kernel, and gives the remedy for a broken one."""

from __future__ import annotations

import json
import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from tauten import __version__
from tauten._model.errors import TautenError
from tauten_flatzinc._registration import (
    SOLVER_ID,
    configuration,
    configuration_path,
    default_directory,
    installed_command,
)
from tauten_flatzinc._setup.locations import installed_minizincs

_OLDEST_MINIZINC = (2, 6, 4)
_MISCOMPILING = (2, 7, 0), (2, 9, 6)
_PATIENCE_SECONDS = 60
_TINY_FLATZINC = "var 1..9: x :: output_var; constraint int_times(x, x, 49); solve satisfy;"
_TINY_MODEL = """include "all_different.mzn";
array [1..3] of var 1..3: x;
constraint all_different(x);
solve maximize 100 * x[1] + 10 * x[2] + x[3];
output [show(x)];
"""
_GET_MINIZINC = "install MiniZinc 2.6.4 or later from https://www.minizinc.org"
_REINSTALL = "reinstall Tauten, with `pip install --force-reinstall .` in its source folder"


@dataclass(frozen=True)
class Finding:
    status: Literal["ok", "note", "FAIL"]
    text: str
    remedy: str = ""


class _CommandError(Exception):
    pass


def examine(chosen: Path | None) -> Iterator[Finding]:
    solver = _check_solver()
    yield solver
    if solver.status == "FAIL":
        return
    programs = [chosen] if chosen else installed_minizincs()
    if not programs:
        yield Finding(
            "FAIL",
            "MiniZinc is neither on the PATH nor in the IDE's usual places",
            f"{_GET_MINIZINC}, or name yours with `tauten doctor --minizinc PROGRAM`",
        )
    elif not chosen and not shutil.which("minizinc"):
        yield Finding(
            "note",
            "MiniZinc is not on the PATH. The IDE does not need that, but the command line does",
            f"add {programs[0].parent} to the PATH",
        )
    for program in programs:
        for check in (_check_version, _check_registration, _check_solving):
            finding = check(program)
            yield finding
            if finding.status == "FAIL":
                break


def _check_solver() -> Finding:
    try:
        solver = installed_command("fzn-tauten")
        _expect("x = 7;", _output_of(solver, "-", given=_TINY_FLATZINC))
    except (TautenError, _CommandError) as error:
        return Finding("FAIL", f"Tauten {__version__} does not run: {error}", _REINSTALL)
    return Finding("ok", f"Tauten {__version__} runs: {solver}")


def _check_version(minizinc: Path) -> Finding:
    try:
        banner = _output_of(minizinc, "--version")
    except _CommandError as error:
        return Finding("FAIL", f"{minizinc} does not run: {error}", _GET_MINIZINC)
    version = re.search(r"MiniZinc.* version (\d+\.\d+\.\d+)", banner)
    if version is None:
        return Finding("FAIL", f"{minizinc} does not report a MiniZinc version", _GET_MINIZINC)
    numbers = tuple(map(int, version[1].split(".")))
    if numbers < _OLDEST_MINIZINC:
        return Finding("FAIL", f"MiniZinc {version[1]} is too old: {minizinc}", _GET_MINIZINC)
    if _MISCOMPILING[0] <= numbers <= _MISCOMPILING[1]:
        return Finding(
            "note",
            f"MiniZinc {version[1]}: {minizinc}\nVersions 2.7 to 2.9.6 can miscompile a negated `forall`, "
            "and Tauten then prints assignments that are no solutions",
            "install MiniZinc 2.9.7 or later, or give `minizinc` the option --no-half-reifications",
        )
    return Finding("ok", f"MiniZinc {version[1]}: {minizinc}")


def _check_registration(minizinc: Path) -> Finding:
    try:
        solvers = json.loads(_output_of(minizinc, "--solvers-json"))
        files = [Path(solver["extraInfo"]["configFile"]) for solver in solvers if solver["id"] == SOLVER_ID]
    except (_CommandError, ValueError, KeyError, TypeError) as error:
        remedy = f"repair or remove the file that `{_quoted(minizinc)} --solvers` complains of"
        return Finding("FAIL", f"MiniZinc cannot list its solvers: {error}", remedy)
    if not files:
        return _why_unlisted()
    for file in files:
        if differences := _differences(file):
            remedy = f"run `{_command_for('register', file)}`"
            if len(files) > 1:
                remedy = f"Tauten is registered {len(files)} times; run `{_command_for('unregister', file)}`"
            return Finding(
                "FAIL", "\n".join([f"The registration is out of date: {file}", *differences]), remedy
            )
    return Finding("ok", f"The registration is current: {files[0]}")


def _why_unlisted() -> Finding:
    file = configuration_path(None)
    if not os.path.exists(file):
        remedy = "run `tauten register`; after `register --dir DIR`, put DIR in MZN_SOLVER_PATH"
        return Finding("FAIL", "Tauten is not registered with this MiniZinc", remedy)
    if _differences(file):
        return Finding("FAIL", f"MiniZinc does not accept {file}", "run `tauten register`")
    return Finding("FAIL", f"This MiniZinc does not read {file}", f"put {file.parent} in MZN_SOLVER_PATH")


def _differences(file: Path) -> list[str]:
    """How the file departs from what this installation would write."""
    try:
        found = dict(json.loads(file.read_bytes().decode(errors="surrogateescape")))
    except (OSError, ValueError, TypeError):
        return ["it cannot be read as a solver configuration"]
    wanted = configuration()
    differences = []
    for key in wanted | found:
        old, new = found.get(key), wanted.get(key)
        if old != new:
            is_short = isinstance(old, str) and isinstance(new, str)
            differences.append(f"{key} is {old}, not {new}" if is_short else f"{key} has changed")
    return differences


def _check_solving(minizinc: Path) -> Finding:
    # Under the home folder if need be, since a MiniZinc from a snap has a /tmp of its own.
    parent = Path.home() if "snap" in minizinc.parts else None
    with tempfile.TemporaryDirectory(dir=parent) as folder:
        model = Path(folder, "tiny.mzn")
        model.write_text(_TINY_MODEL, encoding="utf-8")
        try:
            _expect("[3, 2, 1]\n----------\n==========", _output_of(minizinc, "--solver", SOLVER_ID, model))
        except _CommandError as error:
            remedy = f"if MiniZinc fails with other solvers too, {_GET_MINIZINC}; otherwise {_REINSTALL}"
            return Finding("FAIL", f"A tiny model is not solved: {error}", remedy)
    return Finding("ok", "A tiny model is solved correctly")


def _command_for(action: str, file: Path) -> str:
    if file.name != configuration_path(None).name:
        return f"{'del' if os.name == 'nt' else 'rm'} {_quoted(file)}"
    is_default = file.parent.resolve() == default_directory().resolve()
    return f"tauten {action}" if is_default else f"tauten {action} --dir {_quoted(file.parent)}"


def _quoted(path: Path) -> str:
    return f'"{path}"' if sys.platform == "win32" else shlex.quote(str(path))


def _expect(answer: str, printed: str) -> None:
    if answer not in printed:
        raise _CommandError(f"expected {answer!r}, found {printed!r}")


def _output_of(*command: str | Path, given: str = "") -> str:
    try:
        finished = subprocess.run(
            command,
            input=given,
            capture_output=True,
            encoding="utf-8",
            errors="surrogateescape",
            timeout=_PATIENCE_SECONDS,
        )
    except OSError as error:
        raise _CommandError(error.strerror) from None
    except subprocess.TimeoutExpired:
        raise _CommandError(f"no answer in {_PATIENCE_SECONDS} seconds") from None
    if finished.returncode:
        last_lines = (finished.stderr or finished.stdout).strip().splitlines()[-5:]
        raise _CommandError("\n".join([f"exit code {finished.returncode}", *last_lines]))
    return finished.stdout
