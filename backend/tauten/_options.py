"""The table of options. The command line, the .msc file, the fuzzer and docs/options.md all come from it."""

from __future__ import annotations

from dataclasses import dataclass, field, fields
from typing import Any

from tauten._errors import TautenError


def _choice(choices: str, help: str) -> Any:
    """The first choice is the default."""
    listed = tuple(choices.split())
    return field(default=listed[0], metadata={"help": help, "choices": listed})


@dataclass(frozen=True)
class Settings:
    free_search: bool = False
    seed: int = 0

    learning: str = _choice(
        "auto on off",
        "Learn a clause from each conflict. Auto turns it off for models made only of tables.",
    )
    presolve: str = _choice("on off", "Simplify the model before the search.")

    def __post_init__(self) -> None:
        for option in OPTIONS:
            value = getattr(self, option.name)
            if option.choices and value not in option.choices:
                raise TautenError(f"{option.name} must be one of {', '.join(option.choices)}, not {value!r}")


@dataclass(frozen=True)
class Option:
    name: str
    default: Any
    help: str
    choices: tuple[str, ...] = ()

    @property
    def flag(self) -> str:
        return "--" + self.name.replace("_", "-")

    @property
    def samples(self) -> tuple[tuple[str, ...], ...]:
        """Uses of the option that must leave every answer the same."""
        return tuple((self.flag, choice) for choice in self.choices)


OPTIONS = tuple(
    Option(entry.name, entry.default, **entry.metadata) for entry in fields(Settings) if entry.metadata
)
"""Tauten's own options. The other settings are MiniZinc's standard flags."""
