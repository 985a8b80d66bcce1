"""Measure the longest time for which `Model.solve` does not look at `stop`, on many large models."""

import sys
import threading
import time
import traceback
from argparse import ArgumentParser
from collections import Counter
from collections.abc import Callable
from pathlib import Path

import numpy as np
from numpy.random import Generator

import tauten
from tauten import Expression, Model, element

_SAMPLE_SECONDS = 0.01
_PACKAGE = Path(tauten.__file__).parent


def _picks(chance: Generator, x: Expression, count: int, width: int) -> Expression:
    """Rows of distinct variables."""
    steps = chance.integers(1, len(x) // width, (count, width))
    return x[(chance.integers(len(x), size=(count, 1)) + steps.cumsum(axis=1)) % len(x)]


def cost_tables(model: Model, size: int, chance: Generator) -> None:
    """Three random 8 by 8 tables for each variable. Every assignment is a solution."""
    x = model.integer(0, 7, shape=size // 50)
    pairs = _picks(chance, x, 3 * len(x), 2)
    model.minimize(tauten.array([element(chance.integers(100, size=(8, 8)), a, b) for a, b in pairs]).sum())


def many_tables(model: Model, size: int, chance: Generator) -> None:
    """Each has 3,000 rows over four variables."""
    x = model.integer(0, 9, shape=size // 100)
    for scope in _picks(chance, x, 3 * len(x) // 2, 4):
        model.add_table(scope, chance.integers(10, size=(3000, 4)))
    model.maximize(x.sum())


def long_table(model: Model, size: int, chance: Generator) -> None:
    x = model.integer(0, 49, shape=6)
    model.add_table(x, chance.integers(50, size=(10 * size, 6)))
    model.maximize(x @ chance.integers(1, 99, 6))


def chain(model: Model, size: int, chance: Generator) -> None:
    """Narrow enough for elimination."""
    x = model.integer(0, 4, shape=size // 5)
    model.add(x[1:] != x[:-1])
    model.add(x[2:] != x[:-2])
    model.maximize(x @ chance.integers(1, 9, len(x)))


def grid(model: Model, size: int, chance: Generator) -> None:
    """Few variables, whose elimination makes tables of about a hundred times `size` entries."""
    values = round(2 * size ** (1 / 7))
    x = model.integer(0, values - 1, shape=(7, 12))
    pairs = zip(
        [*x[1:].reshape(-1), *x[:, 1:].reshape(-1)],
        [*x[:-1].reshape(-1), *x[:, :-1].reshape(-1)],
        strict=True,
    )
    model.minimize(
        tauten.array([element(chance.integers(100, size=(values, values)), a, b) for a, b in pairs]).sum()
    )


def colouring(model: Model, size: int, chance: Generator) -> None:
    x = model.integer(0, 3, shape=size)
    edges = _picks(chance, x, 3 * size, 2)
    model.add(edges[:, 0] != edges[:, 1])
    model.minimize(x.sum())


def short_sums(model: Model, size: int, chance: Generator) -> None:
    x = model.integer(0, 9, shape=size)
    model.add((_picks(chance, x, size, 3) * chance.integers(1, 9, (size, 3))).sum(axis=1) <= 50)
    model.maximize(x @ chance.integers(1, 99, size))


def knapsacks(model: Model, size: int, chance: Generator) -> None:
    x = model.integer(0, 1, shape=size // 10)
    model.add(chance.integers(1, 999, (30, len(x))) @ x <= 125 * len(x))
    model.maximize(x @ chance.integers(1, 999, len(x)))


def covering(model: Model, size: int, chance: Generator) -> None:
    x = model.integer(0, 1, shape=size // 5)
    model.add(_picks(chance, x, len(x), 8).sum(axis=1) >= 1)
    model.minimize(x @ chance.integers(1, 99, len(x)))


def clauses(model: Model, size: int, chance: Generator) -> None:
    """Random 3-SAT, near the threshold."""
    x = model.boolean(shape=size)
    model.add(_picks(chance, tauten.array([x, ~x]).reshape(-1), 4 * size, 3).any(axis=1))


def job_shop(model: Model, size: int, chance: Generator) -> None:
    durations = chance.integers(1, 99, (size // 200, 20))
    starts = model.integer(0, int(durations.sum()), shape=durations.shape)
    model.add((starts + durations)[:, :-1] <= starts[:, 1:])
    machines = chance.random(durations.shape).argsort(axis=1)
    for machine in range(20):
        model.add_disjunctive(starts[machines == machine], durations=durations[machines == machine])
    model.minimize((starts + durations)[:, -1].max())


def project(model: Model, size: int, chance: Generator) -> None:
    """Four resources, and a predecessor for each task."""
    durations = chance.integers(1, 20, size // 5)
    starts = model.integer(0, int(durations.sum()), shape=len(durations))
    model.add((starts + durations)[chance.integers(np.arange(1, len(starts)))] <= starts[1:])
    for demands in chance.integers(10, size=(4, len(starts))):
        model.add_cumulative(starts, durations=durations, demands=demands, capacity=30)
    model.minimize((starts + durations).max())


def circuit(model: Model, size: int, chance: Generator) -> None:
    towns = chance.integers(1000, size=(size // 100, 2))
    distances = np.abs(towns[:, np.newaxis] - towns).sum(axis=2)
    successors = model.integer(0, len(towns) - 1, shape=len(towns))
    model.add_circuit(successors)
    model.minimize(tauten.array(list(map(element, distances, successors))).sum())


def queens(model: Model, size: int, chance: Generator) -> None:
    x = model.integer(0, size - 1, shape=size)
    for slope in (-1, 0, 1):
        model.add_all_different(x + slope * np.arange(size))


def latin_square(model: Model, size: int, chance: Generator) -> None:
    side = int(size**0.5)
    x = model.integer(0, side - 1, shape=(side, side))
    for line in (*x, *x.T):
        model.add_all_different(line)


def roster(model: Model, size: int, chance: Generator) -> None:
    """No more than three shifts in a row, and enough people on each."""
    x = model.integer(0, 2, shape=(size // 500, 100))
    moves = [(run, shift, (run + 1) * (shift > 0)) for run in range(4) for shift in range(3 - 2 * (run == 3))]
    for person in x:
        model.add_regular(person, transitions=moves, start=0, accepting=range(4))
    for day in x.T:
        model.add_cardinality(day, values=[1, 2], counts=model.integer(len(x) // 4, len(x), shape=2))
    model.minimize((x * chance.integers(1, 9, x.shape)).sum())


def linear_floats(model: Model, size: int, chance: Generator) -> None:
    x = model.real(0, 10, shape=size // 5)
    model.add((_picks(chance, x, len(x), 5) * chance.random((len(x), 5))).sum(axis=1) <= 7)
    model.maximize(x @ chance.random(len(x)))


def curved_floats(model: Model, size: int, chance: Generator) -> None:
    x = model.real(0.1, 10, shape=size // 100)
    pairs = _picks(chance, x, len(x), 2)
    model.add(pairs[:, 0] * pairs[:, 1] >= 1 + 9 * chance.random(len(x)))
    model.minimize((x * x) @ chance.random(len(x)))


def decimals(model: Model, size: int, chance: Generator) -> None:
    x = model.integer(0, 9, shape=size // 2)
    prices = chance.integers(1, 999, (len(x), 3)) / 100
    model.add((_picks(chance, x, len(x), 3) * prices).sum(axis=1) <= 49.99)
    model.maximize(x @ prices[:, 0])


SHAPES: dict[str, Callable[[Model, int, Generator], None]] = {
    shape.__name__: shape
    for shape in (
        *(cost_tables, many_tables, long_table, chain, grid, colouring, short_sums, knapsacks, covering),
        *(clauses, job_shop, project, circuit, queens, latin_square, roster),
        *(linear_floats, curved_floats, decimals),
    )
}


class Watch:
    """A flag that times the gaps between the looks of the thread that made it, and is set after a while."""

    def __init__(self, seconds: float, clock: Callable[[], float]) -> None:
        self.gaps: list[tuple[float, str]] = []
        """Each with the place where most of it was spent."""
        self.is_over = False
        self._clock = clock
        self._thread = threading.get_ident()
        self._places = Counter[str]()
        self._last = clock()
        self._end = self._last + seconds
        threading.Thread(target=self._sample).start()

    def is_set(self) -> bool:
        if threading.get_ident() == self._thread:
            now, places, self._places = self._clock(), self._places.copy(), Counter()
            if places:
                self.gaps.append((now - self._last, places.most_common(1)[0][0]))
            self._last = now
        return self._last > self._end

    def _sample(self) -> None:
        """A call that holds the GIL keeps this waiting, so a sample weighs as much as it waited."""
        while not self.is_over:
            start = time.monotonic()
            time.sleep(_SAMPLE_SECONDS)
            places = [
                f"{Path(frame.f_code.co_filename).name}:{line}"
                for frame, line in traceback.walk_stack(sys._current_frames()[self._thread])
                if frame.f_code.co_filename.startswith(str(_PACKAGE))
            ]
            self._places[" < ".join(places[:3])] += round(1000 * (time.monotonic() - start))


def main() -> None:
    parser = ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.add_argument("--shape", choices=SHAPES, action="append", help="default: all")
    parser.add_argument("--size", type=int, default=100_000, help="the most variables (default: 100000)")
    parser.add_argument("--seconds", type=float, default=20, help="until `stop` is set (default: 20)")
    parser.add_argument("--threads", type=int, action="append", help="default: 1 and 4")
    parser.add_argument("--gaps", type=int, default=1, help="places to show for each run (default: 1)")
    parser.add_argument("--cpu", action="store_true", help="use the caller's CPU time, on a busy machine")
    given = parser.parse_args()
    print("| Shape | Threads | Status | Longest gap, seconds | Mostly in |")
    print("|---" * 5 + "|")
    for name in given.shape or SHAPES:
        model = Model()
        SHAPES[name](model, given.size, np.random.default_rng(0))
        for threads in given.threads or (1, 4):
            watch = Watch(given.seconds, time.thread_time if given.cpu else time.monotonic)
            try:
                status = model.solve(stop=watch, threads=threads).status
                watch.is_set()
            finally:
                watch.is_over = True
            longest = {place: gap for gap, place in sorted(watch.gaps)}
            for place, gap in Counter(longest).most_common(given.gaps):
                print(f"| {name} | {threads} | {status.name.lower()} | {gap:.2f} | {place} |", flush=True)


if __name__ == "__main__":
    main()
