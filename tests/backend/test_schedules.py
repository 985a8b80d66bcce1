"""The view of a schedule, its rows and its searches, against brute force."""

from random import Random

import numpy as np
import pytest

from tauten import _kernel
from tauten._driver.solve import Solve
from tauten._engines.schedules.search import tables_of
from tauten._model import tuning
from tauten._model.annotations import StatedSearch
from tauten._model.deadline import lookout
from tauten._model.options import Settings
from tauten._model.query import Query
from tauten._structure.schedule.incompatible import with_hidden_machines
from tauten._structure.schedule.loads import Loads
from tauten._structure.schedule.textbook import Textbook
from tauten_comparisons._fuzzing.hurry import run_hurried
from tests.backend.shops import Shop, flatzinc, least_makespan, makespan, random_shop, schedule_of
from tests.flatzinc.in_process.printed import COMPLETE, parse

FEATURES = [
    *("", "modes", "set-ups", "closed", "deadlines", "waits", "modes budget", "weights"),
    *("project", "project weights", "project modes budget", "project closed waits"),
    *("modes deadlines weights", "modes set-ups closed deadlines waits budget"),
]
ENGINES = {"ticksOfScheduleSearch", "ticksOfScheduleBound"}


def textbook_optimum(schedule):
    schedule = with_hidden_machines(schedule)
    model = Textbook(schedule, Loads(schedule)).model
    solve = Solve(model, StatedSearch(), Settings(specialists="off", eliminate="off"), Query.usual(model))
    list(solve.slices())
    assert solve.complete and solve.objective is not None
    return solve.objective if schedule.goal is None else schedule.cost_at(solve.objective)


def solved(text, *flags):
    printed = parse(run_hurried(text.encode(), ["-s", *flags]))
    assert printed.status == COMPLETE
    return printed.values("cost")[-1], ENGINES & printed.statistics.keys()


def one_machine(*lengths, **rest):
    return Shop([[(0, length, 0)] for length in lengths], **rest)


def project(lengths, demands, capacity, **rest):
    unordered = {(a, b): None for a in range(len(lengths)) for b in range(a + 1, len(lengths))}
    return one_machine(*lengths, setups=unordered, demands=demands, capacity=capacity, **rest)


@pytest.mark.parametrize("features", FEATURES)
def test_the_view_has_the_optimum_and_its_search_finds_such_a_plan(features):
    for seed in range(3):
        shop = random_shop(seed, *features.split())
        schedule = schedule_of(shop.text())
        assert textbook_optimum(schedule) == shop.optimum
        search = _kernel.Evolution(tables_of(schedule), seed, tuning.for_kernel(), lookout())
        for _ in range(100):
            search.run(100_000)
            options, times, violation, cost = search.best()
            if not violation and schedule.constant + cost <= shop.optimum:
                break
        assert (violation, schedule.constant + cost) == (0, shop.optimum)
        # The plans that have these options and these starts.
        choices, is_start = schedule.choices, np.isin(schedule.variables, range(2, 6))
        variables = np.concatenate([choices.variables[options], schedule.variables[is_start]])
        values = np.concatenate([choices.values[options], times[is_start]])
        assert shop.optimum in shop.plans[-1, (values == shop.plans[variables].T).all(axis=1)]


@pytest.mark.parametrize("seed", range(12))
def test_the_searches_on_a_flow_shop_reach_the_optimum(seed):
    random = Random(seed)
    jobs, machines = 1 + seed % 6, random.randint(1, 4)
    lengths = np.array([[random.randint(0, 9) for _ in range(machines)] for _ in range(jobs)])
    optimum = least_makespan(lengths.tolist())
    greedy = _kernel.IteratedGreedy(lengths, seed, tuning.for_kernel(), lookout())
    greedy.run(100_000)
    tree = _kernel.FlowShopTree(lengths, lookout())
    tree.aim_at(optimum - 1)
    assert tree.run(10**7) and not len(tree.best())
    tree.aim_at(int(lengths.sum()))
    assert tree.run(10**7) and tree.target() == optimum - 1
    for order in greedy.best(), tree.best():
        assert sorted(order) == list(range(jobs)) and makespan(lengths, order) == optimum


@pytest.mark.parametrize(
    ("family", "features"),
    [
        ("windows", ["modes deadlines"]),
        ("loads", ["modes", "modes budget", "project modes", "modes set-ups"]),
        ("completions", ["weights", "project weights", "closed weights"]),
    ],
)
def test_each_family_of_rows_holds_in_every_plan(family, features, monkeypatch):
    for other in {"windows", "loads", "completions"} - {family}:
        monkeypatch.setattr(Loads, f"_add_{other}", lambda *_: None)
    count = 0
    for shop in (random_shop(seed, *each.split()) for each in features for seed in range(6)):
        schedule = with_hidden_machines(schedule_of(shop.text()))
        loads, choices = Loads(schedule), schedule.choices
        times = shop.plans[schedule.variables]
        is_taken = shop.plans[choices.variables] == choices.values[:, None]
        assert (loads.earliest <= times.T).all() and loads.least_cost <= shop.optimum
        for row in loads.rows:
            assert (row.amounts @ is_taken[row.options] + row.factors @ times[row.nodes] <= row.bound).all()
        count += len(loads.rows)
    assert count


@pytest.mark.parametrize(("origin", "unit"), [(0, 1), (1_700_000_000, 86_400), (0, 10**8)])
@pytest.mark.parametrize(
    ("shop", "by_hand"),
    [
        # A head of 2, a load of 9 and a tail of 1.
        (
            Shop([[(1, 2, 0)], [(0, 4, 0)], [(0, 5, 0)], [(2, 1, 0)]], arcs=[(0, 1), (0, 2), (1, 3), (2, 3)]),
            12,
        ),
        # Four tasks of 3 on either of two machines.
        (Shop([[(0, 3, 0), (1, 3, 0)]] * 4), 6),
        # An energy of 24 in a capacity of 4.
        (project([3, 3, 3, 3], [2, 2, 2, 2], 4), 6),
        # No two of the first three fit side by side.
        (project([3, 3, 3, 1], [3, 3, 3, 1], 5), 9),
    ],
)
def test_the_bound_is_the_one_by_hand(shop, by_hand, origin, unit):
    schedule = with_hidden_machines(schedule_of(shop.text(origin, unit)))
    assert Loads(schedule).least_cost == origin + unit * by_hand


def test_a_window_and_an_order_by_ratio_give_the_rows_by_hand():
    # Both tasks that are due at 5 would take 3 of it on the first machine.
    shop = Shop([[(0, 3, 0), (1, 3, 0)]] * 3, deadlines={0: 5, 1: 5})
    schedule = schedule_of(shop.text())
    choices = schedule.choices
    rows = [row for row in Loads(schedule).rows if not row.factors.any()]
    assert [(row.amounts.tolist(), row.bound) for row in rows] == [([3, 3], 5)] * 2
    assert all(len(set(choices.values[row.options])) == 1 for row in rows)
    # With the shortest first, the starts are 0, 1 and 3. Any order has 1 * 0 + 2 * 1 + 4 * 3 by length.
    rows = Loads(schedule_of(one_machine(1, 2, 4, weights=[1, 1, 1]).text())).rows
    found = [(sorted(row.factors.tolist()), row.bound) for row in rows]
    assert ([-1, -1, -1], -4) in found and ([-8, -4, -2], -28) in found


def test_a_large_job_shop_has_at_least_its_machine_load():
    random, jobs, machines = Random(0), range(200), range(10)
    lengths = [[random.randint(1, 99) for _ in machines] for _ in jobs]
    rows = [
        f"tauten_disjunctive({[f's{j}_{k}' for j in jobs]}, {[lengths[j][k] for j in jobs]})"
        for k in machines
    ]
    for j in jobs:
        route = random.sample(machines, len(machines))
        for k, later in zip(route, [*(f"s{j}_{k}" for k in route[1:]), "cost"], strict=True):
            rows.append(f"int_lin_le([1, -1], [s{j}_{k}, {later}], {-lengths[j][k]})")
    names = ["cost", *(f"s{j}_{k}" for j in jobs for k in machines)]
    schedule = schedule_of(flatzinc(dict.fromkeys(names, "0..200000"), rows))
    assert Loads(schedule).least_cost >= np.sum(lengths, axis=0).max()


@pytest.mark.parametrize(
    ("shop", "as_a_machine"),
    [
        (one_machine(0, 3, 0, 4, arcs=[(0, 1)], demands=[1] * 4, capacity=1, closed=range(1, 3)), None),
        (one_machine(2, 3, 4, 1, setups={(1, 2): -2, (2, 0): -4}), 10),
        (one_machine(2, 3, 4, 1, least_product=45), 10),
        (one_machine(2, 3, 4, 1, setups={(1, 2): None}), 10),
    ],
    ids=["zero durations", "an asymmetric disjunction", "a start used elsewhere", "a missing pair"],
)
def test_what_only_looks_like_a_machine_has_the_right_answer(shop, as_a_machine):
    assert textbook_optimum(schedule_of(shop.text())) <= shop.optimum != as_a_machine
    assert solved(shop.text()) == (shop.optimum, ENGINES)


@pytest.mark.parametrize(("unit", "weight"), [(3600, 1), (1, 10**7), (10**9, 1000), (60, 10**8)])
def test_large_times_and_weights_scale_the_optimum(unit, weight):
    shop, origin = random_shop(0, "modes", "set-ups", "closed", "weights"), 1_700_000_000
    optimum = weight * (origin * sum(shop.weights) + unit * shop.optimum)
    assert solved(shop.text(origin, unit, weight))[0] == optimum


def test_an_option_may_raise_a_cost_that_belongs_to_no_choice():
    # Only the first mode fits, and it forfeits the bonus. So the cost is 2 + 3 + 4, and its price of 1.
    domains = dict.fromkeys(["a", "b", "c", "last"], "0..12")
    domains |= {"mode": "1..3", "length": "2..30", "price": "0..1", "rush": "bool"}
    rows = [
        *("array_int_element(mode, [2, 20, 30], length)", "array_int_element(mode, [1, 0, 0], price)"),
        *("int_eq_reif(mode, 1, rush)", "int_le_imp(bonus, 0, rush)"),
        *("tauten_disjunctive([a, b, c], [length, 3, 4])", "int_lin_le([1, 1, -1], [a, length, last], 0)"),
        *("int_lin_le([1, -1], [b, last], -3)", "int_lin_le([1, -1], [c, last], -4)"),
        "int_lin_eq([1, 1, -1, -1], [last, price, bonus, cost], 0)",
    ]
    text = flatzinc(domains | {"bonus": "0..100000", "cost": "-100000..100"}, rows)
    assert textbook_optimum(schedule_of(text)) == 10


def test_a_lag_that_the_reader_made_up_is_no_choice():
    # The places are quotients of numbers too wide to be choices, and the lags from `a` to `b` are 0 or 1.
    first, second, places = ([f"{name}{k}" for k in range(3)] for name in "abp")
    domains, rows = {"cost": "0..30"}, [f"tauten_disjunctive({second}, [2, 2, 2])"]
    for k in range(3):
        domains |= {f"n{k}": "0..39999", f"p{k}": "1..3"} | {f"{name}{k}": "0..20" for name in "abxy"}
        rows += [
            f"array_var_int_element(p{k}, {first}, x{k})",
            f"array_var_int_element(p{k}, {second}, y{k})",
        ]
        rows += [f"int_lin_le([1, -1], [a{k}, b{k}], {-(k % 2)})", f"int_lin_le([1, -1], [b{k}, cost], -2)"]
        rows += [f"int_div(n{k}, 10000, p{k})", f"int_lt(x{k - 1}, x{k})", f"int_lt(y{k - 1}, y{k})"][
            : 1 + 2 * k
        ]
    text = flatzinc(domains, [*rows, f"fzn_all_different_int({places})"])
    assert schedule_of(text).choices.variables.max() < 2 + len(domains)
    assert solved(text)[0] == 6


def test_specialists_can_be_kept_out():
    shop = random_shop(0, "modes", "set-ups")
    assert solved(shop.text()) == (shop.optimum, ENGINES)
    assert solved(shop.text(), "--specialists", "off") == (shop.optimum, set())
