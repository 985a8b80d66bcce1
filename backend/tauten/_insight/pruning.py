"""How many values each consistency removes at the root."""

from __future__ import annotations

import time
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from tauten._driver.propagation import propagate
from tauten._model.columns import Ints
from tauten._model.deadline import Deadline
from tauten._model.kinds import MEMBER
from tauten._model.model import NO_ORIGIN, Model
from tauten._model.options import OPTIONS, PLAIN_LEVELS, Settings

# One of each strength. Singleton tests come last, since they can use any time that is left.
_STRONG = (
    ("binary", "lmaxrpc3rm"),
    ("binary", "maxrpc3rm"),
    ("tables", "maxrpwc"),
    ("tables", "estr"),
    ("linear", "pwbc"),
    ("singleton", "root"),
)


@dataclass(frozen=True)
class Pruning:
    level: str
    removed: int | None = None
    """None if there was no time to start."""
    is_refuted: bool = False
    is_fixpoint: bool = False
    seconds: float = 0


def measured_variables(model: Model) -> Ints:
    return np.setdiff1d(model.primary_variables(), model.unbounded)


def declared_values(model: Model) -> int:
    domains = [block[block.origin_lists().at(0) == NO_ORIGIN] for block in model.blocks_of(MEMBER)]
    declared = replace(model, blocks=[block for block in domains if len(block)])
    return _values(
        propagate(replace(declared, outputs=measured_variables(model)), _plain(), Deadline(None)).domains
    )


def prunings(model: Model, before: int, deadline: Deadline) -> Iterator[Pruning]:
    """`before` is the number of declared values. Each level gets an equal share of the time that is left."""
    model = replace(model, outputs=measured_variables(model))
    flags = {option.name: option.flag for option in OPTIONS}
    levels = {"each constraint alone": _plain(), "auto": Settings()}
    levels |= {f"{flags[name]} {value}": _plain(**{name: value}) for name, value in _STRONG}
    for place, (level, settings) in enumerate(levels.items()):
        if deadline.has_passed:
            yield Pruning(level)
            continue
        started = time.monotonic()
        found = propagate(model, settings, Deadline(deadline.seconds_left / (len(levels) - place)))
        removed = before - _values(found.domains)
        yield Pruning(level, removed, found.domains is None, found.is_fixpoint, time.monotonic() - started)


def _plain(**named: str) -> Settings:
    levels: dict[str, Any] = PLAIN_LEVELS | named
    return Settings(**levels)


def _values(domains: list[list[list[int]]] | None) -> int:
    return sum(high - low + 1 for ranges in domains or () for low, high in ranges)
