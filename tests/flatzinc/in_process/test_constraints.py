import os

import pytest

from tauten._kernel import CHECKED
from tauten._model import tuning
from tauten._model.options import OPTIONS
from tauten_flatzinc._predicates import PREDICATES
from tests.flatzinc.in_process.harness import SEEDS, RandomModel, mixed_model, solve
from tests.flatzinc.in_process.meanings import MEANINGS

LEARNING = ("on", "off")
FIXED_OPTIONS = ("learning", "eliminate")


def random_settings(model):
    varied = [o for o in OPTIONS if o.choices and o.name not in FIXED_OPTIONS and model.random.random() < 0.3]
    return {"free_search": model.random.random() < 0.3} | {
        o.name: model.random.choice(o.choices) for o in varied
    }


def test_every_predicate_has_a_meaning():
    assert set(MEANINGS) == set(PREDICATES)


@pytest.mark.parametrize("key", sorted(MEANINGS), ids=lambda key: f"{key[0]}-{key[1]}")
def test_one_constraint_has_the_solutions_of_its_meaning(key):
    for seed in range(SEEDS):
        model = RandomModel(f"{key}{seed}")
        model.add(key)
        expected = model.solutions()
        for learning in LEARNING:
            text = model.text()
            found, _ = solve(text, expected, learning=learning, seed=seed, **random_settings(model))
            assert sorted(found) == expected, text


@pytest.mark.parametrize("batch", range(4))
def test_mixed_constraints_enumerate_project_and_optimise(batch):
    for seed in range(SEEDS):
        model = mixed_model(f"{batch}-{seed}")
        expected = model.solutions()
        if not model.variables:
            continue
        shown = [x.index for x in model.variables if model.random.random() < 0.6]
        projected = sorted({tuple(solution[i] for i in shown) for solution in expected})
        objective = model.random.choice(model.variables)
        for learning in LEARNING:
            text = model.text()
            found, _ = solve(text, expected, shown, learning=learning, **random_settings(model))
            assert sorted(found) == projected, text
            for goal, sign in (("minimize", 1), ("maximize", -1)):
                text = model.text(f"{goal} {objective}")
                found, _ = solve(text, expected, learning=learning, **random_settings(model))
                costs = [sign * row[-1] for row in found]
                assert {row[:-1] for row in found} <= set(expected), text
                assert costs == sorted(set(costs), reverse=True), text
                assert costs[-1] == min(sign * solution[objective.index] for solution in expected), text


def test_the_build_is_the_one_asked_for():
    assert ("TAUTEN_EXPECT_CHECKED" in os.environ) == CHECKED


@pytest.mark.skipif(not CHECKED, reason="only the checked build audits explanations")
def test_the_audit_objects_to_an_explanation_that_rules_out_a_solution():
    text = "var 1..3: x; var 1..3: y; constraint int_ne(x,y); solve satisfy;"
    _, kernel = solve(text, [(1, 2)], learning="on")
    assert kernel.explanations_checked() > 0
    with pytest.raises(RuntimeError, match="rules out a solution"):
        solve(text, [(1, 1)], learning="on")


def test_bin_packing_without_literals_has_the_solutions_of_its_meaning(monkeypatch):
    monkeypatch.setattr(tuning, "MOST_VALUE_LITERALS", 0)
    for seed in range(4 * SEEDS):
        model = RandomModel(f"packed {seed}")
        model.add(("tauten_bin_packing_load", 4))
        expected, text = model.solutions(), model.text()
        assert sorted(solve(text, expected, learning=LEARNING[seed % 4 == 0])[0]) == expected, text
