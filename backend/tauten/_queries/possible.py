"""The values that variables have in some solution.

Where the model is narrow they are read off its buckets. Otherwise each search asks for a value from one range
that is still in doubt, and prefers such values for all the other variables, so a solution settles many.
"""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

import numpy as np

from tauten._model.atoms import NO_ATOMS, Comparison, atoms_of
from tauten._model.columns import Ints, Ragged, ints
from tauten._model.errors import KernelLimit
from tauten._queries.question import Question
from tauten._queries.session import Session


def possible_values(session: Session, question: Question) -> list[list[int]]:
    """Of the variables that are shown, which are integers with bounds. Raises OutOfTime."""
    variables, query = question.shown, question.query
    with query.limits.deadline.in_force():
        query.limits.deadline.require_time()
        buckets = None if session.doubts_tables else session.buckets
        counts = buckets.under(query.assumptions) if buckets and buckets.is_quick else None
        if buckets and counts and (found := buckets.possible(counts, variables)) is not None:
            return found
        doubtful = _after_propagation(session, query.assumptions, variables)
    searching, seen = session.for_any_solution(), []
    # The first asks for nothing more, in case there is no solution at all.
    wanted = NO_ATOMS
    while len(doubtful):
        places, firsts, lasts = doubtful.T
        preferred = atoms_of(variables[places], Comparison.EQUAL, firsts)
        solution = searching.find(replace(question.assuming(wanted), preferred=preferred))
        if solution is None:
            doubtful = doubtful[1:] if len(wanted) else doubtful[:0]
        else:
            values = solution[len(solution) - len(variables) :][places]
            is_hit = (firsts <= values) & (values <= lasts)
            seen.append((places[is_hit], values[is_hit]))
            below = np.column_stack([places, firsts, values - 1])[is_hit & (firsts < values)]
            above = np.column_stack([places, values + 1, lasts])[is_hit & (values < lasts)]
            doubtful = np.concatenate([doubtful[~is_hit], below, above])
        for place, first, last in doubtful[:1].tolist():
            x = variables[place]
            wanted = ints([[x, Comparison.AT_LEAST, first], [x, Comparison.AT_MOST, last]])
    places, values = (np.concatenate([ints([]), *(each[side] for each in seen)]) for side in (0, 1))
    lists = Ragged.of_pairs(places, values, len(variables))
    return [lists.row(place).tolist() for place in range(len(variables))]


def _after_propagation(session: Session, assumptions: Ints, variables: Ints) -> Ints:
    """Rows of a variable's place, and the ends of a range."""
    ranges, model = None, session.kept.model if session.kept else session.model
    if session.kept:
        with suppress(KernelLimit), session.kept.kernel() as kernel:
            ranges = kernel.ranges(assumptions, variables)
    declared = np.arange(len(variables)), model.lower[variables], model.upper[variables]
    return np.column_stack(declared) if ranges is None else ranges
