"""A hint that is nearly a solution."""

import itertools

import numpy as np
import pytest

import tauten
import tauten_flatzinc
from tauten._engines.repair import Repair
from tauten._model import tuning
from tauten_comparisons._fuzzing.hurry import HURRIED
from tests.flatzinc.in_process.printed import run


def planted_roster(staff=24, days=28):
    """Each works five days and rests two, from a day of their own. Every rule but the cover is about one."""
    model = tauten.Model()
    works = model.boolean((staff, days), name="works")
    old = (np.arange(days) + np.arange(staff)[:, None]) % 7 < 5
    model.add(works[:, day : day + 7].sum(axis=1) <= 6 for day in range(days - 6))
    model.add([works.sum(axis=1) >= 20, works[:, 1:-1] <= works[:, :-2] + works[:, 2:]])
    model.add(works.sum(axis=0) >= old.sum(axis=0) - 1)
    return model, works, old


@pytest.mark.parametrize("has_objective", [False, True])
def test_the_first_solution_is_near_the_hint(has_objective, tmp_path):
    model, works, old = planted_roster()
    model.add(works[0, 21:26] == 0)
    if has_objective:
        model.minimize(works.sum())
    first = (
        next(model.solutions(hint=[(works, old)]))
        if has_objective
        else model.solve(hint=[(works, old)]).solution
    )
    assert 5 <= (first[works] != old).sum() <= 28
    tauten_flatzinc.write(model, path := tmp_path / "m.fzn")
    values = str(old.ravel().tolist()).lower()
    printed = run(path.read_text().replace("solve", f"solve :: warm_start(works, {values})"), "-n", "1")
    changed = (
        np.array(printed.solutions[0]["works"].partition("[")[2].rstrip("])").split(", ")) == "true"
    ) != old.ravel()
    assert 5 <= changed.sum() <= 28


def test_an_enumeration_starts_at_its_hint():
    model = tauten.Model()
    x = model.integer(0, 3, 3)
    model.add_all_different(x)
    listed = [tuple(each[x]) for each in model.solutions(hint=[(x, [2, 0, 3])])]
    assert listed[0] == (2, 0, 3) and sorted(listed) == list(itertools.permutations(range(4), 3))


def test_repair_never_changes_an_answer(monkeypatch):
    for name, value in (HURRIED | {"BRIEF_FAILURES": 1, "NEIGHBOURHOOD_FAILURES": 1}).items():
        monkeypatch.setattr(tuning, name, value)
    used = set()
    for name in ("_assume", "_free_neighbours"):
        method = getattr(Repair, name)
        monkeypatch.setattr(Repair, name, lambda *a, f=method: (used.add(f), f(*a))[1])
    rows = np.array(list(itertools.product(range(3), repeat=8)))
    for seed in range(40):
        chance, model = np.random.default_rng(seed), tauten.Model()
        x, costs, factors = model.integer(0, 2, 8), chance.integers(-9, 9, 8), chance.integers(-3, 5, (3, 8))
        sides = factors @ rows[chance.integers(len(rows))] + seed % 2
        model.add(factors @ x == sides)
        model.minimize(costs @ x)
        result = model.solve(hint=[(x, chance.integers(3, size=8))], eliminate="off")
        reached = rows[(rows @ factors.T == sides).all(axis=1)] @ costs
        assert result.status.name == ("OPTIMAL" if len(reached) else "UNSATISFIABLE")
        assert not len(reached) or result.solution.objective == reached.min()
    assert len(used) == 2
