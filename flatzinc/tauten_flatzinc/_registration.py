"""The solver configuration (.msc) that makes MiniZinc find Tauten."""

from __future__ import annotations

import json
import os
import re
import shutil
import sys
import sysconfig
import textwrap
from pathlib import Path

from tauten import __version__
from tauten._model.errors import TautenError
from tauten._model.options import OPTIONS, Option
from tauten_flatzinc._command_line import STANDARD_FLAGS

SOLVER_ID = "org.tauten.tauten"
LIBRARY = Path(__file__).resolve().parent / "mznlib"
_LABEL_WIDTH = 36


def default_directory() -> Path:
    """Where MiniZinc looks for a user's solvers."""
    if sys.platform == "win32":
        return Path(os.environ.get("APPDATA") or Path.home() / "AppData" / "Roaming") / "MiniZinc" / "solvers"
    return Path.home() / ".minizinc" / "solvers"


def installed_command(name: str) -> str:
    """The path of one of this installation's commands."""
    for folder in (
        sysconfig.get_path("scripts"),
        sysconfig.get_path("scripts", sysconfig.get_preferred_scheme("user")),
        None,
    ):
        if found := shutil.which(name, path=folder):
            return str(Path(found).absolute())
    raise TautenError(f"cannot find the command {name}; install Tauten with pip and try again")


def configuration() -> dict[str, object]:
    """Only keys that MiniZinc 2.6 knows: one unknown key makes it discard the file."""
    return {
        "id": SOLVER_ID,
        "name": "Tauten",
        "description": "A clause-learning constraint solver",
        "version": __version__,
        "executable": installed_command("fzn-tauten"),
        "mznlib": str(LIBRARY),
        "tags": ["cp", "lcg", "int", "float", "set", "restart"],
        "stdFlags": list(STANDARD_FLAGS),
        "extraFlags": [
            [option.flag, _label(option), *_type_and_default(option)]
            for option in sorted(OPTIONS, key=lambda option: not option.is_everyday)
        ],
        "supportsFzn": True,
        "needsSolns2Out": True,
    }


def _label(option: Option) -> str:
    """The IDE lists and filters options by this text alone, so it starts with the name.

    It is wrapped because the IDE does not do that, and a long line pushes the value out of sight.
    """
    label = f"{option.flag.removeprefix('--')}: {option.help}"
    return textwrap.fill(label, _LABEL_WIDTH, subsequent_indent="    ")


def _type_and_default(option: Option) -> tuple[str, str]:
    if option.choices:
        return ":".join(["opt", *option.choices]), option.default
    if option.placeholder:
        return "string", option.default
    if option.ends:
        return "float", str(option.default)
    return "bool" if option.least is None else "int", str(option.default).lower()


def configuration_path(directory: Path | None, name: str = "tauten") -> Path:
    return (directory or default_directory()) / f"{name}.msc"


def write_configuration(directory: Path | None, name: str, content: dict[str, object]) -> Path:
    path = configuration_path(directory, name)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        text = json.dumps(content, indent=2, ensure_ascii=False) + "\n"
        path.write_text(text, encoding="utf-8", errors="surrogateescape")
    except OSError as error:
        raise TautenError(f"cannot write {path}: {error.strerror}") from None
    return path


def register(directory: Path | None) -> Path:
    return write_configuration(directory, "tauten", configuration())


def unregister(directory: Path | None) -> bool:
    """Remove the file that `register` wrote, and tell whether there was one."""
    path = configuration_path(directory)
    try:
        # Not parsed, so that a damaged file of ours can be removed too.
        if not re.search(rf'"id"\s*:\s*"{re.escape(SOLVER_ID)}"'.encode(), path.read_bytes()):
            raise TautenError(f"{path} does not have Tauten's id, {SOLVER_ID}, so it was left alone")
        path.unlink()
    except FileNotFoundError:
        return False
    except OSError as error:
        raise TautenError(f"cannot remove {path}: {error.strerror}") from None
    return True
