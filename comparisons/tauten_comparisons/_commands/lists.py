"""What the subcommands that run lists of instances share."""

from __future__ import annotations

import argparse
import re
from collections.abc import Callable, Generator
from concurrent.futures import ThreadPoolExecutor, as_completed
from pathlib import Path

from tauten._model.errors import TautenError
from tauten_comparisons._benchmark.goals import require_same_goal
from tauten_comparisons._benchmark.instances import Instance, read_instances
from tauten_comparisons._benchmark.measuring import UNCHECKED
from tauten_comparisons._benchmark.results import Result
from tauten_comparisons._commands.shared import positive_integer
from tauten_comparisons._outcomes import Outcome
from tauten_comparisons._running import processes
from tauten_comparisons._running.compiling import default_cache


def add_list_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("lists", nargs="+", type=Path, metavar="LIST", help="a table with the columns files and goal")
    add("--filter", default="", metavar="REGEX", help="only the instances whose name has a match")
    add("--jobs", type=positive_integer, default=1, metavar="N", help="runs at a time (default 1)")
    add("--cache", type=Path, metavar="DIR", help="for FlatZinc (default: ~/.cache/tauten/flatzinc)")


def chosen_instances(lists: list[Path], pattern: str) -> list[tuple[str, Instance]]:
    try:
        wanted = re.compile(pattern)
    except re.error as error:
        raise TautenError(f"--filter {pattern!r} is not a regular expression: {error}") from None
    paths = list(dict.fromkeys(path.resolve() for path in lists))
    names = [path.parent.name if path.stem == "instances" else path.stem for path in paths]
    chosen = [
        (name if names.count(name) == 1 else str(path), instance)
        for name, path in zip(names, paths, strict=True)
        for instance in read_instances(path)
        if wanted.search(instance.name)
    ]
    if not chosen:
        raise TautenError(f"no instance's name matches --filter {pattern!r}")
    for _, instance in chosen:
        require_same_goal(instance)
    return chosen


def taken_here(
    runs: list[Callable[[Path], Result]], cache: Path | None, jobs: int
) -> Generator[tuple[int, Result], None, None]:
    processes.cancelled.clear()
    with ThreadPoolExecutor(jobs) as pool:
        try:
            places = {pool.submit(run, cache or default_cache()): place for place, run in enumerate(runs)}
            for future in as_completed(places):
                yield places[future], future.result()
        except BaseException:
            processes.cancelled.set()
            pool.shutdown(cancel_futures=True)
            raise


def print_faults(results: list[Result]) -> None:
    for result in results:
        if result.wrong or result.status == "error":
            kind = "WRONG" if result.wrong else "ERROR"
            print(f"{kind}: {result.solver} on {result.instance}: {result.wrong or result.note}")
        elif result.note.startswith(UNCHECKED):
            print(f"UNCHECKED: {result.solver} on {result.instance}: {result.note}")


def outcome_of(results: list[Result]) -> Outcome:
    if any(result.wrong for result in results):
        return Outcome.DISAGREE
    return Outcome.UNDECIDED if any(result.status == "error" for result in results) else Outcome.AGREE
