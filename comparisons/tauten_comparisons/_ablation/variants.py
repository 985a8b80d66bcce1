"""A variant of Tauten: other flags, other entries in the tuning table, or fewer engines."""

from __future__ import annotations

import ast
import io
import math
import re
import shlex
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import dataclass, field
from typing import Any

from tauten._model import tuning
from tauten._model.errors import TautenError
from tauten_flatzinc._command_line import Request, parse

_ASSIGNMENT = re.compile(r"(\w+)=(.*)", re.DOTALL)


@dataclass
class Variant:
    spec: str
    flags: list[str] = field(default_factory=list)
    entries: dict[str, Any] = field(default_factory=dict)
    without: list[str] = field(default_factory=list)
    """Engines, as the user spelt them."""

    @property
    def tolerance(self) -> float:
        return parse(["-", *self.flags]).settings.tolerance

    def install(self) -> None:
        """For good, and before the solver is imported, since some entries are read only then."""
        vars(tuning).update(self.entries)
        _remove({engine_named(name) for name in self.without})


def read_variant(spec: str) -> Variant:
    """Imports no engine, so `engine_named` is what checks their names."""
    variant = Variant(spec)
    try:
        for word in shlex.split(spec):
            if not (assignment := _ASSIGNMENT.fullmatch(word)):
                variant.flags.append(word)
            elif assignment[1] == "without":
                variant.without.append(assignment[2])
            else:
                variant.entries[assignment[1]] = _entry(assignment[1], assignment[2])
        _require_comparable(_request(variant.flags))
    except ValueError as error:
        raise TautenError(f"--variant {spec!r}: {error}") from None
    return variant


def engine_named(name: str) -> object:
    """A hyphen may stand for a space, which saves quotes within quotes."""
    known = {engine.name: engine for engines in _engine_lists().values() for engine in engines}
    if (engine := known.get(name.replace("-", " "))) is None:
        listed = ", ".join(sorted(each.replace(" ", "-") for each in known))
        raise TautenError(f"there is no engine {name!r}; the engines are {listed}")
    return engine


def _engine_lists() -> dict[str, tuple[Any, ...]]:
    from tauten._driver import engines

    return {name: value for name, value in vars(engines).items() if isinstance(value, tuple)}


def _remove(unwanted: set[object]) -> None:
    from tauten._driver import engines

    for name, listed in _engine_lists().items():
        setattr(engines, name, tuple(engine for engine in listed if engine not in unwanted))


def _entry(name: str, text: str) -> Any:
    if not name.isupper() or name not in vars(tuning):
        raise ValueError(f"the tuning table has no entry {name}")
    usual = vars(tuning)[name]
    try:
        return _shaped_like(usual, ast.literal_eval(text))
    except (ValueError, SyntaxError, TypeError, OverflowError):
        example = repr(usual).replace(" ", "")
        raise ValueError(f"{name} takes a value like {example}, not {text!r}") from None


def _shaped_like(usual: Any, value: Any) -> Any:
    if isinstance(usual, tuple) and isinstance(value, tuple):
        return tuple(_shaped_like(*pair) for pair in zip(usual, value, strict=True))
    if isinstance(usual, tuple) or type(value) not in (int, float) or not math.isfinite(value):
        raise ValueError
    # 1e6 is a float to Python, and the kernel's counts are not.
    return int(value) if isinstance(usual, int) and value == int(value) else value


def _request(flags: list[str]) -> Request:
    complaint = io.StringIO()
    try:
        with redirect_stderr(complaint), redirect_stdout(io.StringIO()):
            return parse(["-", *flags])
    except SystemExit:
        cause = complaint.getvalue().partition("error: ")[2].strip()
        raise ValueError(cause or "these flags solve nothing") from None


def _require_comparable(request: Request) -> None:
    settings = request.settings
    refusals = {
        "-p and --cluster are not for ablate, which measures one thread": (
            settings.threads > 1 or settings.cluster
        ),
        "-t and --memory-limit would keep a run from repeating; the limit is --ticks": (
            request.seconds or settings.memory_limit
        ),
        "-r is set for each run; see --seeds": settings.seed,
        "-a, -n, --count and --root-domains change the question, which the list sets": (
            request.all_solutions or settings.count or request.root_domains
        ),
    }
    for reason, applies in refusals.items():
        if applies:
            raise ValueError(reason)
