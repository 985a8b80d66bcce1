"""Runs the definitions' networks, costs included, through the solver that eliminates."""

import itertools
import os

from tauten._columns import Ragged, ints
from tauten._elimination.solver import EliminatingSolver
from tauten._kinds import ELEMENT, LINEAR, Control, Relation, Strength
from tauten._model import TRUE
from tauten._options import Settings
from tauten._search import StatedSearch
from tests.backend.networks import model_of

SEEDS = int(os.environ.get("TAUTEN_TEST_SEEDS", "25"))


def define_sum(model, variables, coefficients, constant, lower, upper):
    (total,) = model.add_variables([lower], [upper])
    model.add(
        LINEAR,
        variables=Ragged.of_rows([[*variables, total]]),
        coefficients=Ragged.of_rows([[*coefficients, -1]]),
        bound=-constant,
        relation=Relation.EQUAL,
        control=TRUE,
        mode=Control.IMPLIES,
        strength=Strength.DEFAULT,
    )
    return int(total)


def with_objective(network, weight=1):
    """Each cost table is an element, as MiniZinc states it. A negative weight is maximised."""
    model = model_of(network)
    terms = []
    for table in network.costs:
        ranges = [range(min(network.domains[x]), max(network.domains[x]) + 1) for x in table.scope]
        entries = [table.costs.get(row, 0) for row in itertools.product(*ranges)]
        strides, stride = [], 1
        for values in reversed(ranges):
            strides.insert(0, stride)
            stride *= len(values)
        first = 1 - sum(step * values[0] for step, values in zip(strides, ranges, strict=True))
        index = define_sum(model, model.outputs[list(table.scope)], strides, first, 1, len(entries))
        terms += model.add_variables([min(entries)], [max(entries)]).tolist()
        model.add(ELEMENT, index=ints([index]), entries=Ragged.of_rows([entries]), result=terms[-1])
    ends = sorted(weight * int(bounds[terms].sum()) for bounds in (model.lower, model.upper))
    model.objective = define_sum(model, terms, [weight] * len(terms), 0, *ends)
    model.maximise = weight < 0
    return model


def run(model, limit=None, stated=None, **settings):
    solver = EliminatingSolver(model, stated or StatedSearch(), Settings(**settings), limit)
    return [tuple(row) for rows in solver.slices() for row in rows.tolist()], solver
