"""Where MiniZinc is installed."""

from __future__ import annotations

import os
import shutil
import sys
from pathlib import Path


def installed_minizincs() -> list[Path]:
    """The one on the PATH first, then those that the IDE brings. Each is listed once."""
    on_path = shutil.which("minizinc")
    candidates = [Path(on_path).absolute()] if on_path else []
    candidates += bundled_minizincs(sys.platform, Path("/"), Path.home())
    distinct: dict[Path, Path] = {}
    for candidate in candidates:
        distinct.setdefault(candidate.resolve(), candidate)
    return list(distinct.values())


def bundled_minizincs(platform: str, root: Path, home: Path) -> list[Path]:
    if platform == "win32":
        folders = [
            Path(os.environ[name]) for name in ("PROGRAMFILES", "PROGRAMFILES(X86)") if name in os.environ
        ]
        folders.append(home / "AppData/Local/Programs")
        patterns = ["MiniZinc*/minizinc.exe", "MiniZinc*/bin/minizinc.exe"]
    elif platform == "darwin":
        folders = [root / "Applications", home / "Applications"]
        patterns = [f"MiniZinc*.app/Contents/Resources/{name}" for name in ("minizinc", "bin/minizinc")]
    else:
        folders = [root / "opt", root / "usr/local", root / "snap"]
        folders += [home, home / "Applications", home / "Downloads", home / "opt"]
        patterns = ["[Mm]ini[Zz]inc*/bin/minizinc", "bin/minizinc"]
    matches = (match for folder in folders for pattern in patterns for match in sorted(folder.glob(pattern)))
    return [match for match in matches if os.path.isfile(match)]
