"""What a `Solver` keeps, its samples, and what it says of a mistake. test_sequences.py has its answers."""

import copy
import itertools
import math
import pickle
from collections import Counter

import numpy as np
import pytest

import tauten
import tauten_flatzinc
from tauten._model import tuning
from tauten._queries import kept, kept_search
from tests.api.test_solving import knapsack

PLAIN = {"relaxation": "off", "presolve": "off", "symmetry": "off", "eliminate": "off"}


def pigeons_if(count):
    model = tauten.Model()
    hole, is_strict, others = model.integer(1, count - 1, count), model.boolean(), model.boolean(3)
    model.add(is_strict.implies(a != b) for a, b in itertools.combinations(hole, 2))
    return model, is_strict, others


@pytest.fixture
def loads(monkeypatch):
    made, load = [], kept.KeptKernel.__init__
    monkeypatch.setattr(kept.KeptKernel, "__init__", lambda *given: (made.append(given[2]), load(*given))[1])
    return made


def test_one_kernel_serves_every_query_and_new_conditions_too(loads):
    model = tauten.Model()
    x, solver = model.integer(0, 9, 6), tauten.Solver(model)
    model.add_all_different(x)
    for k in range(3, 9):
        given = [x[0] == k, x[1:4].sum() <= k, (x[4] == k + 1) | (x[5] == k + 1), x[4].isin([k + 1, 9])]
        assert solver.solve(assume=given).solution[given].all()
    assert len(loads) == 1
    assert solver.solve(assume=x[0] * x[1] == 72).solution[x[0] * x[1]] == 72 and len(loads) == 2


def test_nogoods_outlast_their_query_and_a_change_of_the_model():
    model, is_strict, others = pigeons_if(6)
    solver = tauten.Solver(model, **PLAIN)
    first = solver.solve(assume=[others[0], is_strict])
    assert first.statistics["failures"] > 50 and first.conflict[0] is is_strict
    assert solver.solve(assume=[others[1]]).status is tauten.Status.SATISFIED
    model.add(others[2] == is_strict)
    later = solver.solve(assume=[others[2]])
    assert later.status is tauten.Status.UNSATISFIABLE and later.statistics["failures"] <= 1


def test_a_proved_bound_is_not_proved_again_even_with_floats(monkeypatch):
    monkeypatch.setattr(tuning, "SLICE_TICKS", 20_000)
    chance, model = np.random.default_rng(0), tauten.Model()
    take, spare = model.boolean(25), model.real(0, 5)
    model.add(chance.integers(5, 50, (3, 25)) @ take + spare * 1.5 <= 300)
    model.maximize(chance.integers(5, 50, 25) @ take + spare * np.sqrt(2))
    solver = tauten.Solver(model)
    first = solver.solve()
    model.add(take.sum() <= first.solution[take].sum())
    again = solver.solve()
    assert again.status is tauten.Status.OPTIMAL and again.bound == pytest.approx(first.bound, rel=1e-6)
    assert again.statistics["workTicks"] < first.statistics["workTicks"] / 2


def test_definitions_do_not_pile_up(monkeypatch):
    monkeypatch.setattr(tuning, "MOST_EXTENSIONS", 10)
    model = tauten.Model()
    x, solver, sizes = model.integer(0, 999, 2), tauten.Solver(model), []
    for k in range(100):
        assert k in solver.solve(assume=(x[0] == k) | (x[1] == k)).solution[x]
        sizes.append(solver._snapshot.session.model.variable_count)
    assert max(sizes[20:]) == max(sizes[:20])


def test_a_wrong_solution_of_a_kept_kernel_is_withheld(monkeypatch):
    model = tauten.Model()
    x = model.integer(0, 3, 2)
    model.add(x[0] < x[1])
    attempt_for = kept_search.KeptSearch._attempt_for
    with monkeypatch.context() as patch:
        patch.setattr(
            kept_search.KeptSearch, "_attempt_for", lambda *a: kept.Attempt(*[attempt_for(*a).hints] * 2)
        )
        with pytest.raises(tauten.TautenError, match="breaks an assumption"):
            tauten.Solver(model).solve(assume=x[0] == 2)
    monkeypatch.setattr(kept.KeptKernel, "run", lambda *_: (1, 1, np.array([0, 1, 2, 2])))
    with pytest.raises(tauten.TautenError, match="withheld"):
        tauten.Solver(model).solve()


def test_a_conflict_among_sums_comes_from_the_relaxation():
    model = tauten.Model()
    works = model.boolean((30, 20))
    model.add([works[:, :8].sum(axis=1) <= 3, works[:, 8:].sum(axis=1) <= 10])
    covers = list(works.sum(axis=0) >= 12)
    for conflict in (model.solve(assume=covers).conflict, tauten.Solver(model).solve(assume=covers).conflict):
        # Eight days need 96 shifts of the 90 that there are, and seven need 84.
        assert list(map(id, conflict)) == list(map(id, covers[:8]))


def test_options_hold_for_every_call_or_for_one():
    model, best = knapsack()
    solver = tauten.Solver(model, time_limit=1e-9)
    assert solver.solve().status is tauten.Status.UNKNOWN
    with pytest.raises(TimeoutError):
        solver.count()
    result = solver.solve(time_limit=60, eliminate="adc")
    assert result.solution.objective == best and "ticksOfKeptSearch" not in result.statistics
    with pytest.raises(TypeError, match="unknown option"):
        tauten.Solver(model, workers=2)
    with pytest.raises(TypeError, match="a Solver takes a"):
        tauten.Solver("model.fzn")
    for duplicate in (copy.copy, pickle.dumps):
        with pytest.raises(TypeError, match="copy its model"):
            duplicate(solver)


def test_propagation_takes_assumptions_and_possible_sees_further():
    model = tauten.Model()
    x, solver = model.integer(0, 3, (1, 3), name="x"), tauten.Solver(model)
    model.add(a != b for a, b in itertools.combinations(x[0], 2))
    given = [x[0, :2] <= 1]
    assert solver.propagate(assume=given).values(x) == [[[0, 1], [0, 1], [0, 1, 2, 3]]]
    assert solver.possible("x", assume=given) == [[[0, 1], [0, 1], [2, 3]]]
    assert solver.possible(x[0, 2], given) == [2, 3] and solver.possible(x[0], x <= 1) == [[], [], []]
    with pytest.raises(ValueError, match="float"):
        solver.possible(x / 2)


def test_a_wide_domain_is_not_listed():
    model = tauten.Model()
    x, y = model.integer(0, 10**12), model.integer(0, 3)
    model.add(x == y * y * 10**10)
    assert tauten.Solver(model, relaxation="root").possible(x) == [k * k * 10**10 for k in range(4)]


def is_likely(counts, expected):
    """Pearson's statistic, within five standard deviations of its mean."""
    expected = np.array(expected, float)
    freedom = np.count_nonzero(expected) - 1
    seen = np.array(counts)[expected > 0]
    statistic = ((seen - expected[expected > 0]) ** 2 / expected[expected > 0]).sum()
    return seen.sum() == sum(counts) and statistic < freedom + 5 * math.sqrt(2 * freedom)


@pytest.mark.parametrize("length", [20, 70])
def test_samples_of_a_chain_are_uniform_by_exact_counts(length):
    """It has 2e10 solutions, or 1e35, which is past 64 bits. The counts come from powers of its matrix."""
    model = tauten.Model()
    x = model.integer(0, 4, length)
    model.add(x[:-1] + x[1:] <= 4)
    allowed = np.array([[int(a + b <= 4) for b in range(5)] for a in range(5)], object)
    ways = list(
        itertools.accumulate(
            range(length - 1), lambda w, _: allowed @ w, initial=np.ones(5, int).astype(object)
        )
    )
    solver, total = tauten.Solver(model), sum(ways[-1])
    assert solver.count() == total > 10**10 and solver.count(assume=x[0] == 3) == ways[-1][3]
    drawn = np.array([each[x] for each in solver.sample(2000)])
    for i in range(0, length - 1, 3):
        pairs = np.outer(ways[i], ways[length - 2 - i]) * allowed
        assert is_likely(
            np.bincount(5 * drawn[:, i] + drawn[:, i + 1], minlength=25), pairs.ravel() * 2000 / total
        )
    firsts = [each[x[0]] for each in solver.sample(2000, assume=[x[0] != 1])]
    weights = ways[-1] * [1, 0, 1, 1, 1]
    assert is_likely(np.bincount(firsts, minlength=5), weights * 2000 / sum(weights))


@pytest.mark.parametrize("way", ["buckets", "rejection", "assumed sum", "list"])
def test_each_way_of_sampling_is_uniform(way, monkeypatch):
    model = tauten.Model()
    x = model.integer(0, 2, 30 if way in ("rejection", "assumed sum") else 4)
    model.add(x[0] * x[1] <= x[2])
    model.minimize(x.sum())
    if way == "rejection":
        model.add(x.sum() <= 27)
    if way != "list":
        monkeypatch.setattr("tauten._queries.sampling._from_list", None)
    solver = tauten.Solver(model, eliminate="off" if way == "list" else "auto")
    drawn = Counter(
        tuple(each[x[:3]]) for each in solver.sample(3000, [x.sum() <= 27] * (way == "assumed sum"))
    )
    rest = np.polynomial.polynomial.polypow([1, 1, 1], len(x) - 3)
    cells = list(itertools.product(range(3), repeat=3))
    ways = np.array([(a * b <= c) * rest[: 28 - a - b - c].sum() for a, b, c in cells])
    assert is_likely([drawn[cell] for cell in cells], ways * 3000 / ways.sum())
    assert not is_likely([drawn[cell] for cell in cells], np.roll(ways, 1) * 3000 / ways.sum())


def test_samples_differ_from_call_to_call_unless_they_have_a_seed():
    model = tauten.Model()
    x = model.integer(0, 9, 30)
    solver = tauten.Solver(model)
    first, second, third, fourth = (
        solver.sample(1, **seed)[0][x].tolist() for seed in ({}, {}, *[{"seed": 4}] * 2)
    )
    assert first != second and third == fourth and solver.sample(0) == [] == solver.sample(5, x[0] > 9)


def test_samples_that_are_not_uniform_say_so(monkeypatch):
    monkeypatch.setattr(tuning, "SIDE_TURNS", 2)
    model = tauten.Model()
    x = model.integer(0, 29, 30)
    model.add_all_different(x)
    with pytest.warns(UserWarning, match="not uniform") as caught:
        drawn = {tuple(each[x]) for each in tauten.Solver(model).sample(20)}
    assert len(drawn) == 20 and all(len(set(row)) == 30 for row in drawn) and caught[0].filename == __file__


def test_a_search_for_possible_values_stops_in_time():
    model, is_strict, _ = pigeons_if(14)
    with pytest.raises(TimeoutError):
        tauten.Solver(model, **PLAIN).possible(is_strict, time_limit=0.05)


def test_messages_lead_somewhere():
    def build():
        model = tauten.Model()
        return model, model.integer(0, 9, name="x"), model.integer(0, 1)

    (model, x, bit), (rebuilt, new_x, _) = build(), build()
    with pytest.raises(TypeError, match=r"hint=\[\(x, 3\)"):
        model.solve(hint={x: 3})
    with pytest.raises(AttributeError, match=r"\(x == 1\).implies.*model.boolean"):
        bit.implies(x > 2)
    old = model.solve(hint={"x": 7}).solution
    assert old[x] == rebuilt.solve(hint=old).solution[new_x] == 7
    with pytest.raises(ValueError, match="read it by name"):
        old[new_x]
    nameless = tauten.Model()
    nameless.integer(0, 9)
    with pytest.raises(ValueError, match=r"solution\[old_x\]"):
        nameless.solve(hint=old)
    with pytest.raises(KeyError, match="'y'"):
        model.solve(hint={"y": 1})


def test_samples_keep_an_assumed_sum_where_lowering_decimals_adds_variables():
    model = tauten.Model()
    x, y = model.integer(0, 4), model.integer(0, 4)
    model.add(abs(0.5 * x - 0.25 * y) <= 1.5)
    for given, expected in ((x + y <= 1, {(0, 0), (0, 1), (1, 0)}), (x + y >= 7, {(3, 4), (4, 3), (4, 4)})):
        assert {(each[x], each[y]) for each in tauten.Solver(model).sample(60, [given])} == expected


def test_a_file_keeps_a_strict_annotation_and_has_bounds_found_for_it(tmp_path):
    (path := tmp_path / "m.fzn").write_text(
        "var int: a :: output_var; var 0..3: b :: output_var; constraint int_lin_eq([1,-2],[a,b],0);"
        "solve :: int_search([b],input_order,indomain_max,complete) satisfy;"
    )
    model = tauten_flatzinc.read(path)
    assert tauten.Solver(model, annotations="strict").solve().solution["b"] == 3
    assert tauten.Solver(model).possible("a") == [0, 2, 4, 6]
