"""What threads and workers pass each other, and runs in lock-step."""

import itertools
import random
import re
from contextlib import closing

import pytest

from tauten._engines.kernel.kernels import Kernels
from tauten._engines.kernel.mail import Mail
from tauten._engines.kernel.relaxation import Use
from tauten._engines.kernel.role import Role
from tauten._engines.kernel.shared import SharedKernel
from tauten._engines.kernel.turn import KernelTurn
from tauten._engines.neighbourhoods.walk import Walk
from tauten._engines.protocol import State
from tauten._model import tuning
from tauten._model.columns import ints
from tauten._model.errors import TautenError
from tauten._parallel.recent_mail import RecentMail, abridged
from tauten._parallel.start import start_solving
from tauten_flatzinc._run import run_text
from tests.backend.faults import Fault, rig
from tests.flatzinc.in_process.printed import UNSATISFIABLE, run
from tests.flatzinc.in_process.test_parallel import (  # noqa: F401
    IN_STEP,
    SEARCH_ONLY,
    pigeons,
    placements,
    problem_of,
    queens,
    short_slices,
)
from tests.flatzinc.in_process.test_portfolio import weighted_cover
from tests.flatzinc.in_process.test_relaxation import integer_program


def tour(count):
    chance = random.Random(count)
    lengths = [[chance.randint(1, 99) for _ in range(count)] for _ in range(count)]
    names, legs = (",".join(f"{letter}{i}" for i in range(count)) for letter in "xd")
    text = "".join(f"var 1..{count}: x{i} :: output_var; var 0..200: d{i};" for i in range(count))
    text += "var 0..9999: cost :: output_var;"
    text += "".join(f"constraint array_int_element(x{i},{lengths[i]},d{i});" for i in range(count))
    text += f"constraint tauten_circuit([{names}],1);"
    text += f"constraint int_lin_eq({[1] * count + [-1]},[{legs},cost],0);"
    return text + "solve minimize cost;"


def test_threads_in_step_repeat_a_run_exactly(short_slices):  # noqa: F811
    for text, flag in (
        (queens(7), "-a"),
        (pigeons(6), "-f"),
        (tour(11), "-i"),
        (weighted_cover(3)[0], "-i"),
    ):
        first, second = (
            re.sub(r".*(Time|peakMem)=.*", "", run_text(text.encode(), [flag, "-s", *IN_STEP, *SEARCH_ONLY]))
            for _ in range(2)
        )
        assert first == second and "cubes=" in first


def test_a_kernel_that_is_loaded_late_has_the_thresholds_of_the_first(monkeypatch):
    """A helper may load after the fuzzer has put the table back, and then shares the first one's tables."""
    text = "".join(f"var 1..3: {name} :: output_var;" for name in "xyz")
    text += "constraint tauten_table_int([x,y,z],[1,2,3,2,3,1,3,1,1,1,1,2]);"
    usual, ticks = problem_of(text + "solve satisfy;"), []
    for name in ("LEAST_WATCHED_ROWS", "LEAST_WATCHED_VALUES"):
        monkeypatch.setattr(tuning, name, 1)
    changed = problem_of(text + "solve satisfy;")
    monkeypatch.undo()
    for problem in (usual, changed):
        kernel = Kernels(problem, Role()).main
        assert kernel.run(10**9, 10**9)[1] == 4
        ticks.append(kernel.ticks())
    assert ticks[0] != ticks[1]


def test_a_cluster_cannot_be_in_step():
    with pytest.raises(TautenError, match="--deterministic is for -p"):
        run(queens(4), "--deterministic", "--cluster", "127.0.0.1:1")


def test_neighbourhoods_pool_their_good_solutions(short_slices, monkeypatch):  # noqa: F811
    monkeypatch.setattr(tuning, "STEP_TICKS", 500)
    monkeypatch.setattr(tuning, "STALL_FOR_SIDEWAYS", 1)
    monkeypatch.setattr(tuning, "NEIGHBOURHOOD_SETUP_TICKS", 10)
    monkeypatch.setattr(tuning, "LEAST_TEMPERATURE", 100)
    monkeypatch.setattr(tuning, "POOL_SPACING", 0)
    monkeypatch.setattr(tuning, "LEAST_SHARES", (0.02, 0.02, 20))
    monkeypatch.setattr(tuning, "MOST_OPTIONAL_TICKS", 15_000)
    monkeypatch.setattr(tuning, "ADAPTIVE_FAILURES", 4)
    holders = {}

    def remember(walk, found, original=Walk.remember):
        holders.setdefault(id(found), (found, set()))[1].add(id(walk))
        original(walk, found)

    monkeypatch.setattr(Walk, "remember", remember)
    monkeypatch.setattr(Walk, "offer", lambda walk, found: vars(walk).update(current=found, pool=[found]))
    problem = problem_of(
        tour(25), threads=2, deterministic=True, relaxation="off", eliminate="off", singleton="off"
    )
    solver = start_solving(problem.model, problem.stated, problem.settings, problem.query)
    with closing(solver.slices()) as slices:
        assert any(len(walks) > 1 for _ in itertools.islice(slices, 5000) for _, walks in holders.values())


def test_threads_all_get_the_constraints_that_break_a_symmetry(short_slices, monkeypatch):  # noqa: F811
    takers = set()

    def add(kernel, constraints, original=SharedKernel.add):
        takers.add(kernel.seed)
        original(kernel, constraints)

    monkeypatch.setattr(SharedKernel, "add", add)
    printed = run(
        pigeons(8), "-p", "3", "--deterministic", "--linear", "bc", "--relaxation", "off", *SEARCH_ONLY
    )
    assert (printed.status, takers) == (UNSATISFIABLE, {0, 1, 2})


def test_one_kernels_cuts_serve_another_and_keep_the_optimum(monkeypatch):
    taken = 0
    for seed in range(8):
        text, solutions = integer_program(seed)
        rig(monkeypatch, Fault.NONE, solutions)
        problem = problem_of(text, singleton="off")
        sender, receiver = (Kernels(problem, Role(sends_mail=True)).main for _ in range(2))
        KernelTurn(sender, "test", State(0), 10**9).use_relaxation(Use.ALWAYS)
        KernelTurn(receiver, "test", State(0), 10**9).use_relaxation(Use.UNCUT)
        if not (solutions and receiver.relaxation):
            continue
        sender.run(10**9, 1)
        taken += receiver.import_cuts(sender.export_cuts())
        _, count, values = receiver.run(10**9, 10**9)
        assert values.reshape(count, -1)[-1, problem.model.objective] == max(each[-1] for each in solutions)
    assert taken > 5


def test_look_ahead_divides_a_cube_into_even_parts_that_hold_each_solution_once():
    problem = problem_of(queens(8))
    kernel = Kernels(problem, Role(sends_mail=False)).main
    parts, found = kernel.divide_cube(ints([]), 16, True, 10**9), []
    for cube, _ in parts:
        kernel.enter_cube(cube, True)
        _, count, values = kernel.run(10**9, 10**9)
        found.append(values.reshape(count, problem.model.variable_count)[:, problem.model.outputs].tolist())
    assert sorted(tuple(row) for rows in found for row in rows) == placements(8)
    assert 12 <= len(parts) <= 24 and max(map(len, found)) < len(placements(8)) / 5
    assert sum(share for _, share in parts) == pytest.approx(1)


def test_mail_keeps_the_facts_and_the_best_nogoods_and_goes_with_so_many_tasks():
    fact, good, poor = [1, 1, 2, 0, 5], [2, 2, 4, 0, 1, 6, 1, 3], [2, 4, 4, 0, 2, 8, 1, 3]
    mail = abridged(Mail([ints(poor + fact), ints(good)]), len(good))
    assert [each.tolist() for each in mail.nogoods] == [fact + good]
    recent_mail = RecentMail()
    recent_mail.post(7, mail)
    assert [len(recent_mail.for_next_task(3)) for _ in range(5)] == [1, 1, 1, 0, 0]
