"""The source of MiniZinc's standard library, and the signatures that it declares."""

import json
import re
import subprocess
from dataclasses import dataclass
from pathlib import Path

from tauten_comparisons._running.driver import minizinc_command
from tests.comparisons.current_minizinc import PACKAGE, CurrentMiniZinc

_NOISE = re.compile(r'"(?:\\\((?:[^()]|\([^()]*\))*\)|\\.|[^"\\])*"|/\*.*?\*/|%[^\n]*', re.DOTALL)
_HEADING = re.compile(
    r"\b(?:predicate|function\s+([^:;]+):)\s*(\w+)\s*\(((?:[^()]|\([^()]*\))*)\)([^=;]*)([=;])"
)


@dataclass(frozen=True)
class Signature:
    file: str
    name: str
    types: tuple[str, ...]
    parameters: tuple[str, ...]
    result: str
    """Empty for a predicate."""
    has_body: bool

    def __str__(self):
        return f"{self.name}({', '.join(self.types)})" + f" -> {self.result}" * bool(self.result)


def _tidy(kind):
    return re.sub(r"array ?\[", "array[", " ".join(kind.split())).replace(", ", ",")


def signatures(file, text):
    for result, name, listed, _, ending in _HEADING.findall(_NOISE.sub(" ", text)):
        pairs = re.findall(r"((?:\[[^]]*\]|[^,:[])+):\s*(\w+)(?:\s*::\s*\w+)*", listed)
        types, parameters = tuple(_tidy(kind) for kind, _ in pairs), tuple(name for _, name in pairs)
        yield Signature(file, name, types, parameters, _tidy(result), ending == "=")


def included(files, start):
    """The files that `start` includes, however indirectly."""
    found = [start]
    for name in found:
        named = re.findall(r'^include "(.*?)"', files[name], re.MULTILINE)
        found += [other for other in dict.fromkeys(named) if other in files and other not in found]
    return found


def files_in(folder):
    return {file.relative_to(folder).as_posix(): file.read_text("utf-8") for file in folder.rglob("*.mzn")}


def installed_files():
    folders = subprocess.run(minizinc_command("--config-dirs"), capture_output=True, check=True).stdout
    return files_in(Path(json.loads(folders)["mznStdlibDir"], "std"))


class CurrentLibrary(CurrentMiniZinc):
    def files(self):
        worker = (PACKAGE / "dist" / "minizinc-worker.js").read_text("utf-8")
        names = re.findall(r'filename:"/usr/share/minizinc/(std/[^"]+\.mzn)"', worker)
        self._process.stdin.write(json.dumps({"readStdlibFiles": names}).encode() + b"\n")
        self._process.stdin.flush()
        texts = self._wait_for("readStdlibFiles")["files"]
        return {name.removeprefix("std/"): text for name, text in texts.items()}
