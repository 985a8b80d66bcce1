"""Turns the consistency options into the kernel's policies, and the implied constraints that they need."""

from __future__ import annotations

from collections.abc import Iterator
from enum import IntEnum

import numpy as np

from tauten._kernel import Kernel
from tauten._kinds import LINEAR, Strength
from tauten._model import Block, Model
from tauten._options import Settings, choice_index
from tauten._presolve.cliques import disequality_cliques
from tauten._presolve.relations import recovered_tables, wished_tables
from tauten._presolve.shared_sums import combined_sums
from tauten._presolve.views import Views


class _Family(IntEnum):
    PATHS = 2
    PAIRS = 3
    SUMS = 4
    SINGLETONS = 5


class _PairMethod(IntEnum):
    BOUNDING = 0
    RESIDUAL = 1
    TRAILED = 2
    SWEEPING = 3
    COUNTING = 4


_SUPPORT_SEARCHES = ("maxrpc3", "maxrpc3rm", "maxrpc3-resopt", "maxrpc3-start")

# The method, and whether a change to a table wakes its neighbours.
_PAIRWISE = {
    "auto": (_PairMethod.COUNTING, True),
    "gac+": (_PairMethod.BOUNDING, False),
    "maxrpwc": (_PairMethod.TRAILED, True),
    "maxrpwc+": (_PairMethod.TRAILED, False),
    "maxrpwc+r": (_PairMethod.RESIDUAL, False),
    "hostr": (_PairMethod.SWEEPING, False),
    "fhostr": (_PairMethod.SWEEPING, True),
    "estr": (_PairMethod.COUNTING, True),
    "estr-weak": (_PairMethod.COUNTING, False),
}

# Budgets, for `auto` and for a named level. What does not fit stays at the weak level.
_MOST_TRIANGLES = (100_000, 2_000_000)
_OVERLAP_BYTES = (64 * 2**20, 256 * 2**20)
_MOST_SUM_MEETINGS = (200_000, 20_000_000)


def set_levels(kernel: Kernel, settings: Settings) -> None:
    """Call before posting."""
    binary = "lmaxrpc3rm" if settings.binary == "auto" else settings.binary
    search = binary.removeprefix("l")
    kernel.set_binary_level(
        binary == "fc",
        _SUPPORT_SEARCHES.index(search) if search in _SUPPORT_SEARCHES else None,
        search != binary,
        _MOST_TRIANGLES[settings.binary != "auto"],
    )
    method, full = _PAIRWISE.get(settings.tables, (None, False))
    is_named = settings.tables != "auto" and method is not None
    overlap_bytes = min(_OVERLAP_BYTES[is_named], settings.memory_limit * 2**20)
    kernel.set_table_level(settings.tables == "str2", method, full, is_named, overlap_bytes)
    levels = settings.binary, settings.tables, settings.linear, settings.singleton
    named = [int(family) for family, level in zip(_Family, levels, strict=True) if level != "auto"]
    kernel.set_adaptation(choice_index(settings, "adapt"), named)
    place = choice_index(settings, "order_at")
    kernel.set_ordering(choice_index(settings, "queue_order"), 1 << (place - 1) if place else 0b11111)


def insist_on_strong_levels(kernel: Kernel) -> None:
    """After loading: what `--adapt off` does."""
    kernel.set_adaptation(choice_index(Settings(adapt="off"), "adapt"), [])


def set_wishes(kernel: Kernel, model: Model) -> None:
    """Call before posting."""
    families = {
        Strength.PATH: [_Family.PATHS],
        Strength.PAIRWISE: [_Family.PAIRS, _Family.SUMS],
        Strength.SINGLETON: [_Family.SINGLETONS],
    }
    for block in model.blocks:
        for family in families.get(block.wish, ()):
            kernel.wish(family, block.variables())


def set_singletons(kernel: Kernel, model: Model, views: Views, settings: Settings) -> None:
    modes = ("auto", "off", "root", "search")
    mode = settings.singleton
    if mode == "auto" and settings.adapt == "hybrid":
        mode = "search"
    elif mode == "auto" and (settings.presolve == "off" or settings.adapt != "auto"):
        mode = "off"
    is_tested = (views.base == np.arange(model.variable_count)) & (views.lower < views.upper)
    kernel.set_singletons(modes.index(mode), np.flatnonzero(is_tested))


def implied_blocks(
    model: Model, views: Views, posted: list[tuple[Block, int]], settings: Settings
) -> Iterator[Block]:
    """`posted` holds the model's blocks, each with its first scope in the kernel."""
    if settings.presolve == "on" and settings.learning != "off" and settings.binary == "auto":
        yield from disequality_cliques(model)
    yield from recovered_tables(model, views, settings)
    yield from wished_tables(model, views)
    is_named = settings.linear in ("rpwbc", "pwbc")
    is_wished = any(block.wish == Strength.PAIRWISE for block in model.blocks_of(LINEAR))
    if is_named or (settings.linear == "auto" and (settings.presolve == "on" or is_wished)):
        linears = [(block, scope) for block, scope in posted if block.kind is LINEAR]
        yield from combined_sums(
            model,
            views,
            linears,
            _MOST_SUM_MEETINGS[is_named],
            restricted=settings.linear == "rpwbc",
            every=is_named or is_wished,
        )
