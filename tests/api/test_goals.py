"""Several objectives, wishes, solutions that differ, the gap, and watching the bound."""

import itertools
import pickle
from fractions import Fraction

import numpy as np
import pytest

import tauten
import tauten_flatzinc

ROWS = np.array(list(itertools.product((0, 1), repeat=10)))


def choice(seed):
    """Items under a capacity, two sets of gains for them, and the choices that fit."""
    chance, model = np.random.default_rng(seed), tauten.Model()
    take, (sizes, *gains) = model.boolean(10, name="take"), chance.integers(1, 9, (3, 10))
    model.add(sizes @ take <= 20)
    return model, take, gains, ROWS[ROWS @ sizes <= 20]


@pytest.mark.parametrize("threads", [1, 2])
def test_objectives_count_in_order_of_priority(threads, tmp_path):
    for seed in range(5):
        model, take, (first, second), rows = choice(seed)
        model.maximize(take.sum(), -(first @ take), second @ take / 4)
        best = max(zip(rows.sum(axis=1), -(rows @ first), rows @ second / 4, strict=True))
        seen, lines = [], []
        result = model.solve(on_solution=seen.append, log=lines.append, threads=threads)
        reached = [each.objectives for each in seen]
        assert result.status is tauten.Status.OPTIMAL and reached == sorted(set(reached))
        assert result.solution.objectives == reached[-1] == best and result.bound == best[0]
        assert any(line.startswith("Goal 3 of 3, maximising") for line in lines)
        tauten_flatzinc.write(model, tmp_path / "m.fzn")
        for copy in (tauten_flatzinc.read(tmp_path / "m.fzn"), pickle.loads(pickle.dumps(model))):
            assert list(copy.solutions())[-1].objectives == best
    assert ", then " in repr(model) and " then " in repr(result)
    model.minimize(take[0])
    assert model.solve().solution.objectives == (0,)


def test_a_float_keeps_its_optimum_while_the_next_is_sought():
    model = tauten.Model()
    x, y, n = model.real(0, 10), model.real(0, 10), model.integer(0, 9)
    model.add([x + y <= 12.5, n <= y])
    model.maximize(x + y, x, n)
    result = model.solve()
    assert result.status is tauten.Status.OPTIMAL and result.solution.objectives == (12.5, 10, 2)
    with pytest.raises(ValueError, match="depends on floats"):
        model.pareto()


def test_a_later_objective_may_be_unbounded():
    model = tauten.Model()
    n, x = model.integer(0, 3), model.real(0, np.inf)
    model.maximize(n, x)
    assert model.solve().status is tauten.Status.UNBOUNDED


def test_the_front_has_each_point_once():
    for seed in range(5):
        model, take, (first, second), rows = choice(seed)
        model.maximize(first @ take * 0.1, second @ take)
        points = set(zip((rows @ first).tolist(), (rows @ second).tolist(), strict=True))
        front = [p for p in points if not any(q != p and q[0] >= p[0] and q[1] >= p[1] for q in points)]
        expected = [(float(Fraction(a, 10)), b) for a, b in sorted(front, reverse=True)]
        assert [each.objectives for each in model.pareto()] == expected
    with pytest.raises(TimeoutError):
        list(model.pareto(time_limit=1e-9))
    with pytest.raises(ValueError, match="with objectives"):
        tauten.Model().pareto()


def test_a_cent_counts_on_the_front_of_a_large_objective():
    model = tauten.Model()
    x, y = model.integer(0, 1000), model.integer(0, 1000)
    model.add(x + y >= 1000)
    model.minimize(1e9 * (x + y) + 0.01 * x, y // 100)
    assert [each[x] for each in model.pareto()] == [0, *range(1, 1000, 100)]


def test_each_different_solution_is_the_best_that_is_far_enough():
    model, take, (gains, _), rows = choice(0)
    model.maximize(gains @ take)
    found = tauten.Solver(model).diverse(100, take[:8], distance=4)
    for each in found:
        assert each.objective == (rows @ gains).max() and (rows == each[take]).all(axis=1).any()
        rows = rows[(rows[:, :8] != each[take[:8]]).sum(axis=1) >= 4]
    assert len(found) > 2 and not len(rows) and len(tauten.Solver(model).diverse(2, "take")) == 2
    with pytest.raises(TimeoutError):
        tauten.Solver(model).diverse(2, take, time_limit=1e-9)
    other = tauten.Model()
    x = other.integer(0, 2, 3)
    assert len({tuple(each[x]) for each in tauten.Solver(other).diverse(9, x, 3, time_limit=60)}) == 3


def test_wishes_may_be_arrays_and_weigh_decimals():
    model = tauten.Model()
    x, solver = model.integer(0, 5, 2), tauten.Solver(model)
    model.minimize(x.sum())
    wishes = [x >= 4, x[0] <= 1, x.sum() <= 3, x[0] == 9]
    result = solver.relax(wishes, [1.5, 0.7, 0.7, 9])
    assert list(map(id, result.dropped)) == list(map(id, wishes[1:])) and wishes[1] in result.dropped
    assert result.bound == 1.5 and result.solution.objective == result.solution[x.sum()]
    assert [id(each) for each in solver.relax(wishes[:3]).dropped] == [id(wishes[0])]
    assert len(solver.relax(wishes, assume=[x[0] > 3, x[1] > 0, x[0] < 2]).conflict) == 2
    for weights in ([1, 2], [1, 1, 1, -1], [x[0], 1, 1, 1]):
        with pytest.raises(ValueError, match="weight"):
            solver.relax(wishes, weights)


def hard_knapsack():
    chance, model = np.random.default_rng(1), tauten.Model()
    take, sizes = model.boolean(120), chance.integers(100, 1000, (12, 120))
    model.add(sizes @ take <= sizes.sum(axis=1) // 2)
    model.maximize((sizes.sum(axis=0) // 12 + chance.integers(100, size=120)) @ take)
    return model


@pytest.mark.parametrize("threads", [1, 2])
def test_a_gap_ends_the_search_without_a_claim(threads):
    model = hard_knapsack()
    for solver in (model, tauten.Solver(model)):
        result = solver.solve(gap=0.05, threads=threads)
        assert result.status is tauten.Status.SATISFIED
        assert 0 < result.bound - result.solution.objective <= 0.05 * result.solution.objective
    assert list(model.solutions(gap=0.05))
    with pytest.raises(ValueError, match="gap"):
        model.solve(gap=-0.1)


def test_callbacks_see_the_bound_and_may_stop():
    bounds, solutions = [], []

    def on_bound(bound):
        bounds.append(bound)
        if len(bounds) == 2:
            raise StopIteration

    result = hard_knapsack().solve(on_bound=on_bound, on_solution=solutions.append)
    assert bounds[0] > bounds[1] == result.bound and solutions
    assert all(each.bound in bounds and each.objective <= result.bound for each in solutions)
