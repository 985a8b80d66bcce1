"""Runs the definitions' networks, costs included, through the solver that eliminates."""

import itertools
import math
import os

from tauten._driver.solve import Solve
from tauten._model.annotations import StatedSearch
from tauten._model.columns import Ragged, ints
from tauten._model.kinds import ELEMENT, LINEAR, Control, Relation, Strength
from tauten._model.memory import Memory
from tauten._model.model import TRUE
from tauten._model.options import Settings
from tauten._model.query import Limits, Query, Wanted
from tests.backend.networks import model_of

SEEDS = int(os.environ.get("TAUTEN_TEST_SEEDS", "25"))


def with_objective(network, weight=1):
    """Each cost table is an element, as MiniZinc states it. A negative weight is maximised."""
    model = model_of(network)
    sums, arrays = [], []
    for table in network.costs:
        ranges = [range(min(network.domains[x]), max(network.domains[x]) + 1) for x in table.scope]
        arrays.append([table.costs.get(row, 0) for row in itertools.product(*ranges)])
        strides = [math.prod(map(len, ranges[place + 1 :])) for place in range(len(ranges))]
        least = sum(stride * values[0] for stride, values in zip(strides, ranges, strict=True))
        sums.append((model.outputs[list(table.scope)], strides, least - 1))
    indices = model.add_variables([1] * len(arrays), list(map(len, arrays)))
    terms = model.add_variables(list(map(min, arrays)), list(map(max, arrays)))
    model.add(ELEMENT, index=indices, entries=Ragged.of_rows(arrays), result=terms)
    lower, upper = sorted(weight * int(bounds[terms].sum()) for bounds in (model.lower, model.upper))
    model.objective, model.maximise = int(model.add_variables([lower], [upper])[0]), weight < 0
    sums.append((terms, [weight] * len(terms), 0))
    totals = [*indices, model.objective]
    model.add(
        LINEAR,
        variables=Ragged.of_rows([*row[0], total] for row, total in zip(sums, totals, strict=True)),
        coefficients=Ragged.of_rows([*row[1], -1] for row in sums),
        bound=ints([row[2] for row in sums]),
        relation=Relation.EQUAL,
        control=TRUE,
        mode=Control.IMPLIES,
        strength=Strength.DEFAULT,
    )
    return model


def query_for(model, limit, **settings):
    """A limit of 0 asks only for the count."""
    if model.objective is not None:
        wanted = Wanted.BEST
    else:
        wanted = {0: Wanted.COUNT, 1: Wanted.ANY}.get(limit, Wanted.EACH)
    return Query(wanted, Limits(Memory(Settings(**settings)), solutions=limit or None))


def run(model, limit=None, stated=None, **settings):
    solver = Solve(model, stated or StatedSearch(), Settings(**settings), query_for(model, limit, **settings))
    return [tuple(row) for rows in solver.slices() for row in rows.tolist()], solver
