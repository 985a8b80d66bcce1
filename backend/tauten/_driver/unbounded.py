"""What a search inside made-up bounds leaves to be asked: whether the objective has no bound, and whether
anything lies outside. Each is a query to the same solver, on a model of its own."""

from __future__ import annotations

from collections.abc import Callable, Generator
from contextlib import closing, suppress
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from tauten._driver.incumbent import Incumbent
from tauten._model import tuning
from tauten._model.annotations import StatedSearch
from tauten._model.columns import Ints
from tauten._model.errors import KernelLimit
from tauten._model.model import Model
from tauten._model.options import Settings
from tauten._model.query import Query, Wanted
from tauten._presolve.unbounded.box import Box
from tauten._presolve.unbounded.clamping import clamp, is_on_edge
from tauten._presolve.unbounded.rays import Rays
from tauten._structure.problem import Problem

if TYPE_CHECKING:
    from tauten._driver.solve import Solve

Ask: TypeAlias = Callable[[Model, StatedSearch, Settings, Query], "Solve"]


def has_ray(given: Problem, solution: Ints, ask: Ask) -> Generator[None, None, bool]:
    """Yields after each turn, as do the others here."""
    return Rays(given.model, solution, partial(_direction, given, ask)).exist()


def _direction(given: Problem, ask: Ask, directions: Model) -> Generator[None, None, Ints | None]:
    query = Query(Wanted.ANY, replace(given.query.limits, turns=tuning.SIDE_TURNS))
    directions = replace(directions, outputs=np.arange(directions.variable_count))
    solve = ask(directions, StatedSearch(), Settings(eliminate="off", tolerance=1e-9), query)
    with suppress(KernelLimit), closing(solve.slices()) as slices:
        for found in slices:
            for direction in found:
                return np.asarray(direction)
            yield
    return None


def is_nothing_outside(given: Problem, box: Box, inside: Incumbent, ask: Ask) -> Generator[None, None, bool]:
    model = clamp(box)
    model.outputs = model.discrete_outputs
    wanted = Wanted.EACH if given.query.is_exhaustive else Wanted.ANY
    settings = replace(given.settings, free_search=True, eliminate="off")
    query = Query(wanted, replace(given.query.limits, solutions=None))
    solve = ask(model, StatedSearch(box.phases()), settings, query)
    with closing(solve.slices()) as slices:
        for outputs in map(np.ascontiguousarray, slices):
            if is_on_edge(box, outputs) or not all(map(inside.has_seen, outputs)):
                return False
            yield
    if not solve.complete:
        query.limits.deadline.require_time()
    return solve.complete
