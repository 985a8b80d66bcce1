"""Threads, cubes and the cluster's ledger, against brute force."""

import itertools
import pickle
import random
import threading
from collections import Counter

import pytest

from tauten import __version__
from tauten._driver.incumbent import Incumbent
from tauten._engines.kernel.loading import load
from tauten._engines.kernel.strategy import choose_strategy, set_strategy
from tauten._engines.kernel.turn import Outcome
from tauten._engines.protocol import Report
from tauten._model import tuning
from tauten._model.columns import ints
from tauten._model.options import Settings
from tauten._model.query import Query, Wanted
from tauten._parallel.coordinator import Member
from tauten._parallel.ledger import Ledger
from tauten._parallel.worker import Worker, packed
from tauten._structure.problem import Problem
from tauten_flatzinc._annotations import stated_search
from tauten_flatzinc._output import SolutionFormat
from tauten_flatzinc._reader import read_bytes
from tauten_flatzinc._translation import translate
from tests.backend.turns import hurry
from tests.flatzinc.in_process.harness import SEEDS, mixed_model
from tests.flatzinc.in_process.printed import COMPLETE, UNSATISFIABLE, run
from tests.flatzinc.in_process.test_portfolio import weighted_cover

SEARCH_ONLY = ("--eliminate", "off")
IN_STEP = ("-p", "8", "--deterministic")
teams = pytest.mark.parametrize("threads", [("-p", "2"), ("-p", "8"), IN_STEP], ids=["2", "8", "in step"])


def queens(count, hidden=0):
    text = "".join(f"var 1..{count}: q{i}{' :: output_var' * (i >= hidden)};" for i in range(count))
    for i, j in itertools.combinations(range(count), 2):
        text += "".join(f"constraint int_lin_ne([1,-1],[q{i},q{j}],{gap});" for gap in (0, j - i, i - j))
    return text + "solve satisfy;"


def placements(count):
    return [
        rows
        for rows in itertools.permutations(range(1, count + 1))
        if all(abs(rows[i] - rows[j]) != j - i for i, j in itertools.combinations(range(count), 2))
    ]


def pigeons(holes):
    """Stated by sums, so that no global sees through it."""
    places = list(itertools.product(range(holes + 1), range(holes)))
    text = "".join(f"var 0..1: p{i}_{j};" for i, j in places)
    for side, count, sign in ((0, holes + 1, -1), (1, holes, 1)):
        for k in range(count):
            names = [f"p{place[0]}_{place[1]}" for place in places if place[side] == k]
            text += f"constraint int_lin_le({[sign] * len(names)},[{','.join(names)}],{sign});"
    return text + "solve satisfy;"


def rows_of(printed):
    return [tuple(map(int, solution.values())) for solution in printed.solutions]


def problem_of(text, **settings):
    document = read_bytes(text.encode())
    model = translate(document)
    model.outputs = SolutionFormat(document, model).variables
    query = Query(Wanted.EACH if model.objective is None else Wanted.BEST)
    return Problem(model, stated_search(document, model)[0], Settings(**settings), query)


def projected_model(seed):
    model = mixed_model(seed)
    shown = [x for x in model.variables if model.random.random() < 0.8]
    text = model.text()
    for x in shown:
        text = text.replace(f": {x};", f": {x} :: output_var;")
    return text, sorted({tuple(solution[x.index] for x in shown) for solution in model.solutions()})


@pytest.fixture
def short_slices(monkeypatch):
    """Small models then last long enough for every thread to take part."""
    hurry(monkeypatch, 1500, 0.3)
    monkeypatch.setattr(tuning, "LEAST_STALL", 2000)


@teams
@pytest.mark.parametrize("learning", ["auto", "on", "off"])
@pytest.mark.parametrize("hidden", [0, 5])
def test_threads_list_each_solution_once(short_slices, threads, learning, hidden):
    printed = run(queens(8, hidden), "-a", "-s", *threads, "--learning", learning, *SEARCH_ONLY)
    found = sorted(rows_of(printed))
    assert (found, printed.status) == (sorted({rows[hidden:] for rows in placements(8)}), COMPLETE)
    assert int(printed.statistics["cubes"]) > 1


@teams
def test_threads_count_and_stop_at_a_limit(short_slices, threads):
    counted = run(queens(7), "--count", *threads, *SEARCH_ONLY)
    assert int(counted.statistics["solutionCount"]) == len(placements(7))
    for limit in (1, 5):
        printed = run(queens(7), "-n", str(limit), *threads, *SEARCH_ONLY)
        found = set(rows_of(printed))
        assert len(printed.solutions) == len(found) == limit and found <= set(placements(7))
        assert printed.status != COMPLETE


@teams
def test_threads_improve_strictly_up_to_the_optimum(short_slices, threads):
    for seed in range(SEEDS // 2):
        text, optimum = weighted_cover(seed)
        learning = ("auto", "off")[seed % 3 == 0]
        printed = run(text, "-i", *threads, "--learning", learning, "--singleton", "off", *SEARCH_ONLY)
        costs = printed.values("cost")
        assert (costs[-1], printed.status) == (optimum, COMPLETE), seed
        assert costs == sorted(set(costs), reverse="minimize" in text)


def require_answers_without_bounds(*flags):
    """Each needs a side problem: a ray, or what lies outside the made-up bounds."""
    text = "var int: u :: output_var; var int: v;"
    assert run(text + "solve maximize u;", *flags).status == "=====UNBOUNDED====="
    text += "constraint int_times(u, u, v); constraint int_le(v, 10);"
    printed = run(text + "solve maximize u;", *flags)
    assert (printed.values("u")[-1], printed.status) == (3, COMPLETE)
    printed = run(text + "solve satisfy;", "-a", *flags)
    assert (sorted(printed.values("u")), printed.status) == (list(range(-3, 4)), COMPLETE)
    text = "var int: u; var int: v; constraint int_lt(u, v); constraint int_lt(v, u); solve satisfy;"
    assert run(text, *flags).status == UNSATISFIABLE


@teams
def test_threads_solve_models_whose_integers_have_no_bounds(threads):
    require_answers_without_bounds(*threads, *SEARCH_ONLY)


@teams
def test_threads_share_nogoods_and_cubes_in_a_refutation(short_slices, threads):
    printed = run(
        pigeons(7), "-s", *threads, "--linear", "bc", "--relaxation", "off", "--symmetry", "off", *SEARCH_ONLY
    )
    assert printed.status == UNSATISFIABLE
    assert int(printed.statistics["sharedNogoods"]) > 0
    # Otherwise a thread without a cube may happen to end the proof first.
    assert threads != IN_STEP or int(printed.statistics["cubes"]) > 0


def test_threads_share_tables_and_end_with_the_search(short_slices):
    chance = random.Random(1)
    tables = [
        (
            chance.sample(range(7), 3),
            [row for row in itertools.product(range(4), repeat=3) if chance.random() < 0.6],
        )
        for _ in range(8)
    ]
    text = "".join(f"var 0..3: x{i} :: output_var;" for i in range(7))
    for scope, rows in tables:
        names = ",".join(f"x{i}" for i in scope)
        text += f"constraint tauten_table_int([{names}],{[v for row in rows for v in row]});"
    expected = [
        x
        for x in itertools.product(range(4), repeat=7)
        if all(tuple(x[i] for i in scope) in rows for scope, rows in tables)
    ]
    for method in ("auto", "str2", "estr"):
        printed = run(text + "solve satisfy;", "-a", "-p", "4", "--tables", method, *SEARCH_ONLY)
        assert sorted(rows_of(printed)) == expected
    for thread in threading.enumerate():
        if thread.name.startswith("tauten-"):
            thread.join(60)
            assert not thread.is_alive()


@teams
def test_an_error_on_another_thread_reaches_the_caller(monkeypatch, threads):
    def work(member, assignment, original=Member.work):
        if member.driver.kernels.role.is_helper:
            raise MemoryError
        return original(member, assignment)

    monkeypatch.setattr(Member, "work", work)
    with pytest.raises(MemoryError):
        run(pigeons(14), *threads, "--linear", "bc", "--symmetry", "off", "--relaxation", "off", *SEARCH_ONLY)


@pytest.fixture
def short_tasks(monkeypatch):
    monkeypatch.setattr(tuning, "FIRST_TASK_TICKS", (300, 300))
    monkeypatch.setattr(tuning, "TASK_TICKS_PER_THREAD", 500)


def through_the_ledger(problem, chance):
    """Three workers, which now and then die with a task. Returns the solutions and the number of tasks."""
    ledger, incumbent, model = Ledger(problem), Incumbent(problem.model, problem.query), problem.model
    workshops = [Worker(packed(problem), __version__) for _ in range(3)]
    tasks, done = [], 0
    while not ledger.is_proved:
        while task := ledger.next_task(3, incumbent.state().best):
            tasks.append(task)
        assert done < 5000, "the tasks make no progress"
        worker, task = chance.randrange(3), chance.choice(tasks)
        result = workshops[worker].run(task)
        if chance.random() < 0.15:
            workshops[worker] = pickle.loads(pickle.dumps(workshops[worker]))
        else:
            tasks = [other for other in tasks if other is not task]
            ledger.enter(result)
            incumbent.take(Report(0, result.solutions), "cluster")
            done += 1
    return [tuple(row) for row in incumbent.news().solutions[:, model.outputs].tolist()], done


@pytest.mark.parametrize("learning", ["on", "off"])
def test_tasks_that_are_lost_and_run_again_miss_and_repeat_nothing(short_tasks, learning):
    tasks = Counter()
    for seed in range(SEEDS // 3):
        text, expected = projected_model(f"ledger{seed}")
        found, done = through_the_ledger(problem_of(text, learning=learning), random.Random(seed))
        assert sorted(found) == expected, text
        tasks["enumerating"] += done - 1
        text, optimum = weighted_cover(seed)
        found, done = through_the_ledger(
            problem_of(text, learning=learning, singleton="off"), random.Random(seed)
        )
        assert found[-1][-1] == optimum
        tasks["optimising"] += done - 1
    assert min(tasks.values()) > SEEDS // 3


def test_a_cube_that_outlasts_every_budget_unsplit_is_still_finished(short_tasks, monkeypatch):
    monkeypatch.setattr(tuning, "MOST_TASK_TICKS", 400)
    ring = "".join(f"var 0..3: x{i} :: output_var;" for i in range(200))
    ring += "".join(f"constraint int_le(x{i},x{(i + 1) % 200});" for i in range(200))
    slow_to_enter = problem_of(ring + "solve satisfy;")
    assert sorted(through_the_ledger(slow_to_enter, random.Random(0))[0]) == [(v,) * 200 for v in range(4)]
    all_hidden = problem_of("var 0..1: shown :: output_var;" + pigeons(5), learning="off", presolve="off")
    assert through_the_ledger(all_hidden, random.Random(0))[0] == []


@pytest.mark.parametrize("is_in_cube", [False, True])
def test_an_enumeration_may_switch_learning_at_any_moment(is_in_cube):
    cases = [projected_model(f"switch{seed}") for seed in range(SEEDS // 2)]
    cases += [(queens(8, hidden), sorted({rows[hidden:] for rows in placements(8)})) for hidden in (0, 4)]
    for text, expected in cases:
        problem = problem_of(text)
        kernel, found, outcome = load(problem.presolved, problem.stated, problem.settings), [], Outcome.PAUSED
        if is_in_cube:
            kernel.open_exchange(False, False)
            kernel.enter_cube(ints([]), True)
        for learning in itertools.cycle(("on", "off", "off", "on", "off")):
            set_strategy(kernel, choose_strategy(problem.stated, Settings(learning=learning)))
            outcome, count, values = kernel.run(30_000, 2)
            found += map(
                tuple, values.reshape(count, problem.model.variable_count)[:, problem.model.outputs].tolist()
            )
            if outcome in (Outcome.EXHAUSTED, Outcome.CUBE_EXHAUSTED):
                break
        assert sorted(found) == expected, text


def test_a_conflict_in_a_cube_is_not_lost_while_the_relaxation_waits_for_the_root():
    text = """var set of 1..5001: s :: output_var; var {1,4801}: x; var 1..3: size :: output_var;
        constraint set_in(4643,s); constraint set_eq(s,s); constraint set_in(x,s); constraint set_in(4802,s);
        constraint set_card(s,size); solve satisfy;"""
    printed = run(text, "-a", "-p", "2", "--relaxation", "root")
    assert sorted(each["s"] for each in printed.solutions) == ["{1,4643,4802}", "{4643,4801,4802}"]
