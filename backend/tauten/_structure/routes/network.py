"""What each spelling is first read as: nodes that each have one successor, and what is known along the
arcs."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from tauten._model import tuning
from tauten._model.columns import Ints, Mask, ints
from tauten._structure.sums import Unreadable, best_of, grouped


@dataclass
class Track:
    """A quantity as the model has it: at each node, a sign times a variable plus an offset."""

    variables: Ints
    """Bases. A node without one has a constant."""
    lows: Ints
    highs: Ints
    rises: Ints
    carries: Mask
    """By node. If not, its rises are from zero, whatever it has itself."""
    signs: Ints
    offsets: Ints


@dataclass
class Network:
    allowed: Mask
    """By tail and head. An arc from a node to itself skips it."""
    costs: Ints
    constant: int
    encode: Callable[[Ints, Ints], tuple[Ints, Ints]]
    """The variables and values for these tails and heads, which are all the arcs that are taken."""
    tracks: list[Track] = field(default_factory=list)
    weights: dict[int, int] = field(default_factory=dict)
    """Of other variables in the cost. The constant has them at their cheapest."""
    fleet: tuple[int, int] | None = None
    """If node 0 is a depot with between so many routes. Otherwise the arcs make one circuit."""


def require_room(nodes: int) -> None:
    if nodes < 3 or nodes**2 > tuning.MOST_PASS_VALUES:
        raise Unreadable(f"it has {nodes} stops")


def commonest(groups: Ints, values: Ints, count: int) -> Ints:
    """For each group, its most frequent value, or 0."""
    firsts, pairs = grouped(groups, values)
    best, found = firsts[best_of(groups[firsts], np.bincount(pairs))], np.zeros(count, np.int64)
    found[groups[best]] = values[best]
    return ints(found)
