"""The table of options. The command line, the .msc file, the fuzzer and docs/options.md all come from it."""

from __future__ import annotations

from dataclasses import dataclass, field, fields
from typing import Any

from tauten._errors import TautenError


def _choice(choices: str, help: str) -> Any:
    """The first choice is the default."""
    listed = tuple(choices.split())
    return field(default=listed[0], metadata={"help": help, "choices": listed})


def _number(default: int, least: int, tried: tuple[int, ...], help: str) -> Any:
    """The fuzzer uses the `tried` values."""
    return field(default=default, metadata={"help": help, "least": least, "tried": tried})


def _switch(help: str) -> Any:
    return field(default=False, metadata={"help": help})


@dataclass(frozen=True)
class Settings:
    free_search: bool = False
    seed: int = 0

    learning: str = _choice(
        "auto on off",
        "Learn a clause from each conflict. Auto backs off on tables where the clauses teach little.",
    )
    presolve: str = _choice("on off", "Simplify the model, recover its relations and probe the root.")
    binary: str = _choice(
        "auto fc ac maxrpc3 maxrpc3rm maxrpc3-resopt maxrpc3-start "
        "lmaxrpc3 lmaxrpc3rm lmaxrpc3-resopt lmaxrpc3-start",
        "Consistency on constraints between two variables.",
    )
    tables: str = _choice(
        "auto ct str2 gac+ maxrpwc maxrpwc+ maxrpwc+r hostr fhostr estr estr-weak",
        "Consistency on tables. All after str2 compare tables that overlap.",
    )
    linear: str = _choice(
        "auto bc rpwbc pwbc", "Consistency on sums. The last two compare sums that share terms."
    )
    singleton: str = _choice("auto off root search", "Where to remove each value whose trial fails at once.")
    adapt: str = _choice(
        "auto off dwo del dwo-var del-var hybrid left right",
        "When the strong consistencies run during search. Off means always; auto, while they pay.",
    )
    branching: str = _choice(
        "auto 2-way d-way split", "How to divide a domain, in place of the model's own rule."
    )
    var_order: str = _choice(
        "auto lex deg dom dom/deg dom/ddeg dom/wdeg",
        "How to pick a variable, in place of the model's own rule.",
    )
    queue_order: str = _choice("fifo dom del_ratio wdeg dom/wdeg", "Which revision comes first.")
    order_at: str = _choice(
        "all h1 h2 h3 h4 h5", "Where the queue order applies: h1 is the queue, the rest are in maxRPC."
    )
    eliminate: str = _choice(
        "auto off adc adc-neg adc-f search",
        "Variable elimination: on allowed tuples, on nogoods, on factorised nogoods, or inside search.",
    )
    eliminate_arity: int = _number(
        2, -1, (-1, 0, 1, 3, 9), "Inside search, eliminate the variables with at most this many neighbours."
    )
    join_order: str = _choice(
        "arity nogoods", "Which pair adc-f joins first: the least arity, or the most nogoods expected."
    )
    count: bool = _switch("Print the exact number of solutions as the statistic solutionCount.")
    memory_limit: int = _number(
        1024, 1, (1, 64), "Megabytes for the tables that elimination makes, and for overlaps."
    )

    def __post_init__(self) -> None:
        for option in OPTIONS:
            value = getattr(self, option.name)
            if option.choices and value not in option.choices:
                raise TautenError(f"{option.name} must be one of {', '.join(option.choices)}, not {value!r}")
            if option.least is not None and not option.least <= value < 2**40:
                raise TautenError(f"{option.name} must be from {option.least} to {2**40 - 1}, not {value}")


@dataclass(frozen=True)
class Option:
    name: str
    default: Any
    help: str
    choices: tuple[str, ...] = ()
    least: int | None = None
    """Set for a whole number. An option with neither this nor choices is a switch."""
    tried: tuple[int, ...] = ()

    @property
    def flag(self) -> str:
        return "--" + self.name.replace("_", "-")

    @property
    def samples(self) -> tuple[tuple[str, ...], ...]:
        """Uses of the option that must leave every answer the same."""
        return tuple((self.flag, str(choice)) for choice in (*self.choices, *self.tried))


def choice_index(settings: Settings, name: str) -> int:
    """The place of a setting among its choices, which is its number in the kernel's enumeration."""
    return next(option.choices.index(getattr(settings, name)) for option in OPTIONS if option.name == name)


OPTIONS = tuple(
    Option(entry.name, entry.default, **entry.metadata) for entry in fields(Settings) if entry.metadata
)
"""Tauten's own options. The other settings are MiniZinc's standard flags."""
