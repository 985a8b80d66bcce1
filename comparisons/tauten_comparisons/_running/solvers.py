"""From what the user calls a solver to the command that runs it."""

from __future__ import annotations

import shlex
import uuid
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from tauten._model.errors import TautenError
from tauten_comparisons._checker.floats.numbers import DEFAULT_TOLERANCE
from tauten_comparisons._references import registration
from tauten_comparisons._references.solving import REFERENCES
from tauten_comparisons._running.configurations import read_configuration
from tauten_comparisons._running.driver import minizinc_command
from tauten_comparisons._running.processes import run_command
from tauten_flatzinc._registration import register, write_configuration

TAUTEN = "tauten"
_SECONDS_TO_DESCRIBE = 30


@dataclass(frozen=True)
class Solver:
    label: str
    """As the user wrote it, flags included."""
    name: str
    version: str
    selection: list[str]
    """The arguments with which MiniZinc compiles for it."""
    library: Path | None
    command: list[str]
    standard_flags: list[str]

    @property
    def is_reference(self) -> bool:
        return self.name in REFERENCES


def split_label(label: str) -> tuple[str, list[str]]:
    """A solver's name and its flags."""
    try:
        words = [label] if label.endswith(".msc") and Path(label).is_file() else shlex.split(label)
    except ValueError as error:
        raise TautenError(f"cannot read the solver {label!r}: {error}") from None
    if not words:
        raise TautenError("a solver's name is empty")
    return words[0], words[1:]


def on_cluster(label: str, address: str | None) -> str:
    """Tauten's label with `--cluster`, once the cluster has answered. Other solvers run here."""
    if address is None or split_label(label)[0] != TAUTEN:
        return label
    from tauten._parallel.cluster import connect

    connect(address).close()
    return f"{label} --cluster {shlex.quote(address)}"


def find_solver(label: str, scratch: Path, tolerance: float = DEFAULT_TOLERANCE) -> Solver:
    """Tauten and the references are always those of this installation, registered or not."""
    name, flags = split_label(label)
    identifier = name
    if name == TAUTEN:
        identifier = str(register(scratch))
        flags = ["--tolerance", repr(tolerance)] * (tolerance != DEFAULT_TOLERANCE) + flags
    elif name in REFERENCES:
        identifier = str(registration.register(REFERENCES[name], scratch))
    if identifier.endswith(".msc"):
        identifier = str(_with_private_id(Path(identifier), scratch))
    described = run_command(minizinc_command("--solver-json", identifier), _SECONDS_TO_DESCRIBE)
    if described.exit_code != 0:
        cause = " ".join(described.messages.split())
        raise TautenError(f"MiniZinc cannot use the solver {name} ({cause}); see `minizinc --solvers`")
    configuration = read_configuration(described.output)
    resolved = configuration.get("extraInfo", {})
    selection = ["--solver", identifier]
    if "-G" in flags[:-1]:
        position = flags.index("-G")
        selection += flags[position : position + 2]
        del flags[position : position + 2]
    if "executable" in resolved and configuration.get("supportsFzn", True):
        command = [resolved["executable"], *_fixed_arguments(Path(resolved["configFile"]))]
    else:
        command = minizinc_command(*selection)
    return Solver(
        label=label,
        name=name,
        version=configuration["version"],
        selection=selection,
        library=Path(resolved["mznlib"]) if "mznlib" in resolved else None,
        command=command + flags,
        standard_flags=configuration.get("stdFlags", []),
    )


def _read_file(path: Path) -> Any:
    return read_configuration(path.read_text(encoding="utf-8-sig", errors="surrogateescape"))


def _with_private_id(path: Path, scratch: Path) -> Path:
    """Given a file, MiniZinc 2.6 takes a registered solver instead if the id and version are the same."""
    try:
        configuration = _read_file(path)
        executable = configuration["executable"]
        program, *arguments = executable if isinstance(executable, list) else [executable]
        program = _beside(path, program)
        configuration["executable"] = [program, *arguments] if arguments else program
        if configuration.get("mznlib"):
            configuration["mznlib"] = _beside(path, configuration["mznlib"])
    except (OSError, ValueError, KeyError, TypeError):
        # MiniZinc says what is wrong with it, or finds one of its built-in solvers by the id.
        return path
    suffix = uuid.uuid4().hex
    return write_configuration(scratch, suffix, configuration | {"id": f"org.tauten.compared.{suffix}"})


def _beside(configuration_file: Path, name: str) -> str:
    """A name that is not found there may be a program on the PATH, or `-G` and a library."""
    path = configuration_file.resolve().parent / name
    return str(path) if path.exists() else name


def _fixed_arguments(configuration_file: Path) -> list[str]:
    """`executable` may be a list, of which `--solver-json` shows only the first word."""
    executable = _read_file(configuration_file).get("executable")
    return executable[1:] if isinstance(executable, list) else []
