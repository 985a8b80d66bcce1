"""The scheduler's rule, on made-up engines. Expected shares follow from its paragraph in the architecture."""

import math
from collections import Counter
from dataclasses import replace
from itertools import pairwise
from types import SimpleNamespace

import pytest

from tauten._driver.scheduler import Scheduler
from tauten._engines.protocol import Best, Engine, Report, State, Step, Unsuited
from tauten._model import tuning
from tauten._model.columns import ints
from tauten._model.errors import TautenError
from tauten._model.model import Model

SLICE = 1000
LEAST, ON_TRIAL, PROMISING = 0.02, 0.1, 0.4
WORST = 10**6


@pytest.fixture(autouse=True)
def round_numbers(monkeypatch):
    monkeypatch.setattr(tuning, "SLICE_TICKS", SLICE)
    monkeypatch.setattr(tuning, "FIRST_SLICE_TICKS", SLICE)
    monkeypatch.setattr(tuning, "TRIAL_TICKS", 0)
    monkeypatch.setattr(tuning, "TURNS_PER_RUN", 10**9)
    monkeypatch.setattr(tuning, "LEAST_SHARES", (LEAST, ON_TRIAL, PROMISING))


def made_up(name, report=lambda state: {}, steps=(), ready_from=0, is_promising=False, **attributes):
    def set_up(self):
        for step in steps:
            if step is Unsuited:
                raise Unsuited("it is made up")
            yield step

    members = {
        "name": name,
        "set_up": set_up,
        "run": lambda self, ticks, state: Report(**{"ticks": ticks, **report(state)}),
        "is_ready": lambda self, state: state.ticks >= ready_from,
        "is_promising": lambda self, state: is_promising,
    }
    return type(name, (Engine,), members | attributes)(SimpleNamespace(problem=None))


def search(name="search", dead_ends=10, bound=0, **rest):
    report = {"dead_ends": dead_ends, "lower_bound": bound}
    return made_up(name, lambda state: report, is_complete=True, is_yardstick=name == "search", **rest)


def play(engines, slices, weights=None, stalls_at=math.inf):
    """Each slice's engine, the clock at its start, and its ticks. Every solution is one better."""
    model = Model()
    [model.objective] = model.add_variables([0], [WORST]).tolist()
    scheduler, state, played = Scheduler(engines, model, weights or {}), State(0), []
    while len(played) < slices:
        state = replace(state, is_stalled=state.ticks >= stalls_at)
        engine = scheduler.choose(state)
        if scheduler.is_setting_up:
            state = State(state.ticks + scheduler.take_step(), state.best, state.lower_bound)
            continue
        report = engine.run(SLICE, state)
        best = state.best
        if report.solutions is not None:
            best = Best((best.cost if best else WORST) - 1, ints([]))
        bounds = [each for each in (state.lower_bound, report.lower_bound) if each is not None]
        after = State(state.ticks + report.ticks, best, max(bounds, default=None))
        scheduler.record(report, state, after)
        played.append((engine.name, state.ticks, report.ticks))
        state = after
    return played


def shares(played, unit="search"):
    spent = Counter()
    for name, _, ticks in played:
        spent[name] += ticks
    return {name: pytest.approx(ticks / spent[unit], rel=0.06) for name, ticks in spent.items()}


def start_of(played, name):
    return next(clock for engine, clock, _ in played if engine == name)


def test_an_engine_that_gains_nothing_has_its_least_share():
    engines = [search(), made_up("idle"), made_up("likely", is_promising=True)]
    assert shares(play(engines, 5000)) == {"search": 1, "idle": LEAST, "likely": PROMISING}


def test_a_trial_comes_sooner_than_the_least_share_would_and_then_ends(monkeypatch):
    monkeypatch.setattr(tuning, "TRIAL_TICKS", 3 * SLICE)
    played = play([search(), made_up("new")], 200)
    starts = [place for place, (name, _, _) in enumerate(played) if name == "new"]
    assert [later - earlier for earlier, later in pairwise(starts[:5])] == pytest.approx(
        [1 / ON_TRIAL + 1] * 2 + [1 / LEAST + 1] * 2, abs=1
    )


def test_set_up_is_waited_for_and_charged_and_a_shared_step_only_once():
    step = [Step("copy", 20 * SLICE)]
    first, second = (made_up(name, steps=step, is_promising=True) for name in ("first", "second"))
    played = play([search(), first, second], 100)
    assert start_of(played, "first") == pytest.approx(21 * SLICE / PROMISING + 20 * SLICE, abs=2 * SLICE)
    assert played[-1][1] == (99 + 20) * SLICE and start_of(played, "second") < 80 * SLICE


def test_a_short_run_sets_up_nothing_costly():
    def never(self):
        yield Step("costly", 100 * SLICE)
        raise AssertionError

    assert shares(play([made_up("costly", is_promising=True, set_up=never), search()], 200)) == {"search": 1}


@pytest.mark.parametrize(
    ("dead_ends", "bound", "expected"),
    [(500, 0, 0.25), (2000, 0, 4), (125, WORST // 2, 4), (10**6, 0, 12), (1, 0, LEAST)],
)
def test_a_complete_search_earns_by_its_speed_and_its_own_bound(monkeypatch, dead_ends, bound, expected):
    """Half the gap makes up for sixteen times fewer dead ends."""
    monkeypatch.setattr(tuning, "GAP_EXPONENT", 4)
    monkeypatch.setattr(tuning, "MOST_SHARE", 12)
    played = play([search(dead_ends=1000), search("other", dead_ends, bound)], 5000)
    assert shares(played[1000:])["other"] == expected


def test_a_promising_search_leads_until_there_is_a_gap_to_judge_it_by():
    finder = made_up(
        "finder", lambda state: {} if state.best else {"solutions": ints([[0]])}, ready_from=10**6
    )
    played = play([search(dead_ends=1000), search("slow", 1, is_promising=True), finder], 9000)
    assert shares(played[:1000])["slow"] == tuning.PROMISED_SHARE
    assert shares(played[5000:])["slow"] == PROMISING


def test_an_assistants_share_is_in_units_of_its_searchs():
    other = search("other", 2000)
    assistant = made_up("assistant", is_promising=True, assists=type(other))
    played = play([search(dead_ends=1000), other, assistant], 5000)
    assert shares(played[1000:], "other")["assistant"] == PROMISING


def test_better_solutions_earn_turns_which_fade_when_they_stop():
    def report(state):
        return {"solutions": ints([[0]])} if state.ticks < 300 * SLICE else {}

    played = play([search(), made_up("finder", report)], 30_000)
    assert shares(played[200:300])["finder"].expected > 2
    assert shares(played[20_000:])["finder"] == LEAST


def test_a_rising_bound_earns_by_the_part_of_the_gap_that_it_closes():
    def raising(step):
        return lambda state: {"lower_bound": min((state.lower_bound or 0) + step, WORST)}

    quick, creeping = (play([search(), made_up("bound", raising(step))], 500) for step in (2000, 1))
    assert shares(creeping)["bound"].expected < 1.1 * LEAST < shares(quick)["bound"].expected / 5


def test_an_engine_that_knows_its_cost_waits_for_a_quarter_of_it_and_then_has_every_turn():
    played = play([search(), made_up("sure", ticks_to_finish=400 * SLICE)], 300)
    assert [name for name, _, _ in played] == ["search"] * 100 + ["sure"] * 200


def test_an_overrun_is_paid_back_and_a_long_wait_earns_only_one_turn():
    greedy = made_up("greedy", lambda state: {"ticks": 10 * SLICE}, is_promising=True)
    assert shares(play([search(), greedy], 5000))["greedy"] == PROMISING
    late = made_up("late", ready_from=1000 * SLICE, is_promising=True)
    assert shares(play([search(), late], 1140)[1000:])["late"] == PROMISING


def test_a_role_multiplies_a_share():
    idle = made_up("idle")
    assert shares(play([search(), idle], 2000, {type(idle): 25}))["idle"] == 25 * LEAST


def test_turns_lengthen_with_the_run(monkeypatch):
    monkeypatch.setattr(tuning, "TURNS_PER_RUN", 10)
    names = [name for name, _, _ in play([search(), made_up("other", is_promising=True)], 2000)]
    assert sum(a != b for a, b in pairwise(names[1000:])) < 10


def test_an_unsuited_engine_is_dropped_and_none_at_all_is_an_error():
    unsuited = [made_up("at once", steps=[Unsuited]), made_up("later", steps=[Step("look", SLICE), Unsuited])]
    assert shares(play([search(), *unsuited], 500)) == {"search": 1}
    with pytest.raises(TautenError, match="no engine"):
        play(unsuited, 1)


def test_a_leader_has_the_promised_share_and_holds_a_faster_search_to_one():
    engines = [search(), search("fast", dead_ends=1000), made_up("leader", leads=lambda self, state: True)]
    assert shares(play(engines, 3000)[1000:]) == {"search": 1, "fast": 1, "leader": tuning.PROMISED_SHARE}


def test_a_search_earns_nothing_for_a_bound_that_a_specialist_has_too():
    specialist = made_up("specialist", lambda state: {"lower_bound": WORST // 2}, is_specialist=True)
    played = play([search(), search("tight", bound=WORST // 2), specialist], 4000)
    assert shares(played[1000:])["tight"] == 1


def slow_search(report):
    """Its speed earns it nothing beside a search with a million dead ends a slice."""
    return made_up("slow", lambda state: {"lower_bound": 0, **report(state)}, is_complete=True)


def share_of_slow(report, first=500, last=2000):
    return shares(play([search(dead_ends=10**6), slow_search(report)], last)[first:])["slow"].expected


def test_a_slow_search_earns_by_how_much_narrower_its_gap_is():
    same, half, quarter = (
        share_of_slow(lambda state, gap=gap: {"lower_bound": WORST - gap}, 2000, 4000)
        for gap in (WORST, WORST // 2, WORST // 4)
    )
    assert same < 2 * LEAST and 0.5 < half < quarter / 1.5


def test_a_slow_search_earns_while_its_bound_rises():
    """Its gap stays too wide to earn it as much."""
    rising = share_of_slow(lambda state: {"lower_bound": state.ticks // 20}, 1000)
    assert rising > 1.5 * share_of_slow(lambda state: {"lower_bound": WORST // 10}, 1000)


@pytest.mark.parametrize("is_complete", [False, True])
def test_finishing_parts_of_a_tree_earns_turns_which_fade_when_that_stops(is_complete):
    def report(state):
        return {"finished": 0.01 * (state.ticks < 500 * SLICE)}

    played = play([search(dead_ends=10**6), made_up("plain", report, is_complete=is_complete)], 15_000)
    assert shares(played[300:500])["plain"].expected > 1
    assert shares(played[12_000:])["plain"].expected < 2 * LEAST


def test_an_engine_that_may_prove_counts_as_promising_once_the_run_has_stalled():
    engines = [search(), made_up("prover", may_prove=lambda self: True), made_up("idle")]
    played = play(engines, 6000, stalls_at=3000 * SLICE)
    assert shares(played[:3000]) == {"search": 1, "prover": LEAST, "idle": LEAST}
    assert shares(played[3000:]) == {"search": 1, "prover": PROMISING, "idle": LEAST}
