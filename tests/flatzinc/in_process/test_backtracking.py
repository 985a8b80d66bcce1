"""The engine that follows an annotation without learning, beside the one that learns."""

import pytest

from tauten._engines.backtracking import Backtracking
from tauten._engines.tree import TreeSearch
from tauten._model import tuning
from tests.backend.turns import hurry
from tests.flatzinc.in_process.printed import UNSATISFIABLE, run
from tests.flatzinc.in_process.test_parallel import placements, queens, rows_of

SEARCH_ONLY = ("--eliminate", "off", "--singleton", "off")
IN_ORDER = f"solve :: int_search([{','.join(f'q{i}' for i in range(8))}],input_order,indomain_min,complete)"


@pytest.fixture
def reports(monkeypatch):
    hurry(monkeypatch, 300)
    monkeypatch.setattr(Backtracking, "is_promising", lambda *_: True)
    monkeypatch.setattr(tuning, "LEAST_SHARES", (1, 1, 500))
    monkeypatch.setattr(TreeSearch, "is_promising", lambda *_: False)
    made = []
    monkeypatch.setattr(Backtracking, "run", lambda *a, f=Backtracking.run: (made.append(f(*a)), made[-1])[1])
    return made


def test_it_finds_the_annotations_first_solution(reports):
    assert rows_of(run(queens(8).replace("solve", IN_ORDER), *SEARCH_ONLY)) == [min(placements(8))]
    assert reports[-1].solutions is not None


def test_it_proves_that_there_is_none(reports):
    assert not [rows for rows in placements(8) if rows[0] == 1 and rows[1] <= 4]
    text = queens(8).replace("solve", f"constraint int_lin_le([9,1],[q0,q1],13); {IN_ORDER}")
    assert run(text, *SEARCH_ONLY).status == UNSATISFIABLE and reports[-1].is_proof
