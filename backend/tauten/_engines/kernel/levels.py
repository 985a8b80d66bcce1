"""Turns the consistency options into the kernel's policies, and the implied constraints that they need."""

from __future__ import annotations

from enum import IntEnum

import numpy as np

from tauten._kernel import Kernel
from tauten._model import tuning
from tauten._model.kinds import Strength
from tauten._model.memory import MEGABYTE, memory_beside_others
from tauten._model.model import Model
from tauten._model.options import Settings, choice_index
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


def set_levels(kernel: Kernel, settings: Settings) -> None:
    """Call before posting."""
    binary = "lmaxrpc3rm" if settings.binary == "auto" else settings.binary
    search = binary.removeprefix("l")
    kernel.set_binary_level(
        binary == "fc",
        _SUPPORT_SEARCHES.index(search) if search in _SUPPORT_SEARCHES else None,
        search != binary,
        tuning.MOST_TRIANGLES[settings.binary != "auto"],
    )
    method, full = _PAIRWISE.get(settings.tables, (None, False))
    is_named = settings.tables != "auto" and method is not None
    optional_bytes = memory_beside_others(settings) // (settings.threads if settings.memory_limit else 1)
    overlap_bytes = min(
        tuning.OVERLAP_BYTES[is_named], settings.table_megabytes * MEGABYTE if is_named else optional_bytes
    )
    kernel.limit_permutations(optional_bytes)
    kernel.set_table_level(
        settings.tables == "str2", method, full, is_named, overlap_bytes, settings.tables == "auto"
    )
    levels = settings.binary, settings.tables, settings.linear, settings.singleton
    named = [int(family) for family, level in zip(_Family, levels, strict=True) if level != "auto"]
    kernel.set_adaptation(choice_index(settings, "adapt"), named)
    place = choice_index(settings, "order_at")
    kernel.set_ordering(choice_index(settings, "queue_order"), 1 << (place - 1) if place else 0b11111)


def insist_on_strong_levels(kernel: Kernel) -> None:
    """After loading: what `--adapt off` does."""
    kernel.set_adaptation(choice_index(Settings(adapt="off"), "adapt"), [])


def set_requests(kernel: Kernel, model: Model) -> None:
    """Call before posting."""
    families = {
        Strength.PATH: [_Family.PATHS],
        Strength.PAIRWISE: [_Family.PAIRS, _Family.SUMS],
        Strength.SINGLETON: [_Family.SINGLETONS],
    }
    for block in model.blocks:
        for family in families.get(block.requested, ()):
            kernel.request(family, block.variables())


def set_singletons(kernel: Kernel, model: Model, views: Views, settings: Settings) -> None:
    modes = ("auto", "off", "root", "search")
    mode = settings.singleton
    if mode == "auto" and settings.adapt == "hybrid":
        mode = "search"
    elif mode == "auto" and (settings.presolve == "off" or settings.adapt != "auto"):
        mode = "off"
    is_tested = (views.base == np.arange(model.variable_count)) & (views.lower < views.upper)
    is_tested[model.reals] = False
    kernel.set_singletons(modes.index(mode), np.flatnonzero(is_tested))
