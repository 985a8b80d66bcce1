"""Merges variables that equations tie together as `x = ±y + c`, so that the kernel keeps one domain for them.

A union-find over signed offsets, by hooking and pointer jumping (Shiloach and Vishkin, 1982): a logarithmic
number of array operations. The equations stay in the model, where they become trivial or expose a
contradiction.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from tauten._model.columns import Ints, Mask, ints, same
from tauten._model.deadline import look
from tauten._model.kinds import LINEAR
from tauten._model.model import Block, Model

# Together these keep every sum of offsets along a chain, and every shifted bound, inside 64 bits.
_WIDEST_BOUND = 2**57
_WIDEST_OFFSET = 2**31


@dataclass(frozen=True)
class Views:
    """Variable `i` is `sign[i] * base[i] + offset[i]`. The bounds hold for the variables that are bases."""

    base: Ints
    sign: Ints
    offset: Ints
    lower: Ints
    upper: Ints

    @staticmethod
    def identity(model: Model) -> Views:
        count = model.variable_count
        return Views(np.arange(count), same(1, count), same(0, count), model.lower, model.upper)


def merge_variables(model: Model) -> Views:
    left, right, factor, shift = _equations(model)
    views = Views.identity(model)
    if not len(left):
        return views
    base, sign, offset = views.base, views.sign.copy(), views.offset.copy()
    # A Boolean makes the best base, since it is its own literal.
    rank = base - model.variable_count * ((model.lower == 0) & (model.upper == 1))
    while len(left):
        look()
        # Restate left = factor * right + shift over the current bases.
        shift = sign[left] * (factor * offset[right] + shift - offset[left])
        factor = factor * sign[left] * sign[right]
        left, right = base[left], base[right]
        apart = left != right
        left, right, factor, shift = left[apart], right[apart], factor[apart], shift[apart]
        swap = rank[left] < rank[right]
        left, right = np.where(swap, right, left), np.where(swap, left, right)
        shift = np.where(swap, -factor * shift, shift)
        by_rank = np.argsort(rank[right], kind="stable")
        hooked, first = np.unique(left[by_rank], return_index=True)
        hooks = by_rank[first]
        base[hooked], sign[hooked], offset[hooked] = right[hooks], factor[hooks], shift[hooks]
        while (base[base] != base).any():
            base, sign, offset = base[base], sign * sign[base], offset + sign * offset[base]
    ends = sign * (model.lower - offset), sign * (model.upper - offset)
    lower, upper = model.lower.copy(), model.upper.copy()
    np.maximum.at(lower, base, np.where(sign > 0, *ends))
    np.minimum.at(upper, base, np.where(sign < 0, *ends))
    return Views(base, sign, offset, lower, upper)


def restates_views(model: Model, views: Views, block: Block) -> Mask:
    """The equations that hold by the way that their variables are merged."""
    found = np.zeros(len(block), bool)
    if block.kind is LINEAR:
        rows = np.flatnonzero(model.equations(block) & (block.lists("variables").lengths == 2))
        x, y = (block.lists("variables")[rows].at(place) for place in (0, 1))
        a, b = (block.lists("coefficients")[rows].at(place) for place in (0, 1))
        cancels = (views.base[x] == views.base[y]) & (a * views.sign[x] == -b * views.sign[y])
        rest = a * views.offset[x] + b * views.offset[y]
        found[rows] = cancels & (np.abs(a) == 1) & (rest == block.scalars("bound")[rows])
    return found


def _equations(model: Model) -> Ints:
    """The rows `left, right, factor, shift` of every `left = factor * right + shift`."""
    moderate = (np.abs(model.lower) < _WIDEST_BOUND) & (np.abs(model.upper) < _WIDEST_BOUND)
    mergeable = moderate & (model.lower < model.upper)
    found = [np.zeros((4, 0), np.int64)]
    for block in model.blocks_of(LINEAR):
        pairs = block[model.equations(block) & (block.lists("variables").lengths == 2)]
        left, right = pairs.lists("variables").at(0), pairs.lists("variables").at(1)
        a, b = pairs.lists("coefficients").at(0), pairs.lists("coefficients").at(1)
        bound = pairs.scalars("bound")
        usable = (np.abs(a) == 1) & (np.abs(b) == 1) & (np.abs(bound) < _WIDEST_OFFSET)
        usable &= mergeable[left] & mergeable[right]
        found.append(np.stack([left, right, -a * b, a * bound])[:, usable])
    return ints(np.concatenate(found, axis=1))
