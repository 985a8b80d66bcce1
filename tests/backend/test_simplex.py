"""The simplex against HiGHS, and each of its certificates against its definition."""

import copy
import os
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pytest
from numpy.random import Generator, default_rng
from numpy.typing import NDArray

from tauten._kernel import Simplex

highspy = pytest.importorskip("highspy")

SEEDS = int(os.environ.get("TAUTEN_TEST_SEEDS", "75"))
INF = float("inf")
Floats = NDArray[np.float64]


@dataclass
class Problem:
    matrix: Floats
    cost: Floats
    lower: Floats
    upper: Floats
    row_lower: Floats
    row_upper: Floats


def sparse_matrix(chance: Generator, rows: int, columns: int, largest: int) -> Floats:
    density = chance.choice([3 / (columns + 3), 0.25, 1.0])
    values = chance.integers(-largest, largest + 1, (rows, columns))
    return (values * (chance.random((rows, columns)) < density)).astype(float)


def ranges_around(chance: Generator, centre: Floats, room: int, missing: float) -> tuple[Floats, Floats]:
    size = len(centre)
    lower = np.where(chance.random(size) < missing, -INF, centre - chance.integers(0, room + 1, size))
    upper = np.where(chance.random(size) < missing, INF, centre + chance.integers(0, room + 1, size))
    return lower, upper


def general(
    chance: Generator, largest: int = 9, room: int = 4, missing: float = 0, size: int = 30
) -> Problem:
    """Built around a point, which a third of the time is then cut off from some rows."""
    rows, columns = int(chance.integers(0, size)), int(chance.integers(1, 1.5 * size))
    matrix = sparse_matrix(chance, rows, columns, largest)
    point = chance.integers(-3, 4, columns).astype(float)
    centre = matrix @ point
    if chance.random() < 1 / 3:
        centre += chance.integers(-4 * largest, 4 * largest + 1, rows) * (chance.random(rows) < 0.3)
    cost = chance.integers(-largest, largest + 1, columns) * (chance.random(columns) < chance.random())
    bounds = ranges_around(chance, point, room, missing)
    return Problem(matrix, cost.astype(float), *bounds, *ranges_around(chance, centre, room, 0.35))


def boxed(chance: Generator) -> Problem:
    return general(chance)


def degenerate(chance: Generator) -> Problem:
    return general(chance, largest=1, room=1, size=70)


def free(chance: Generator) -> Problem:
    return general(chance, largest=int(chance.choice([1, 9])), missing=chance.choice([0.1, 0.5, 0.9]))


def dependent(chance: Generator) -> Problem:
    """Some rows and columns are copies of others."""
    problem = general(chance, largest=2, room=1, missing=0.1)
    rows, columns = (np.append(np.arange(size), np.arange(size // 2)) for size in problem.matrix.shape)
    by_column = (array[columns] for array in (problem.cost, problem.lower, problem.upper))
    return Problem(
        problem.matrix[rows][:, columns], *by_column, problem.row_lower[rows], problem.row_upper[rows]
    )


def over_unit_box(chance: Generator, matrix: Floats, lower: Floats, upper: Floats) -> Problem:
    """Costs are often all zero or all equal, which makes every pivot degenerate."""
    columns = matrix.shape[1]
    cost = chance.integers(1, chance.choice([2, 4, 100]), columns) * float(chance.random() < 0.75)
    return Problem(
        matrix, cost, np.zeros(columns), np.full(columns, chance.choice([1, 1, INF])), lower, upper
    )


def assignment(chance: Generator) -> Problem:
    size = int(chance.integers(2, 22))
    matrix = np.vstack([np.kron(np.eye(size), np.ones(size)), np.kron(np.ones(size), np.eye(size))])
    return over_unit_box(chance, matrix, np.ones(2 * size), np.ones(2 * size))


def covering(chance: Generator) -> Problem:
    rows = int(chance.integers(5, 90))
    matrix = (chance.random((rows, 150)) < 0.05).astype(float)
    return over_unit_box(chance, matrix, np.ones(rows), np.full(rows, chance.choice([1, INF])))


def flow(chance: Generator, nodes: int | None = None) -> Problem:
    nodes = nodes or int(chance.integers(3, 100))
    matrix = np.zeros((nodes, 4 * nodes))
    for sign in (1, -1):
        matrix[chance.integers(0, nodes, 4 * nodes), np.arange(4 * nodes)] += sign
    supply = matrix @ (chance.random(4 * nodes) < 0.3)
    return over_unit_box(chance, matrix, supply, supply.copy())


FAMILIES = [boxed, degenerate, free, dependent, assignment, covering, flow]
for_each_family = pytest.mark.parametrize("family", FAMILIES)
Family = Callable[[Generator], Problem]


def terms_of(row: Floats) -> list[tuple[int, float]]:
    return [(int(column), float(row[column])) for column in np.flatnonzero(row)]


def loaded(problem: Problem) -> Simplex:
    simplex = Simplex()
    for column in zip(problem.lower, problem.upper, problem.cost, strict=True):
        simplex.add_column(*column)
    for row, lower, upper in zip(problem.matrix, problem.row_lower, problem.row_upper, strict=True):
        simplex.add_row(terms_of(row), lower, upper)
    return simplex


def reference(problem: Problem) -> tuple[str, float]:
    highs = highspy.Highs()
    for option, value in {"output_flag": False, "presolve": "off", "threads": 1}.items():
        highs.setOptionValue(option, value)
    count = len(problem.cost)
    highs.addVars(count, problem.lower, problem.upper)
    highs.changeColsCost(count, np.arange(count), problem.cost)
    rows, columns = np.nonzero(problem.matrix)
    starts = np.searchsorted(rows, np.arange(len(problem.matrix)))
    values = problem.matrix[rows, columns]
    highs.addRows(len(starts), problem.row_lower, problem.row_upper, len(values), starts, columns, values)
    highs.run()
    return highs.modelStatusToString(highs.getModelStatus()).lower(), highs.getObjectiveValue()


def least(coefficients: Floats, lower: Floats, upper: Floats, noise: float = 1e-8) -> float:
    """The minimum of a sum over a box. Noise does not count against a far bound."""
    ends = np.where(coefficients > 0, lower, upper)
    return float(coefficients @ np.where((np.abs(coefficients) <= noise) & (np.abs(ends) > 1e9), 0, ends))


def dual_bound(problem: Problem, duals: Floats) -> float:
    reduced = problem.cost - duals @ problem.matrix
    return least(duals, problem.row_lower, problem.row_upper, 0) + least(
        reduced, problem.lower, problem.upper
    )


def check_point(problem: Problem, values: Floats) -> None:
    activities = problem.matrix @ values
    assert np.all((problem.lower - 1e-6 <= values) & (values <= problem.upper + 1e-6))
    assert np.all((problem.row_lower - 1e-6 <= activities) & (activities <= problem.row_upper + 1e-6))


def check_ray(problem: Problem, ray: Floats) -> None:
    ray = ray / np.abs(ray).max()
    from_rows = least(ray, problem.row_lower, problem.row_upper, 0)
    assert from_rows + least(-ray @ problem.matrix, problem.lower, problem.upper) > 0


def check(problem: Problem, simplex: Simplex, status: str) -> None:
    expected, optimum = reference(problem)
    assert status == expected or (expected == "unknown" and status != "failed")
    if status == "infeasible":
        check_ray(problem, simplex.ray())
        return
    check_point(problem, simplex.values())
    assert np.allclose(simplex.activities(), problem.matrix @ simplex.values(), atol=1e-6)
    if status == "optimal":
        duals = simplex.duals()
        assert np.allclose(simplex.reduced_costs(), problem.cost - duals @ problem.matrix, atol=1e-7)
        assert simplex.objective() == pytest.approx(optimum, rel=1e-7, abs=1e-7)
        for bound in (dual_bound(problem, duals), problem.cost @ simplex.values()):
            assert bound == pytest.approx(simplex.objective(), rel=1e-9, abs=1e-8)


@for_each_family
def test_a_cold_solve_agrees_with_highs(family: Family) -> None:
    for seed in range(3 * SEEDS):
        problem = family(default_rng(seed))
        simplex = loaded(problem)
        check(problem, simplex, simplex.solve())
        assert simplex.pivots() <= 10 * sum(problem.matrix.shape)


def test_the_random_problems_end_in_every_way() -> None:
    statuses = {loaded(free(default_rng(seed))).solve() for seed in range(100)}
    assert statuses == {"optimal", "infeasible", "unbounded"}


@pytest.mark.parametrize("family", [boxed, degenerate, free, flow])
def test_units_do_not_matter(family: Family) -> None:
    for seed in range(SEEDS):
        chance = default_rng(seed)
        plain = family(chance)
        by_row, by_column = (10 ** chance.uniform(-3, 3, size) for size in plain.matrix.shape)
        by_cost = 10 ** chance.uniform(-6, 9)
        simplex = loaded(
            Problem(
                plain.matrix * np.outer(by_row, by_column),
                plain.cost * by_column * by_cost,
                *(bounds / by_column for bounds in (plain.lower, plain.upper)),
                *(bounds * by_row for bounds in (plain.row_lower, plain.row_upper)),
            )
        )
        status, optimum = reference(plain)
        assert simplex.solve() == status or status == "unknown"
        if status == "optimal":
            check_point(plain, simplex.values() * by_column)
            assert simplex.objective() / by_cost == pytest.approx(optimum, rel=1e-7, abs=1e-7)
        if status == "infeasible":
            check_ray(plain, simplex.ray() * by_row)


def test_far_bounds_act_like_missing_ones() -> None:
    for seed in range(3 * SEEDS):
        chance = default_rng(seed)
        problem = free(chance)
        far = 10.0 ** chance.integers(12, 19)
        wide = copy.deepcopy(problem)
        wide.lower, wide.upper = np.maximum(problem.lower, -far), np.minimum(problem.upper, far)
        simplex = loaded(wide)
        status = simplex.solve()
        expected, optimum = reference(problem)
        if expected == "unbounded":
            assert (status, simplex.objective() < -1e6) == ("optimal", True)
        elif expected == "optimal":
            assert (status, simplex.objective()) == ("optimal", pytest.approx(optimum, rel=1e-7, abs=1e-6))
        elif expected == "infeasible":
            assert status == "infeasible"


def test_wild_coefficients_give_numbers_and_leave_no_damage() -> None:
    solved = 0
    for seed in range(2 * SEEDS):
        chance = default_rng(seed)
        problem = boxed(chance)
        problem.matrix *= 10.0 ** chance.integers(0, 16, problem.matrix.shape)
        centre = problem.matrix @ problem.lower
        room = 1e-3 * np.abs(problem.matrix).sum(axis=1)
        problem.row_lower, problem.row_upper = centre - room, centre + room
        simplex = loaded(problem)
        solved += simplex.solve() == "optimal" and simplex.objective() <= problem.cost @ problem.lower + 1e-6
        assert np.isfinite([*simplex.values(), *simplex.duals(), *simplex.ray(), simplex.objective()]).all()
        simplex.remove_rows(list(range(simplex.row_count())))
        assert simplex.solve() == "optimal"
        assert simplex.objective() == pytest.approx(
            least(problem.cost, problem.lower, problem.upper), abs=1e-6
        )
    assert solved >= 0.95 * 2 * SEEDS


def change_bounds(chance: Generator, problem: Problem, simplex: Simplex, root: Problem) -> None:
    """Fixes, splits or loosens some columns, as a search does."""
    values = simplex.values()
    for column in chance.integers(0, len(root.cost), chance.integers(1, 6)):
        lower, upper = root.lower[column], root.upper[column]
        middle = np.clip(np.round(np.clip(values[column], -99, 99)) + chance.integers(-1, 2), lower, upper)
        lower, upper = chance.choice([lower, middle]), chance.choice([middle, upper])
        problem.lower[column], problem.upper[column] = lower, upper
        simplex.set_bounds(column, lower, upper)


def backtrack(_: Generator, problem: Problem, simplex: Simplex, root: Problem) -> None:
    for column, (lower, upper) in enumerate(zip(root.lower, root.upper, strict=True)):
        problem.lower[column], problem.upper[column] = lower, upper
        simplex.set_bounds(column, lower, upper)


def add_rows(chance: Generator, problem: Problem, simplex: Simplex, _: Problem) -> None:
    for row in sparse_matrix(chance, int(chance.integers(1, 5)), len(problem.cost), 5):
        upper = np.floor(np.clip(row @ simplex.values(), -999, 999)) + chance.integers(-1, 3)
        assert simplex.add_row(terms_of(row), -INF, upper) == len(problem.matrix)
        problem.matrix = np.vstack([problem.matrix, row])
        problem.row_lower = np.append(problem.row_lower, -INF)
        problem.row_upper = np.append(problem.row_upper, upper)


def remove_rows(chance: Generator, problem: Problem, simplex: Simplex, _: Problem) -> None:
    takes_any = chance.random() < 0.3
    rows = [row for row in range(len(problem.matrix)) if takes_any or simplex.is_slack_basic(row)]
    rows = [row for row in rows if chance.random() < 0.3]
    simplex.remove_rows(rows)
    problem.matrix = np.delete(problem.matrix, rows, axis=0)
    problem.row_lower, problem.row_upper = (
        np.delete(problem.row_lower, rows),
        np.delete(problem.row_upper, rows),
    )


def change_row_bounds(chance: Generator, problem: Problem, simplex: Simplex, _: Problem) -> None:
    activities = np.round(np.clip(simplex.activities(), -999, 999))
    lower, upper = ranges_around(chance, activities, 2, 0.3)
    for row in chance.permutation(len(activities))[:3]:
        problem.row_lower[row], problem.row_upper[row] = lower[row], upper[row]
        simplex.set_row_bounds(row, lower[row], upper[row])


def change_costs(chance: Generator, problem: Problem, simplex: Simplex, _: Problem) -> None:
    for column in chance.integers(0, len(problem.cost), 3):
        problem.cost[column] = chance.integers(-9, 10)
        simplex.set_cost(column, problem.cost[column])


def add_column(chance: Generator, problem: Problem, simplex: Simplex, _: Problem) -> None:
    cost = float(chance.integers(-9, 10))
    assert simplex.add_column(-1, 2, cost) == len(problem.cost)
    problem.matrix = np.hstack([problem.matrix, np.zeros((len(problem.matrix), 1))])
    problem.cost = np.append(problem.cost, cost)
    problem.lower, problem.upper = np.append(problem.lower, -1), np.append(problem.upper, 2)


def try_and_return(chance: Generator, problem: Problem, simplex: Simplex, root: Problem) -> None:
    simplex.save()
    before = simplex.values(), simplex.duals(), simplex.objective()
    for change in (change_bounds, change_costs, change_bounds):
        trial = copy.deepcopy(problem)
        change(chance, trial, simplex, root)
        if (status := simplex.solve(most_pivots=int(chance.choice([2, 1000])))) != "paused":
            check(trial, simplex, status)
        simplex.restore()
        assert all(map(np.array_equal, before, (simplex.values(), simplex.duals(), simplex.objective())))


def start_solving(chance: Generator, _: Problem, simplex: Simplex, __: Problem) -> None:
    assert simplex.solve(most_pivots=int(chance.integers(0, 40))) != "failed"


CHANGES = [change_bounds] * 4 + [backtrack] * 2 + [add_rows, remove_rows, change_row_bounds]
CHANGES += [change_costs, add_column, try_and_return, start_solving]


@for_each_family
def test_warm_solves_agree_with_cold_ones(family: Family) -> None:
    for seed in range(1 + SEEDS // 5):
        chance = default_rng(seed)
        root = family(chance)
        problem, simplex = copy.deepcopy(root), loaded(root)
        for _ in range(20):
            for index in chance.integers(0, len(CHANGES), chance.integers(1, 4)):
                CHANGES[index](chance, problem, simplex, root)
            check(problem, simplex, simplex.solve())


def test_a_larger_problem_is_solved_warm_through_many_factorisations() -> None:
    for seed in range(1 + SEEDS // 40):
        chance = default_rng(seed)
        root = flow(chance, nodes=500)
        problem, simplex = copy.deepcopy(root), loaded(root)
        for change in (start_solving, change_bounds, add_rows, try_and_return, backtrack, remove_rows):
            change(chance, problem, simplex, root)
            check(problem, simplex, simplex.solve())
        assert simplex.pivots() > 300


@for_each_family
def test_pauses_give_valid_bounds_and_lose_nothing(family: Family) -> None:
    for seed in range(1 + SEEDS // 3):
        problem = family(default_rng(seed))
        whole, stepped = loaded(problem), loaded(problem)
        expected = whole.solve()
        limit = {"most_ticks": 0} if seed % 2 else {"most_pivots": 3}
        while (status := stepped.solve(**limit)) == "paused":
            bound = dual_bound(problem, stepped.duals())
            assert stepped.objective() == pytest.approx(bound, rel=1e-7, abs=1e-6)
            assert stepped.pivots() <= 2 * whole.pivots()
        assert status == expected
        check(problem, stepped, status)


@for_each_family
def test_a_cutoff_stops_the_solve_only_with_a_proof(family: Family) -> None:
    for seed in range(1 + SEEDS // 3):
        problem = family(default_rng(seed))
        status, optimum = reference(problem)
        if status != "optimal":
            continue
        simplex = loaded(problem)
        for cutoff in (optimum - 10, optimum - 0.01):
            assert simplex.solve(cutoff=cutoff) == "cut off"
            assert cutoff - 1e-7 < dual_bound(problem, simplex.duals()) <= optimum + 1e-6
        check(problem, simplex, simplex.solve(cutoff=optimum + 1e-4))


@for_each_family
def test_tableau_multipliers_single_out_their_column(family: Family) -> None:
    for seed in range(1 + SEEDS // 10):
        problem = family(default_rng(seed))
        simplex = loaded(problem)
        simplex.solve()
        basic = [column for column in range(simplex.column_count()) if simplex.is_basic(column)]
        slack = [row for row in range(simplex.row_count()) if simplex.is_slack_basic(row)]
        assert len(basic) + len(slack) == simplex.row_count()
        for column, unit in zip(basic, np.eye(len(basic)), strict=True):
            multipliers = simplex.tableau_multipliers(column)
            assert np.allclose((multipliers @ problem.matrix)[basic], unit, atol=1e-7)
            assert not multipliers[slack].any()


def test_the_same_problem_takes_the_same_ticks() -> None:
    first, second = (loaded(covering(default_rng(1))) for _ in range(2))
    assert (first.solve(), first.ticks(), first.pivots()) == (second.solve(), second.ticks(), second.pivots())
    assert np.array_equal(first.values(), second.values())


def test_crossed_bounds_are_infeasible_while_they_last() -> None:
    simplex = Simplex()
    assert (simplex.solve(), simplex.objective()) == ("optimal", 0)
    simplex.add_column(3, 2, 1)
    assert simplex.solve() == "infeasible"
    simplex.set_bounds(0, 2, 3)
    assert (simplex.solve(), simplex.objective()) == ("optimal", 2)


def test_misuse_is_an_error() -> None:
    simplex = Simplex()
    simplex.add_column(0, 1, 1)
    simplex.save()
    simplex.add_row([(0, 1)], 0, 1)
    with pytest.raises(RuntimeError, match="no saved state"):
        simplex.restore()
    with pytest.raises(IndexError):
        simplex.set_bounds(1, 0, 1)
    with pytest.raises(ValueError, match="twice"):
        simplex.add_row([(0, 1), (0, 2)], 0, 1)
    with pytest.raises(ValueError, match="not finite"):
        simplex.set_cost(0, float("nan"))
