"""Neighbourhood search and core-guided search, given turns from the start, against brute force."""

import itertools
import random
from collections import Counter

import pytest

from tauten._engines import cores
from tauten._engines.neighbourhoods import adaptive, stated
from tauten._model import tuning
from tests.backend.turns import hurry
from tests.flatzinc.in_process.harness import SEEDS
from tests.flatzinc.in_process.printed import COMPLETE, run

SEARCH_ONLY = ("-f", "-i", "--eliminate", "off", "--singleton", "off")


@pytest.fixture
def turns(monkeypatch):
    hurry(monkeypatch, 300)
    monkeypatch.setattr(tuning, "STEP_TICKS", 200)
    taken = Counter()
    for owner, name in (
        (cores.Cores, "_merge"),
        (stated.StatedNeighbourhoods, "_kept"),
        (adaptive.Neighbourhoods, "_start"),
    ):
        original = getattr(owner, name)
        monkeypatch.setattr(owner, name, lambda *a, f=original, name=name: (taken.update([name]), f(*a))[1])
    return taken


def weighted_cover(seed, annotation=""):
    """A model and its optimum."""
    return cover_and_solutions(seed, annotation)[:2]


def cover_and_solutions(seed, annotation):
    chance = random.Random(seed)
    count, goal = 7, chance.choice(("minimize", "maximize"))
    weights = [chance.choice((-5, -2, 1, 1, 3, 8)) for _ in range(count)]
    rows = [
        (chance.sample(range(count), 3), chance.choices((-1, 1, 2), k=3), chance.randint(1, 3))
        for _ in range(7)
    ]
    # With a row against each direction of each variable, presolve finds no value dominated.
    rows += [(range(count), [1] * count, 2 * count - 2), (range(count), [-1] * count, -2)]
    solutions = [
        (*x, sum(map(int.__mul__, weights, x)) + 4)
        for x in itertools.product(range(3), repeat=count)
        if all(
            sum(a * x[i] for i, a in zip(scope, factors, strict=True)) <= most
            for scope, factors, most in rows
        )
    ]
    names = ",".join(f"x{i}" for i in range(count))
    text = "".join(f"var 0..2: x{i};" for i in range(count)) + "var -200..200: cost :: output_var;"
    for scope, factors, most in rows:
        text += f"constraint int_lin_le({factors},[{','.join(f'x{i}' for i in scope)}],{most});"
    text += f"constraint int_lin_eq({[*weights, -1]},[{names},cost],-4);"
    optimum = (min if goal == "minimize" else max)(solution[-1] for solution in solutions)
    return text + f"solve {annotation.format(names)} {goal} cost;", optimum, solutions


def test_the_optimum_is_proved_whichever_search_finds_it(turns):
    for seed in range(SEEDS):
        text, optimum = weighted_cover(seed)
        printed = run(text, *SEARCH_ONLY, "-r", str(seed))
        costs = printed.values("cost")
        assert (costs[-1], printed.status) == (optimum, COMPLETE), seed
        assert costs == sorted(set(costs), reverse="minimize" in text)
    assert turns["_merge"] and turns["_start"]


def test_relax_and_reconstruct_searches_neighbourhoods_and_stays_complete(turns):
    for seed in range(10):
        annotation = (
            ":: int_search([{0}],input_order,indomain_min,complete) :: relax_and_reconstruct([{0}],70)"
        )
        text, optimum = weighted_cover(seed, annotation)
        printed = run(text, *SEARCH_ONLY[2:])
        assert (printed.values("cost"), printed.status) == ([optimum], COMPLETE)
    assert turns["_kept"] and not turns["_merge"]


def test_one_seed_gives_one_search(turns):
    text, _ = weighted_cover(3)
    first, second = (run(text, *SEARCH_ONLY, "-s") for _ in range(2))
    assert (first.solutions, first.statistics["workTicks"]) == (
        second.solutions,
        second.statistics["workTicks"],
    )


ANNOTATED = ":: int_search([{0}],input_order,indomain_min,complete)"


def improving_in_order(text, solutions):
    sign, costs = 1 if "minimize" in text else -1, []
    for *_, cost in solutions:
        costs += [cost] * (not costs or sign * cost < sign * costs[-1])
    return costs


@pytest.mark.parametrize("flags", [(), ("--eliminate", "off", "--singleton", "off")])
def test_a_strict_annotation_makes_every_decision(turns, monkeypatch, flags):
    monkeypatch.setattr(tuning, "ANNOTATION_LEAD", 300)
    for seed in range(10):
        text, _, solutions = cover_and_solutions(seed, ANNOTATED)
        printed = run(text, "-i", "--annotations", "strict", *flags)
        assert (printed.values("cost"), printed.status) == (improving_in_order(text, solutions), COMPLETE)
    assert not turns


def test_a_leading_annotation_goes_first_and_then_takes_turns(turns, monkeypatch):
    cases = [cover_and_solutions(seed, ANNOTATED) for seed in range(10)]
    for text, _, solutions in cases:
        assert run(text, *SEARCH_ONLY[1:]).values("cost") == improving_in_order(text, solutions)
    assert not turns
    monkeypatch.setattr(tuning, "ANNOTATION_LEAD", 400)
    for flags, (text, optimum, _) in itertools.product((SEARCH_ONLY[1:], ("-i",)), cases):
        printed = run(text, *flags)
        assert (printed.values("cost")[-1], printed.status) == (optimum, COMPLETE)
    assert turns["_start"] and turns["_merge"]


def test_a_costly_set_up_does_not_use_up_the_lead(turns, monkeypatch):
    monkeypatch.setitem(tuning.SETUP_TICKS_PER_ARGUMENT, "kernel", tuning.ANNOTATION_LEAD)
    for seed in range(10):
        text, _, solutions = cover_and_solutions(seed, ANNOTATED)
        assert run(text, *SEARCH_ONLY[1:]).values("cost") == improving_in_order(text, solutions)
    assert not turns


def test_an_annotation_leads_to_the_end_of_an_enumeration(turns, monkeypatch):
    monkeypatch.setattr(tuning, "ANNOTATION_LEAD", 300)
    text, _, solutions = cover_and_solutions(0, ANNOTATED)
    text = text.replace(";var", " :: output_var;var").rpartition(")")[0] + ") satisfy;"
    printed = run(text, "-a")
    assert [tuple(map(int, each.values())) for each in printed.solutions] == solutions
