"""Measure how `fzn-tauten` grows when a model grows tenfold. Other options are passed on to it."""

import os
import random
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from argparse import ArgumentParser
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path


def _list(elements: Iterable[object]) -> Iterator[str]:
    """Never held whole, since a child process starts with its parent's peak memory as its own."""
    yield "["
    yield from (f"{',' * (i > 0)}{element}" for i, element in enumerate(elements))
    yield "]"


def _variables(count: int, domain: str) -> Iterator[str]:
    yield from (f"var {domain}: x{i};" for i in range(count))
    yield f"array [1..{count}] of var int: x :: output_array([1..{count}]) = "
    yield from _list(f"x{i}" for i in range(count))
    yield ";"


def variables(size: int) -> Iterator[str]:
    """A chain of variables, each different from the next."""
    yield from _variables(size, "1..9")
    yield from (f"constraint int_ne(x{i},x{i + 1});" for i in range(size - 1))


def short_sums(size: int) -> Iterator[str]:
    """As many inequalities as variables, each on three random ones. A planted solution fits."""
    chance = random.Random(0)
    planted = bytes(chance.choices(range(10), k=size))
    yield from _variables(size, "0..9")
    for _ in range(size):
        a, b, c = chance.sample(range(size), 3)
        total = planted[a] + planted[b] - planted[c]
        yield f"constraint int_lin_le([1,1,-1],[x{a},x{b},x{c}],{total});"


def equations(size: int) -> Iterator[str]:
    """Each three neighbours add up to what they do in a planted solution."""
    planted = bytes(random.Random(0).choices(range(10), k=size))
    yield from _variables(size, "0..9")
    for i in range(size - 2):
        yield f"constraint int_lin_eq([1,1,1],[x{i},x{i + 1},x{i + 2}],{sum(planted[i : i + 3])});"


def long_sum(size: int) -> Iterator[str]:
    """One equation, whose total is half the greatest possible."""
    yield from _variables(size, "0..4")
    yield "constraint int_lin_eq("
    yield from _list(1 + i % 7 for i in range(size))
    yield f",x,{2 * sum(1 + i % 7 for i in range(size))});"


def table(size: int) -> Iterator[str]:
    """Random rows over six variables."""
    chance = random.Random(0)
    yield from _variables(6, "1..50")
    yield "constraint tauten_table_int(x,"
    yield from _list(",".join(map(str, chance.choices(range(1, 51), k=6))) for _ in range(size))
    yield ");"


def components(size: int) -> Iterator[str]:
    """Separate groups of four different variables with a given sum."""
    yield from _variables(size // 4 * 4, "1..6")
    for first in range(0, size - 3, 4):
        group = "".join(_list(f"x{first + i}" for i in range(4)))
        yield f"constraint fzn_all_different_int({group});"
        yield f"constraint int_lin_eq([1,2,3,4],{group},35);"


SHAPES: dict[str, Callable[[int], Iterator[str]]] = {
    shape.__name__: shape for shape in (variables, short_sums, equations, long_sum, table, components)
}


def measure(lines: Iterable[str], command: list[str], runs: int) -> tuple[float, float, bool]:
    """Of the fastest run: CPU seconds, peak megabytes, and whether a solution was printed."""
    with tempfile.TemporaryDirectory() as folder:
        model, output = Path(folder, "model.fzn"), Path(folder, "output")
        with model.open("w") as file:
            file.writelines(f"{line}\n" for line in lines)
            file.write("solve satisfy;\n")
        return min(_run([*command, str(model)], output) for _ in range(runs))


def _run(command: list[str], output: Path) -> tuple[float, float, bool]:
    with output.open("w") as file:
        process = subprocess.Popen(command, stdout=file)
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
    megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return usage.ru_utime + usage.ru_stime, megabytes, "----------" in output.read_text()


def main() -> None:
    parser = ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.add_argument("--shape", choices=SHAPES, action="append", help="default: all")
    parser.add_argument("--size", type=int, default=100_000, help="the smaller size (default: 100000)")
    parser.add_argument("--seconds", type=int, default=60, help="time limit for a run (default: 60)")
    given, passed_on = parser.parse_known_args()
    solver = shutil.which("fzn-tauten", path=sysconfig.get_path("scripts")) or shutil.which("fzn-tauten")
    if solver is None:
        parser.error("fzn-tauten is not installed")
    command = [solver, "-t", str(1000 * given.seconds), *passed_on]

    # The ratios divide by the difference of two short times, so those are taken several times.
    idle_seconds, idle_megabytes, _ = measure([], command, 3)
    print(f"An empty model takes {idle_seconds:.2f} s and {idle_megabytes:.0f} MB.")
    print("The last three columns leave that out.\n")
    print("| Shape | Size | CPU seconds | Peak MB | Bytes each | Time ratio | Memory ratio |")
    print("|---" * 7 + "|")
    for name in given.shape or SHAPES:
        before = None
        for size in (given.size, 10 * given.size):
            seconds, megabytes, is_solved = measure(
                SHAPES[name](size), command, 3 if size == given.size else 1
            )
            costs = seconds - idle_seconds, megabytes - idle_megabytes
            ratios = ["", ""]
            if before and min(before) > 0 and is_solved:
                ratios = [f"{new / old:.1f}" for new, old in zip(costs, before, strict=True)]
            time = f"{seconds:.2f}" + ("" if is_solved else " (unsolved)")
            memory = f"{megabytes:.0f}", f"{costs[1] * 2**20 / size:.0f}"
            print("|", " | ".join([name, f"{size:,}", time, *memory, *ratios]), "|", flush=True)
            before = costs if is_solved else None


if __name__ == "__main__":
    main()
