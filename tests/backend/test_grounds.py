"""What each fact rests on, and the work that a family could not yet afford at the root."""

import itertools

import pytest

from tauten._model import tuning
from tests.backend.faults import Fault, only_checked, rig
from tests.flatzinc.in_process.printed import COMPLETE, run

CLIMB = (
    "var 1..4: x :: output_var; var 1..4: y :: output_var; constraint int_ne(x,y);"
    "solve :: int_search([x,y],input_order,indomain_min,complete) maximize x;"
)


def climb(monkeypatch, fault):
    rig(monkeypatch, fault, list(itertools.permutations(range(1, 5), 2)))
    printed = run(CLIMB, "-i", "--presolve", "off", "--eliminate", "off")
    return printed.values("x")[-1], printed.status


@only_checked
def test_only_a_fact_that_rests_on_the_ceiling_may_rule_out_a_worse_solution(monkeypatch):
    assert climb(monkeypatch, Fault.NONE) == (4, COMPLETE)
    with pytest.raises(RuntimeError, match="the root rules out a solution"):
        climb(monkeypatch, Fault.CEILINGS_AS_DERIVED)


def failures_to_refute_pigeons(monkeypatch, allowance):
    """Only a matching sees that twelve pigeons lack holes among the odd numbers."""
    monkeypatch.setattr(tuning, "ROOT_ALLOWANCE", allowance)
    names = [f"x{i}" for i in range(12)]
    holes = ",".join(map(str, range(1, 23, 2)))
    text = "".join(f"var {{{holes}}}: {name} :: output_var;" for name in names)
    text += f"constraint fzn_all_different_int([{','.join(names)}]); solve satisfy;"
    printed = run(text, "-s", "-f", "--eliminate", "off", "--singleton", "off", "--symmetry", "off")
    assert printed.status == "=====UNSATISFIABLE====="
    return int(printed.statistics["failures"])


def test_work_that_the_root_could_not_afford_is_taken_up_at_a_later_visit(monkeypatch):
    assert failures_to_refute_pigeons(monkeypatch, 10**6) <= 1
    assert 1 < failures_to_refute_pigeons(monkeypatch, -5000) < 2000
