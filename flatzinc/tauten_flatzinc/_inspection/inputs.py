"""What the user gives: a model's files, its data, and where to look for its includes."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Inputs:
    models: tuple[Path, ...]
    """MiniZinc files, or one of FlatZinc."""
    data_flags: tuple[str, ...] = ()
    """As `minizinc` takes them."""
    search_folders: tuple[Path, ...] = ()

    @property
    def name(self) -> str:
        return self.models[0].name

    @property
    def is_flatzinc(self) -> bool:
        return self.models[0].suffix != ".mzn"

    def arguments(self) -> list[str]:
        includes = (word for folder in self.search_folders for word in ("-I", str(folder.absolute())))
        return [*includes, *(str(file.absolute()) for file in self.models), *self.data_flags]
