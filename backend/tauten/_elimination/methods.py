"""Sets up the kernel's methods of elimination as the options ask."""

from __future__ import annotations

import math
from collections.abc import Iterator
from enum import IntEnum

import numpy as np

from tauten import _kernel
from tauten._columns import ints
from tauten._elimination.network import Network
from tauten._elimination.orders import Order, best_order
from tauten._errors import TautenError
from tauten._options import Settings, choice_index

MEGABYTE = 2**20
COUNT_BYTES = 4


class Form(IntEnum):
    BY_TIGHTNESS = 0
    POSITIVE = 1
    NEGATIVE = 2
    FACTORISED = 3


class Level(IntEnum):
    FORWARD_CHECKING = 0
    ARCS = 1
    LIGHT_PATHS = 2
    PATHS = 3


FORMS = {"adc": Form.POSITIVE, "adc-neg": Form.NEGATIVE, "adc-f": Form.FACTORISED}


def order_for(network: Network, most_tuples: int, patience: int) -> Order:
    """Hidden variables go first, so that what is left holds each solution once."""
    hidden = set(np.flatnonzero(network.is_hidden).tolist())
    return best_order(network.graph, network.sizes, hidden, most_tuples, patience)


def fits(order: Order, entry_bytes: int, settings: Settings) -> bool:
    return order.is_complete and order.entries * entry_bytes <= settings.memory_limit * MEGABYTE


def too_large(settings: Settings, width: str, needed_bytes: float) -> TautenError:
    return TautenError(
        f"--eliminate {settings.eliminate} needs at least {math.ceil(needed_bytes / MEGABYTE):,} MB "
        f"at {width}, and --memory-limit is {settings.memory_limit} MB. Raise it, or use --eliminate auto"
    )


def adaptive_consistency(
    network: Network, order: Order, form: Form, settings: Settings, most_bytes: int
) -> _kernel.Method:
    join_order = choice_index(settings, "join_order")
    return _kernel.adaptive_consistency(
        network.for_kernel(), ints(order.variables), form, join_order, most_bytes
    )


def hybrid_search(network: Network, settings: Settings, most_work: float) -> _kernel.HybridSearch:
    named = {"auto": Level.ARCS, "ac": Level.ARCS, "fc": Level.FORWARD_CHECKING}
    level = named.get(settings.binary, Level.LIGHT_PATHS if settings.binary[0] == "l" else Level.PATHS)
    return _kernel.hybrid_search(
        network.for_kernel(),
        min(settings.eliminate_arity, len(network.roots)),
        most_work,
        settings.memory_limit * MEGABYTE,
        level,
        *(choice_index(settings, name) for name in ("var_order", "branching", "singleton")),
    )


def moduli_for(network: Network) -> Iterator[int]:
    """Coprime odd numbers whose product exceeds the number of solutions."""
    most = math.prod(
        size for size, hidden in zip(network.sizes, network.is_hidden, strict=True) if not hidden
    )
    product, candidate = 1, 2**31 - 1
    while product <= most:
        if math.gcd(product, candidate) == 1:
            product *= candidate
            yield candidate
        candidate -= 2


def from_residues(residues: dict[int, int]) -> int:
    """The Chinese remainder theorem."""
    number, product = 0, 1
    for modulus, residue in residues.items():
        number += product * ((residue - number) * pow(product, -1, modulus) % modulus)
        product *= modulus
    return number
