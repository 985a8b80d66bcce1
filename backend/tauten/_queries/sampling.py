"""Solutions at random, and uniformly wherever that can be done.

A narrow model is sampled from its buckets. If a few wide constraints are left over, draws that break them are
rejected, which keeps the rest uniform. A model with few solutions has them listed. Failing all that, each
sample is a search from random values.
"""

from __future__ import annotations

import random
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace

import numpy as np

from tauten._model import tuning
from tauten._model.annotations import WarmStart
from tauten._model.atoms import NO_ATOMS, Comparison, atoms_of
from tauten._model.columns import Ints
from tauten._model.query import Query, Wanted
from tauten._queries.buckets import Buckets, Counts
from tauten._queries.question import Question
from tauten._queries.session import Session


def sample(session: Session, query: Query, count: int, chance: random.Random) -> tuple[list[Ints], bool]:
    """Their outputs, and whether they are uniform. There are none if the model has none. Raises OutOfTime."""
    with query.limits.deadline.in_force():
        query.limits.deadline.require_time()
        found = _from_buckets(session, query, count, chance)
    if found is None:
        found = _from_list(session, query, count, chance)
    if found is not None:
        return found, True
    found = _by_search(session, query, count, chance)
    return found, not found


def _from_buckets(session: Session, query: Query, count: int, chance: random.Random) -> list[Ints] | None:
    buckets, counts, tests = next(
        (each for each in _readings(session, query) if each[1]), (None, None, NO_ATOMS)
    )
    if not (buckets and counts):
        return None
    found: list[Ints] = []
    drawn, most = 0, 1 + tuning.MOST_SLICE_VALUES // session.model.variable_count
    while counts.total and len(found) < count:
        if drawn > tuning.MOST_REJECTIONS * (len(found) + 1):
            return None
        batch = max(min((count - len(found)) * (drawn + 1) // (len(found) + 1), max(drawn, count), most), 1)
        found += list(buckets.draw(counts, batch, chance, tests))
        drawn += batch
    return found[:count]


def _readings(session: Session, query: Query) -> Iterator[tuple[Buckets | None, Counts | None, Ints]]:
    """From the cheapest on, each with the assumptions that it leaves to rejection."""
    atoms, model, buckets = query.assumptions, session.model, session.buckets
    yield buckets, buckets.under(atoms) if buckets else None, NO_ATOMS
    if not len(atoms) or session.stated.on_restart:
        return
    # A total that nothing bounds drops out, and so makes no bucket wide.
    is_total = (model.mask_of(model.auxiliary) & (model.lower + 1 < model.upper))[atoms[:, 0]]
    for is_test in (np.zeros(len(atoms), bool), is_total)[: 1 + is_total.any()]:
        buckets = Buckets.of(replace(query, assumptions=atoms[~is_test]).posed_on(model), session.settings)
        yield buckets, buckets.under(NO_ATOMS) if buckets else None, atoms[is_test]


def _from_list(session: Session, query: Query, count: int, chance: random.Random) -> list[Ints] | None:
    model = session.model
    if len(model.discrete_outputs) < len(model.outputs) and not session.kept:
        return None
    most = tuning.MOST_SLICE_VALUES // model.variable_count + 1
    limits = replace(query.limits, turns=tuning.SIDE_TURNS, solutions=most)
    solving = session.for_any_solution().ask(Question(replace(query, wanted=Wanted.EACH, limits=limits)))
    parts = []
    with closing(solving.slices()) as slices:
        for rows in slices:
            parts.append(rows.copy())
            limits.deadline.require_time()
    if not solving.complete:
        return None
    listed = np.concatenate(parts)
    return [listed[chance.randrange(len(listed))].copy() for _ in range(count if len(listed) else 0)]


def _by_search(session: Session, query: Query, count: int, chance: random.Random) -> list[Ints]:
    model, generator = session.model, np.random.default_rng(chance.getrandbits(128))
    searching, found = session.for_any_solution(), []
    outputs = model.discrete_outputs[~model.mask_of(model.unbounded)[model.discrete_outputs]]
    for _ in range(count):
        variables = generator.permutation(outputs)
        lower = model.lower[variables]
        values = generator.integers(lower, np.maximum(lower, model.upper[variables]), endpoint=True)
        question = Question(query, preferred=atoms_of(variables, Comparison.EQUAL, values))
        solution = searching.find(
            question if session.kept else replace(question, hint=WarmStart(variables, values))
        )
        if solution is None:
            break
        found.append(solution)
    return found
