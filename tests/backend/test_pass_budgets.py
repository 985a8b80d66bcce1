"""What keeps the optional passes from blowing up."""

import itertools

import numpy as np
import pytest

from tauten._model import kinds, tuning
from tauten._model.columns import Ragged, ints
from tauten._model.kinds import Control
from tauten._model.model import TRUE, Model
from tauten._presolve.cliques import gather_at_most_ones
from tauten._presolve.gates import eliminate_gates
from tauten._presolve.symmetry.values import naming_classes
from tauten._presolve.views import Views


def booleans(model, count):
    return model.add_variables([0] * count, [1] * count).tolist()


def connect(model, kind, rows, control=TRUE):
    mode = Control.IMPLIES if control == TRUE else Control.EQUIVALENT
    none = Ragged.repeating([], len(rows))
    model.add(kind, positive=Ragged.of_rows(rows), negative=none, control=control, mode=mode)


@pytest.mark.parametrize(
    ("kind", "inputs", "length", "goes"),
    [
        (kinds.CONJUNCTION, 2, 7, True),
        (kinds.CONJUNCTION, 2, 8, False),
        (kinds.CONJUNCTION, 500, 3, True),
        (kinds.CONJUNCTION, 500, 4, False),
        (kinds.DISJUNCTION, 500, 500, True),
    ],
)
def test_a_gate_goes_unless_that_adds_literals(kind, inputs, length, goes):
    model = Model()
    clause = booleans(model, length)
    connect(model, kind, [booleans(model, inputs)], clause[0])
    connect(model, kinds.DISJUNCTION, [clause])
    assert eliminate_gates(model, model.mask_of(ints(clause[:1])))[0] == goes


def test_cliques_stop_at_the_budget_and_the_other_clauses_stay(monkeypatch):
    monkeypatch.setattr(tuning, "MOST_PASS_STEPS", 12)
    model = Model()
    pairs = [pair for _ in range(5) for pair in itertools.combinations(booleans(model, 6), 2)]
    connect(model, kinds.DISJUNCTION, pairs)
    assert gather_at_most_ones(model) == 2
    assert sum(map(len, model.blocks_of(kinds.DISJUNCTION))) == 3 * 15


def test_the_narrowest_ranges_are_named_while_their_values_are_few(monkeypatch):
    monkeypatch.setattr(tuning, "MOST_PASS_VALUES", 10**2)
    model = Model()
    variables = model.add_variables([1] * 5, [5, 3, 2**62, 3, 4])
    classes = naming_classes(model, Views.identity(model), [])[variables]
    assert np.array_equal(classes >= 0, [False, True, False, True, True])
