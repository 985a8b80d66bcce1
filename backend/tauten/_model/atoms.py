"""An *atom* compares a variable with a value. Atoms are held as rows of those three; a real's is a key."""

from __future__ import annotations

from enum import IntEnum

import numpy as np
from numpy.typing import ArrayLike

from tauten._model.columns import Ints, Mask, Ragged, ints
from tauten._model.kinds import RealRelation, Relation
from tauten._model.model import Model
from tauten._model.reals import numbers_of

NO_ATOMS = np.zeros((0, 3), np.int64)


class Comparison(IntEnum):
    AT_MOST = 0
    AT_LEAST = 1
    EQUAL = 2
    DIFFERS = 3


_ALLOWS = np.array([[1, 1, 0], [0, 1, 1], [0, 1, 0], [1, 0, 1]], bool)
"""For each comparison: a smaller value, the same, and a greater one."""


def atoms_of(variables: Ints, comparisons: ArrayLike, values: ArrayLike) -> Ints:
    atoms = np.empty((len(variables), 3), np.int64)
    atoms[:, 0], atoms[:, 1], atoms[:, 2] = variables, comparisons, values
    return atoms


def are_met(atoms: Ints, values: Ints) -> Mask:
    """By these values of their variables. One atom may stand for all."""
    return np.asarray(_ALLOWS[atoms[..., 1], 1 + (values > atoms[..., 2]) - (values < atoms[..., 2])])


def impose(model: Model, atoms: Ints) -> None:
    """As bounds where it can, since every reading of a model sees those. A real takes only inequalities."""
    variables, comparisons, values = atoms.T
    is_real = model.mask_of(model.reals)[variables]
    is_bound = ~(is_real | model.mask_of(model.unbounded)[variables]) & (comparisons != Comparison.DIFFERS)
    lower, upper = model.lower.copy(), model.upper.copy()
    from_below, from_above = (
        is_bound & (comparisons != c) for c in (Comparison.AT_MOST, Comparison.AT_LEAST)
    )
    np.maximum.at(lower, variables[from_below], values[from_below])
    np.minimum.at(upper, variables[from_above], values[from_above])
    if (lower[variables] <= upper[variables]).all():
        model.lower, model.upper = lower, upper
    else:
        is_bound[:] = False
    signs = np.where(comparisons == Comparison.AT_LEAST, -1, 1)
    for relation in Relation if not (is_bound | is_real).all() else ():
        rows = ~(is_bound | is_real) & (np.maximum(comparisons - 1, 0) == relation)
        terms = Ragged.of_columns(variables[rows]), Ragged.of_columns(ints(signs[rows]))
        model.add_sums(*terms, relation, ints(signs * values)[rows])
    if is_real.any():
        sides = numbers_of(signs * values)[is_real]
        model.add_real_sums(
            Ragged.of_columns(variables[is_real]), signs[is_real], RealRelation.AT_MOST, sides
        )
