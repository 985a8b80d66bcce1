"""The check of solutions: it agrees with each meaning, and a broken engine's solution never gets past it."""

import io
import itertools

import numpy as np
import pytest

import tauten
from tauten._driver.check import Check
from tauten._kernel import RowCheck
from tauten._model.columns import LARGEST, ints
from tauten._model.errors import FailedCheck
from tauten._structure.network import Network
from tauten_flatzinc._arguments import FIRST_VARIABLE
from tauten_flatzinc._command_line import parse
from tauten_flatzinc._reader import read_bytes
from tauten_flatzinc._report import Report
from tauten_flatzinc._run import run as run_document
from tauten_flatzinc._translation import translate
from tests.backend.faults import Fault, only_checked, rig
from tests.flatzinc.in_process.harness import SEEDS, RandomModel
from tests.flatzinc.in_process.meanings import MEANINGS
from tests.flatzinc.in_process.printed import run

PAIR = "var 1..3: x :: output_var;\nvar 1..3: y :: output_var;\nconstraint int_times(x,y,6);\nsolve satisfy;"


def assignments_of(model, rows):
    values = np.tile(model.lower, (len(rows), 1))
    values[:, FIRST_VARIABLE : FIRST_VARIABLE + len(rows[0])] = rows
    return values


def accepted(model, rows):
    values, is_accepted = assignments_of(model, rows), np.ones(len(rows), bool)
    for block in model.blocks:
        check = RowCheck(block.kind.name, len(block), block.for_kernel())
        is_accepted[check.violations(values) // len(block)] = False
    return list(itertools.compress(rows, is_accepted))


def test_it_accepts_exactly_the_solutions_of_each_meaning():
    # A tree is read as a directed one, on variables that these rows do not give.
    keys = sorted(key for key in MEANINGS if key[0] != "tauten_tree")
    for key, seed in itertools.product(keys, range(SEEDS // 3)):
        case = RandomModel(f"check{key}{seed}")
        case.add(key)
        rows = list(itertools.product(*(x.domain for x in case.variables)))
        assert accepted(translate(read_bytes(case.text().encode())), rows) == case.solutions(), case.text()


def test_a_sum_is_exact_beyond_128_bits():
    names = [f"x{i}" for i in range(4)]
    text = "".join(f"var int: {name};" for name in names)
    text += f"constraint int_lin_le({[LARGEST] * 4},[{','.join(names)}],0); solve satisfy;"
    rows = list(itertools.product((-LARGEST, 0, LARGEST), repeat=4))
    assert accepted(translate(read_bytes(text.encode())), rows) == [row for row in rows if sum(row) <= 0]


def test_declared_bounds_are_checked_too():
    model = translate(read_bytes(PAIR.encode()))
    Check(model, 1e-6).require(assignments_of(model, [(2, 3), (3, 2)]), "test")
    with pytest.raises(FailedCheck, match="declared bounds"):
        Check(model, 1e-6).require(assignments_of(model, [(2, 3), (6, 1)]), "test")


@pytest.fixture
def broken_elimination(monkeypatch):
    original = Network.assignments
    monkeypatch.setattr(Network, "assignments", lambda network, places: original(network, ints(places * 0)))


def test_a_wrong_solution_is_an_error_that_names_the_constraint(broken_elimination):
    printed = io.StringIO()
    with pytest.raises(FailedCheck, match="elimination was withheld, since it breaks int_times at <text>:3"):
        run_document(read_bytes(PAIR.encode()), parse(["-"]), Report(printed, False))
    assert printed.getvalue() == ""


def test_python_gets_the_same_error(broken_elimination):
    model = tauten.Model()
    x = model.integer(1, 3, shape=2)
    model.add(x[0] != x[1])
    with pytest.raises(tauten.TautenError, match="breaks constraint 1, of kind linear"):
        model.solve()


@only_checked
@pytest.mark.parametrize("flags", [(), ("-a",), ("--count",), ("-p", "2")])
def test_a_broken_propagator_is_caught(monkeypatch, flags):
    rig(monkeypatch, Fault.IDLE_PROPAGATORS)
    with pytest.raises(FailedCheck, match="tree search was withheld, since it breaks int_times at <text>:3"):
        run(PAIR, "--presolve", "off", "--eliminate", "off", *flags)
