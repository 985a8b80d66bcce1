"""The checked build's audits of kept clauses, cores, neighbourhoods and shared nogoods. Each passes the sound
kernel, and catches a planted fault."""

import itertools

import pytest

from tauten._engines import cores
from tauten._engines.kernel.kernels import Kernels
from tauten._engines.kernel.role import Role
from tauten._model import tuning
from tests.backend.faults import Fault, only_checked, rig
from tests.flatzinc.in_process.printed import COMPLETE, run
from tests.flatzinc.in_process.test_parallel import placements, problem_of, queens, rows_of, short_slices  # noqa: F401
from tests.flatzinc.in_process.test_portfolio import SEARCH_ONLY, cover_and_solutions, turns  # noqa: F401

SPACING = 20
"""Wide domains have their literals recycled."""


@pytest.fixture
def constant_reductions(monkeypatch):
    for name in ("MOST_CLAUSE_LIMIT", "CLAUSE_LIMIT_STEP", "GLUE_LBD", "MIDDLE_LBD"):
        monkeypatch.setattr(tuning, name, 3 * name.endswith("STEP"))


def list_spaced_queens(monkeypatch, fault):
    rows = ",".join(str(SPACING * row) for row in range(1, 9))
    text = "".join(f"var {{{rows}}}: q{i} :: output_var;" for i in range(8))
    for i, j in itertools.combinations(range(8), 2):
        text += "".join(
            f"constraint int_lin_ne([1,-1],[q{i},q{j}],{SPACING * gap});" for gap in (0, j - i, i - j)
        )
    expected = [tuple(SPACING * row for row in rows) for rows in placements(8)]
    rig(monkeypatch, fault, expected)
    return sorted(rows_of(run(text + "solve satisfy;", "-a", "--learning", "on"))), expected


def test_no_solution_is_lost_or_gained_when_clauses_are_deleted(monkeypatch, constant_reductions):
    found, expected = list_spaced_queens(monkeypatch, Fault.NONE)
    assert found == expected


@only_checked
@pytest.mark.parametrize(
    ("fault", "words"),
    [
        (Fault.LOST_MODEL_CLAUSE, "a permanent clause was lost"),
        (Fault.RECYCLED_LIVE_LITERALS, "a kept clause has a recycled literal"),
        (Fault.STALE_REASONS, "a reason was lost"),
    ],
)
def test_unsound_deletion_is_caught(monkeypatch, constant_reductions, fault, words):
    with pytest.raises(RuntimeError, match=words):
        list_spaced_queens(monkeypatch, fault)


def optimise_covers(monkeypatch, fault, *flags, annotation="", seeds=12):
    # At their usual share, the cores seldom get a turn before another engine has closed the model.
    monkeypatch.setattr(cores.Cores, "is_promising", lambda *_: True)
    monkeypatch.setattr(tuning, "LEAST_SHARES", (1, 1, 20))
    for seed in range(seeds):
        text, optimum, solutions = cover_and_solutions(seed, annotation)
        rig(monkeypatch, fault, solutions)
        printed = run(text, *flags)
        assert (printed.values("cost")[-1], printed.status) == (optimum, COMPLETE)


@only_checked
def test_cores_and_neighbourhoods_keep_every_better_solution(monkeypatch, turns):  # noqa: F811
    optimise_covers(monkeypatch, Fault.NONE, *SEARCH_ONLY)
    assert turns["_merge"] and turns["_start"]


@only_checked
def test_a_core_that_lacks_an_assumption_is_caught(monkeypatch, turns):  # noqa: F811
    with pytest.raises(RuntimeError, match="a core rules out a solution"):
        optimise_covers(monkeypatch, Fault.SHORT_CORES, *SEARCH_ONLY, "--relaxation", "off", seeds=100)


@only_checked
def test_a_bound_that_the_cores_do_not_imply_is_caught(monkeypatch, turns):  # noqa: F811
    def overstate(search, *arguments, original=cores.Cores._merge):
        search._constant += 3
        original(search, *arguments)

    monkeypatch.setattr(cores.Cores, "_merge", overstate)
    with pytest.raises(RuntimeError, match=r"(the root|a refutation) rules out a solution"):
        optimise_covers(monkeypatch, Fault.NONE, *SEARCH_ONLY)


@only_checked
def test_a_neighbourhood_that_outlives_its_turn_is_caught(monkeypatch, turns):  # noqa: F811
    annotation = ":: int_search([{0}],input_order,indomain_min,complete) :: relax_and_reconstruct([{0}],70)"
    with pytest.raises(RuntimeError, match=r"(the root|a refutation) rules out a solution"):
        optimise_covers(monkeypatch, Fault.ASSUMPTIONS_AS_FACTS, *SEARCH_ONLY[1:], annotation=annotation)


def optimise_queens_in_step(monkeypatch, fault):
    """Returns how many nogoods were shared. The covers have too few conflicts to be sure of any."""
    weights = [3, -7, 5, 11, -2, 13, -9, 4]
    solutions = [(*rows, sum(map(int.__mul__, weights, rows))) for rows in placements(8)]
    text = queens(8).replace("constraint", "var -999..999: cost :: output_var; constraint", 1)
    total = f"constraint int_lin_eq({[*weights, -1]},[{','.join(f'q{i}' for i in range(8))},cost],0);"
    text = text.replace("solve satisfy", total + "solve minimize cost")
    rig(monkeypatch, fault, solutions)
    # A prescribed order leaves the work to the tree search, whatever the other engines' turns would be.
    flags = (*SEARCH_ONLY, "-s", "-p", "3", "--deterministic", "--learning", "on", "--var-order", "dom/wdeg")
    shared = 0
    for seed in range(3):
        printed = run(text, *flags, "-r", str(seed))
        assert (printed.values("cost")[-1], printed.status) == (min(each[-1] for each in solutions), COMPLETE)
        shared += int(printed.statistics.get("sharedNogoods", 0))
    return shared


@only_checked
def test_threads_share_only_what_keeps_every_better_solution(monkeypatch, short_slices):  # noqa: F811
    optimise_covers(monkeypatch, Fault.NONE, *SEARCH_ONLY, "-p", "3")
    assert optimise_queens_in_step(monkeypatch, Fault.NONE) > 0


@only_checked
def test_a_thread_that_shares_too_short_a_nogood_is_caught(monkeypatch, short_slices):  # noqa: F811
    with pytest.raises(RuntimeError, match="a shared nogood rules out a solution"):
        optimise_queens_in_step(monkeypatch, Fault.SHORT_SHARED_NOGOODS)


def share_nogoods(monkeypatch, fault):
    rig(monkeypatch, fault, placements(8))
    sender, receiver = (Kernels(problem_of(queens(8), singleton="off"), Role()).main for _ in range(2))
    for kernel in (sender, receiver):
        kernel.open_exchange(True, False)
    sender.run(10**9, 1)
    receiver.import_nogoods(sender.export_nogoods())
    receiver.run(10**9, 1)
    return receiver.statistics()["sharedNogoods"]


@only_checked
def test_a_shared_nogood_that_lacks_an_atom_is_caught(monkeypatch):
    assert share_nogoods(monkeypatch, Fault.NONE) > 0
    with pytest.raises(RuntimeError, match="a shared nogood rules out a solution"):
        share_nogoods(monkeypatch, Fault.SHORT_SHARED_NOGOODS)
