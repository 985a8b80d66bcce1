"""The solving methods, the ways to stop them, and the mistakes that the interface refuses."""

import inspect
import itertools
import signal
import subprocess
import sys
import traceback
from contextlib import suppress
from functools import partial

import numpy as np
import pytest

import tauten
import tauten_flatzinc
from tauten._api import solving
from tauten._engines.kernel import loading
from tauten._model import tuning
from tauten._model.deadline import NEVER, Deadline
from tauten._queries import question


def pigeons(count):
    """Has no solution, and propagation alone does not show that."""
    model = tauten.Model()
    sits = model.boolean(shape=(count + 1, count))
    model.add(sits.any(axis=1))
    model.add(~(sits[a] & sits[b]) for a, b in itertools.combinations(range(count + 1), 2))
    return model


def knapsack():
    model = tauten.Model()
    x = model.integer(0, 3, shape=4)
    model.add(x @ [3, 5, 7, 4] <= 20)
    model.maximize(x @ [4, 7, 9, 5])
    choices = np.array(list(itertools.product(range(4), repeat=4)))
    return model, (choices @ [4, 7, 9, 5])[choices @ [3, 5, 7, 4] <= 20].max()


def test_imports_stay_light():
    script = (
        "import sys, tauten, tauten_flatzinc._fzn_command; assert 'numpy' not in sys.modules\n"
        "import tauten_flatzinc._run, tauten_flatzinc._cores\n"
        "assert not {'rich', 'matplotlib', 'minizinc', 'tauten._api'} & set(sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0


def test_callbacks_and_iteration_see_improving_solutions():
    model, best = knapsack()
    seen = []
    result = model.solve(on_solution=lambda solution: seen.append(solution.objective), eliminate="off")
    for values in (seen, [solution.objective for solution in model.solutions(eliminate="off")]):
        assert values == sorted(set(values)) and values[-1] == best and len(values) > 1
    assert result.status is tauten.Status.OPTIMAL and result.statistics["nodes"] > 0


@pytest.fixture
def generators(monkeypatch):
    """The solvers' own generators of slices."""
    made, start = [], question.start_solving

    def recording(*arguments):
        solver = start(*arguments)
        made.append(slices := solver.slices())
        solver.slices = lambda: slices
        return solver

    monkeypatch.setattr(question, "start_solving", recording)
    return made


@pytest.fixture
def ctrl_c():
    """A process that a shell starts in the background ignores the signal."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


def test_every_way_of_stopping_closes_the_solver(generators, ctrl_c):
    def raising(error):
        def callback(_):
            raise error

        return callback

    model, best = knapsack()
    stopped = model.solve(on_solution=raising(StopIteration), eliminate="off")
    assert stopped.solution.objective <= best
    with pytest.raises(tauten.Interrupted) as caught:
        model.solve(on_solution=lambda _: signal.raise_signal(signal.SIGINT), eliminate="off")
    assert isinstance(caught.value, KeyboardInterrupt) and caught.value.result.solution.objective <= best
    with pytest.raises(ZeroDivisionError):
        model.solve(on_solution=raising(ZeroDivisionError))
    solutions = model.solutions()
    next(solutions)
    solutions.close()
    assert [inspect.getgeneratorstate(each) for each in generators] == [inspect.GEN_CLOSED] * 4


def test_a_time_limit_claims_nothing():
    model = pigeons(9)
    result = model.solve(time_limit=1e-9)
    assert result.status is tauten.Status.UNKNOWN and result.solution is None
    with pytest.raises(TimeoutError):
        model.count(time_limit=1e-9, eliminate="off")
    with pytest.raises(TimeoutError):
        list(model.solutions(time_limit=1e-9))


@pytest.mark.parametrize("method", ["solve", "count", "propagate"])
def test_the_time_limit_is_looked_at_throughout_presolve_and_loading(monkeypatch, method):
    monkeypatch.setattr(tuning, "SECONDS_BETWEEN_LOOKS", 0)
    for stage in ("add_to", "presolve", "post"):
        stages = []

        def has_passed(deadline, stage=stage, stages=stages):
            stages.append({frame.f_code.co_name for frame, _ in traceback.walk_stack(None)})
            return deadline is not NEVER and any(stage in each for each in stages)

        monkeypatch.setattr(Deadline, "has_passed", property(has_passed))
        with suppress(TimeoutError):
            result = getattr(pigeons(7), method)(time_limit=1000, eliminate="off")
            assert result.status is tauten.Status.UNKNOWN
        assert sum(stage in each for each in stages) == 1
        assert stage in stages[-1] or stage in stages[-2]


def test_ctrl_c_while_loading_gives_an_empty_result(monkeypatch, ctrl_c):
    monkeypatch.setattr(loading, "look", lambda: signal.raise_signal(signal.SIGINT))
    with pytest.raises(tauten.Interrupted) as caught:
        pigeons(7).solve(eliminate="off")
    assert caught.value.result.status is tauten.Status.UNKNOWN


def test_a_model_can_grow_between_and_during_solves():
    model = tauten.Model()
    assert model.count() == 1 and model.solve().status is tauten.Status.SATISFIED
    x = model.integer(0, 3)
    earlier = model.solutions()
    model.add(x > 1)
    later = model.boolean()
    first = next(earlier)
    assert len(list(earlier)) == 3 and model.count() == 4
    with pytest.raises(ValueError, match="after the model was solved"):
        first[later]


def test_a_refused_constraint_leaves_no_trace():
    model = tauten.Model()
    x = model.integer(0, 3)
    square = x * x
    with pytest.raises(OverflowError):
        model.add([square == 4, x * 2**70 == 0])
    assert model.count() == 4
    model.add(square > 3)
    assert model.count() == 2


def test_propagation_is_as_strong_as_asked():
    model = tauten.Model()
    x = model.integer(0, [1, 1, 2])
    model.add(x != x[[1, 2, 0]])
    assert model.propagate().values(x) == [[0, 1], [0, 1], [0, 1, 2]]
    for level in ({"binary": "maxrpc3rm"}, {"singleton": "root"}):
        assert model.propagate(**level).ranges(x[2]) == [(2, 2)]
    model.add(x[2] < 2)
    assert model.propagate() is not None and model.propagate(binary="maxrpc3rm") is None


MISTAKES = [
    (lambda m, x: x // 0.5, TypeError, "// must be whole"),
    (lambda m, x: (x / 2) % 2, TypeError, "% must be whole"),
    (lambda m, x: m.add_all_different(x / 2), TypeError, "global constraint must be whole"),
    (lambda m, x: tauten.element([1, 2, 3], x[0] / 9), TypeError, "indices must be whole"),
    (lambda m, x: x * np.nan, ValueError, "finite"),
    (lambda m, x: m.real(np.nan, 1), ValueError, "nan"),
    (lambda m, x: m.real(2, 1.5), ValueError, "above the upper"),
    (lambda m, x: 1 / m.real(0, 1), ZeroDivisionError, "exclude 0"),
    (lambda m, x: m.real(-1, 1) ** 0.5, ValueError, "whole constant exponent"),
    (lambda m, x: m.solve(tolerance=0.0), ValueError, "tolerance must be from"),
    (lambda m, x: x == None, TypeError, "NoneType"),  # noqa: E711
    (lambda m, x: m.integer(0, 2.5), TypeError, "float"),
    (lambda m, x: m.add_table(x, np.ones((2, 3))), TypeError, "float"),
    (lambda m, x: m.integer(0, 2**63), OverflowError, "bounds"),
    (lambda m, x: m.add_table(x, np.full((1, 3), 2**63, np.uint64)), OverflowError, "rows"),
    (lambda m, x: (x * 2**40) * (x * 2**40), OverflowError, "product"),
    (lambda m, x: x ** m.integer(0, 10**12), OverflowError, "power"),
    (lambda m, x: m.minimize(x.sum() * 2**62), OverflowError, "expression"),
    (lambda m, x: m.integer(3, 1), ValueError, "above"),
    (lambda m, x: m.integer([0, 0], 1, shape=3), ValueError, "shape"),
    (lambda m, x: x + x[:2], ValueError, "broadcast"),
    (lambda m, x: x @ [1, 2], ValueError, "shapes"),
    (lambda m, x: m.add_table(x, [[1, 2]]), ValueError, "shape"),
    (lambda m, x: m.add_table(x, [[1, 2, 3], [1]]), ValueError, "rectangular"),
    (lambda m, x: m.add_all_different([x, x]), ValueError, "one-dimensional"),
    (lambda m, x: m.add_disjunctive(x, durations=[1, 2]), ValueError, "each of 3"),
    (lambda m, x: m.minimize(x), ValueError, "single"),
    (lambda m, x: x + tauten.Model().boolean(), ValueError, "two models"),
    (lambda m, x: tauten.element(x, tauten.Model().boolean()), ValueError, "two models"),
    (lambda m, x: tauten.Model().add(x > 0), ValueError, "another model"),
    (lambda m, x: tauten.Model().solve().solution[x], ValueError, "another model"),
    (lambda m, x: bool(x[0] == x[1]), TypeError, "truth value"),
    (lambda m, x: m.add(0 < x[0] < 2), TypeError, "truth value"),
    (lambda m, x: max(x), TypeError, "truth value"),
    (lambda m, x: bool(m.solve()), TypeError, "status"),
    (lambda m, x: m.add(x), TypeError, "condition"),
    (lambda m, x: x[x[0]], TypeError, "element"),
    (lambda m, x: tauten.element(x, x[0]), IndexError, r"0\.\.2"),
    (lambda m, x: 6 // x, ZeroDivisionError, "exclude 0"),
    (lambda m, x: 2 ** (x - 1), ValueError, "negative"),
    (lambda m, x: m.propagate().values(x + 1), ValueError, "only a variable"),
    (lambda m, x: m.solutions(tabels="ct"), TypeError, "unknown option 'tabels'"),
    (lambda m, x: m.solve(count=True), TypeError, "unknown option"),
    (lambda m, x: m.solve(tables="best"), ValueError, "one of"),
    (lambda m, x: m.solve(memory_limit="1"), TypeError, "int"),
    (lambda m, x: m.NewIntVar(0, 1, "y"), AttributeError, "use model.integer"),
    (lambda m, x: m.add_circuit([(0, 1, x[0]), (1, 0, x[1])]), ValueError, "not arcs"),
    (lambda m, x: x.dot(x), AttributeError, "np.dot"),
    (lambda m, x: x[x > 1], TypeError, "np.where"),
    (lambda m, x: m.solve(threads=-1), ValueError, "0 for every core"),
    (lambda m, x: m.solve(stop=True), TypeError, "threading.Event"),
    (lambda m, x: m.solve(log="yes"), TypeError, "True or False"),
    (lambda m, x: m.solve(assume=[x]), TypeError, "condition"),
    (lambda m, x: m.solve(assume=[tauten.Model().boolean()]), ValueError, "another model"),
    (lambda m, x: m.solve(hint=(x, [1, 2, 3])), TypeError, "pair"),
    (lambda m, x: m.solve(hint=[(x, [1, 2])]), ValueError, "do not fit"),
    (lambda m, x: m.solve(hint=[(x, 0.5)]), TypeError, "whole"),
    (lambda m, x: m.add_table(x, [{1, 2, 3}]), TypeError, "order"),
    (lambda m, x: m.add_table(x, {(1, 2, 3): 4}), TypeError, "dict"),
    (lambda m, x: m.add_table(x, [x]), (TypeError, ValueError), "rows"),
    (lambda m, x: m.add_disjunctive(x, durations=1, present=x), TypeError, "condition"),
    (lambda m, x: m.add_disjunctive(x, durations=1, present=x[:2] > 0), ValueError, "each of 3"),
    (lambda m, x: m.add_disjunctive(x, durations=1, setups=[1, 2, 3]), ValueError, r"shape \(3, 3\)"),
    (lambda m, x: m.add_disjunctive(x, durations=1, setups=-1), ValueError, "negative"),
    (lambda m, x: m.add_disjunctive(x, durations=1, setups=np.ones((3, 3))), TypeError, "float"),
    (lambda m, x: m.add_disjunctive(x, durations=1, setups=x[0]), TypeError, "constants"),
    (lambda m, x: m.add_disjunctive(x, durations=1, setups=[list(x)] * 3), TypeError, "set-up"),
    (lambda m, x: m.add_alternative(x, 1, durations=1, present=x > 0), ValueError, "single"),
    (lambda m, x: m.add_alternative(0, 1, durations=[1, 2], present=x > 0), ValueError, "3 options"),
    (lambda m, x: m.add_alternative(0, 1, durations=1, present=x), TypeError, "condition"),
    (lambda m, x: m.add_reservoir(x, [1, 2], 0, 3), ValueError, "3 events"),
    (lambda m, x: m.add_reservoir(x, 1, 1, 3), ValueError, "starts at 0"),
    (lambda m, x: m.add_reservoir(x, 1, -3, -1), ValueError, "starts at 0"),
    (lambda m, x: m.add_reservoir(x, 0.5, 0, 3), TypeError, "global constraint"),
    (lambda m, x: m.add_diffn(x, x[:2], widths=1, heights=1), ValueError, "3 rectangles"),
    (lambda m, x: m.add_cardinality(x, values=[1, 2], counts=x), ValueError, "2 values"),
    (lambda m, x: m.add_cardinality(x, values={1, 2}, counts=x[:2]), TypeError, "order"),
    (lambda m, x: m.add_regular(x, transitions=[(0, 1)], start=0, accepting=[0]), ValueError, "triples"),
    (lambda m, x: m.add_regular(x, transitions=[(0, "a", 0)], start=0, accepting=[0]), TypeError, "symbols"),
    (lambda m, x: m.add_regular(x, transitions=[], start=0, accepting=0), TypeError, "collection"),
    (lambda m, x: m.solve(time_limit=0), ValueError, "positive"),
    (lambda m, x: (m.minimize(x[0]), m.count()), ValueError, "objective"),
]


@pytest.mark.parametrize(("mistake", "error", "words"), MISTAKES)
def test_a_mistake_is_named(mistake, error, words):
    model = tauten.Model()
    with pytest.raises(error, match=words):
        mistake(model, model.integer(0, 3, shape=3))


def test_flatzinc_is_read_with_its_outputs_and_its_search(tmp_path):
    path = tmp_path / "model.fzn"
    path.write_text("""
        var 1..3: a; var {1, 3}: b :: output_var; var bool: p :: output_var; var 0..5: hidden;
        array [1..4] of var int: grid :: output_array([1..2, 0..1]) = [a, 7, b, a];
        constraint int_lt_reif(a, b, p);
        solve :: int_search([a, b], input_order, indomain_max, complete) satisfy;""")
    model = tauten_flatzinc.read(path)
    first = model.solve().solution
    assert (first["grid"].tolist(), first["b"]) == ([[3, 7], [3, 3]], 3) and first["p"] is False
    assert model.count() == 6
    model.add([model.outputs["p"], model.outputs["grid"].sum() != 12])
    assert [solution["grid"][0, 0] for solution in model.solutions()] == [2]
    assert model.propagate().values("b") == [3]
    with pytest.raises(KeyError, match="hidden"):
        first["hidden"]
    with pytest.raises(tauten.TautenError, match="cannot read"):
        tauten_flatzinc.read(tmp_path / "absent.fzn")


def test_an_unbounded_variable_is_never_clamped(tmp_path):
    (tmp_path / "model.fzn").write_text("var int: x :: output_var; solve satisfy;")
    model = tauten_flatzinc.read(tmp_path / "model.fzn")
    x = model.outputs["x"]
    with pytest.raises(OverflowError):
        abs(x)
    model.add(3 * x == -(3 << 50))
    assert model.solve().solution["x"] == -(1 << 50)


def test_the_statistics_have_the_times_before_the_search_and_in_it(monkeypatch):
    clock = [100.0]
    monkeypatch.setattr(solving, "monotonic", lambda: clock[0])

    def wait(seconds):
        clock[0] += seconds

    def slow_assumptions():
        wait(2)
        yield True

    model = tauten.Model()
    model.boolean()
    statistics = model.solve(assume=slow_assumptions(), on_solution=lambda _: wait(5)).statistics
    assert (statistics["initTime"], statistics["solveTime"]) == (2, 5)


def test_a_shape_may_be_positional_and_a_name_may_not():
    model = tauten.Model()
    for make in (partial(model.integer, 0, 1), partial(model.real, 0, 1), model.boolean):
        assert make((2, 3)).shape == (2, 3)
        with pytest.raises(TypeError, match="write name='x'"):
            make("x")


QUEENS = """
import atexit, threading, tauten
from tauten._model import tuning
tuning.SLICE_TICKS = tuning.FIRST_SLICE_TICKS = 1500
model = tauten.Model()
row = model.integer(0, 8, 9)
for slope in (-1, 0, 1):
    model.add_all_different(row + [slope * column for column in range(9)])
options = dict(threads=3, eliminate="off", deterministic={})
"""
ENDINGS = {
    "begun after it": """
def count():
    threading.main_thread().join()
    print(model.count(**options))
threading.Thread(target=count).start()
""",
    "begun before it": """
solutions = model.solutions(**options)
first = [next(solutions) for _ in range(20)]
def go_on():
    threading.main_thread().join()
    print(len(first) + len(list(solutions)))
threading.Thread(target=go_on).start()
""",
    "finished at exit": """
solutions = model.solutions(**options)
first = [next(solutions) for _ in range(20)]
atexit.register(lambda: print(len(first) + len(list(solutions))))
""",
    "abandoned": """
print(model.count(**options))
model.boolean(60)
solutions = model.solutions(**options)
first = [next(solutions) for _ in range(20)]
""",
}


@pytest.mark.parametrize("deterministic", [False, True])
@pytest.mark.parametrize("ending", ENDINGS)
def test_a_search_on_threads_outlasts_the_main_thread_only_if_it_is_wanted(ending, deterministic):
    script = QUEENS.format(deterministic) + ENDINGS[ending]
    ended = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, timeout=120)
    assert (ended.stdout, ended.stderr, ended.returncode) == ("352\n", "", 0)  # OEIS A000170
