"""Frames against brute force, and the parts from which neighbourhoods are made."""

import itertools
import random

import numpy as np

from tauten._engines.bandit import Bandit
from tauten._engines.kernel.turn import Outcome
from tauten._engines.neighbourhoods.layers import chained
from tauten._engines.neighbourhoods.walk import Walk
from tauten._engines.protocol import Best
from tauten._model.columns import ints
from tauten_flatzinc._arguments import FIRST_VARIABLE
from tests.flatzinc.in_process.harness import SEEDS, solve


def fits(starts, durations, demands, capacity):
    tasks = list(zip(starts, durations, demands, strict=True))
    return all(sum(r for s, d, r in tasks if s <= time < s + d) <= capacity for time in starts)


def project(seed):
    """Four starts, their durations, and an end that two or more tasks come before."""
    chance = random.Random(seed)
    durations, demands = ([chance.randint(1, 2) for _ in range(4)] for _ in range(2))
    lags = {i: chance.randint(0, 1) for i in chance.sample(range(4), chance.randint(2, 4))}
    text = "".join(f"var 0..5: s{i};" for i in range(4)) + "".join(
        f"var {d}..{d}: d{i};" for i, d in enumerate(durations)
    )
    text += f"var 0..7: end; constraint tauten_cumulative([s0,s1,s2,s3],[d0,d1,d2,d3],{demands},2);"
    text += "".join(
        f"constraint int_lin_le([1,-1],[s{i},end],{-durations[i] - lag});" for i, lag in lags.items()
    )
    solutions = [
        (*starts, *durations, end)
        for starts in itertools.product(range(6), repeat=4)
        if fits(starts, durations, demands, 2)
        for end in range(max(starts[i] + durations[i] + lag for i, lag in lags.items()), 8)
    ]
    return text + "solve minimize end;", solutions


def test_each_frame_gives_its_own_optimum_whatever_came_before():
    for seed in range(SEEDS // 2):
        chance, (text, solutions) = random.Random(seed), project(seed)
        kernel = solve(text, solutions, is_run=False)[1]
        kernel.prepare_sequences(np.arange(8) + FIRST_VARIABLE)
        for _ in range(12):
            base, ceiling = chance.choice(solutions), chance.randint(4, 7)
            kept, (first, second, changed) = (
                chance.sample(range(4), chance.randint(0, 2)),
                chance.sample(range(4), 3),
            )
            inside = [
                x[8]
                for x in solutions
                if all(x[i] == base[i] for i in kept) and x[first] + x[4 + first] <= x[second]
                if x[8] <= ceiling and x[changed] != base[changed]
            ]
            kernel.set_assumptions(ints([changed + FIRST_VARIABLE]), ints([3]), ints([base[changed]]), False)
            sequence = ints([first, 4 + first, second]) + FIRST_VARIABLE
            kernel.enter_frame(ints(kept) + FIRST_VARIABLE, ints([base[i] for i in kept]), sequence, ceiling)
            outcome, count, values = kernel.run(10**9, 10**9)
            costs = values.reshape(count, -1)[:, 8 + FIRST_VARIABLE].tolist() if count else []
            assert costs[-1:] == sorted(inside)[:1], seed
            if outcome == Outcome.EXHAUSTED:
                assert costs[-1] == min(x[8] for x in solutions)
                break


def test_what_follows_several_tasks_waits_for_all_their_work():
    text = "".join(f"var 0..50: s{i};" for i in range(5)) + "var 0..99: end;"
    text += "constraint tauten_cumulative([s0,s1,s2,s3,s4],[4,4,4,4,9],[1,1,1,1,1],2);"
    text += "".join(f"constraint int_lin_le([1,-1],[s{i},end],-5);" for i in range(4))
    kernel = solve(text + "solve satisfy;", [], is_run=False, singleton="off")[1]
    assert kernel.propagate(10**9) and kernel.domain(5 + FIRST_VARIABLE) == [[4 * 4 // 2 + 1, 99]]
    for seed in range(SEEDS // 4):
        text, solutions = project(seed)
        assert sorted(solve(text.replace("minimize end", "satisfy"), solutions, adapt="off")[0]) == solutions


def test_any_schedule_that_keeps_the_chains_fits_the_resource():
    for seed in range(SEEDS):
        chance = random.Random(seed)
        durations, demands = ([chance.randint(low, 3) for _ in range(4)] for low in (0, 1))
        schedules = list(itertools.product(range(5), repeat=4))
        fitting = [starts for starts in schedules if fits(starts, durations, demands, 4)]
        if not fitting:
            continue
        given = chance.choice(fitting)
        arcs = chained(np.arange(12).reshape(3, 4), 4, ints([*given, *durations, *demands])).tolist()
        keeping = {x for x in schedules if all(x[a] + durations[d - 4] <= x[b] for a, d, b in arcs)}
        assert given in keeping and keeping <= set(fitting), seed


def test_the_bandit_gives_most_time_to_what_pays_and_some_to_the_rest():
    bandit, time = Bandit(["slow", "idle", "good"], random.Random(0)), {"slow": 0, "idle": 0, "good": 0}
    for _ in range(3000):
        reward, ticks = {"slow": (1, 1000), "idle": (0, 10), "good": (1, 100)}[arm := bandit.pull()]
        bandit.pay(reward, ticks)
        time[arm] += ticks
    assert time["good"] > 2 * (time["slow"] + time["idle"]) and min(time.values()) > time["good"] / 100


def test_the_walk_accepts_equal_solutions_and_pools_those_that_differ():
    walk = Walk(Best(5, np.zeros(20, np.int64)), np.arange(20), random.Random(0))
    assert walk.sideways_ceiling() is None
    near, far = Best(5, ints([1] + [0] * 19)), Best(6, np.ones(20, np.int64))
    for found in (near, far):
        walk.step(found, is_sideways=True)
        assert walk.current is found
    assert [each.values.sum() for each in walk.pool] == [1, 20]
    for _ in range(100):
        walk.step(None, is_sideways=False)
    ceilings = [(walk.step(None, is_sideways=False), walk.sideways_ceiling())[1] for _ in range(20)]
    assert None in ceilings and min(filter(None, ceilings)) == 6
