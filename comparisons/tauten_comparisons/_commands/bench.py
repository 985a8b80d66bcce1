"""Measure solvers on lists of instances, and write CSV, JSON and an HTML report."""

from __future__ import annotations

import argparse
import os
import platform
import re
import sys
import tempfile
from collections.abc import Generator
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import closing
from datetime import date
from functools import partial
from pathlib import Path
from typing import Any

from tauten._model.errors import TautenError
from tauten_comparisons._benchmark import summary
from tauten_comparisons._benchmark.goals import require_same_goal
from tauten_comparisons._benchmark.instances import Instance, read_instances
from tauten_comparisons._benchmark.measuring import UNCHECKED, Measurement
from tauten_comparisons._benchmark.results import Journal, Result, write_csv, write_json
from tauten_comparisons._commands.shared import (
    add_cluster_options,
    add_tolerance_option,
    clustered,
    positive_integer,
    positive_number,
    print_table,
    progress_bar,
)
from tauten_comparisons._outcomes import Outcome
from tauten_comparisons._running import processes
from tauten_comparisons._running.compiling import default_cache
from tauten_comparisons._running.driver import minizinc_version
from tauten_comparisons._running.solvers import TAUTEN, Solver, find_solver
from tauten_comparisons._running.solving import Request
from tauten_comparisons._running.spreading import spread, worker_threads


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("lists", nargs="+", type=Path, metavar="LIST", help="a table with the columns files and goal")
    add("--solver", action="append", help='a solver and its flags, as in "tauten -r 2"; may be repeated')
    add("-f", "--free-search", action="store_true", help="let the solvers ignore search annotations")
    add("-p", "--threads", type=positive_integer, default=1, metavar="N", help="for each solver (default 1)")
    add_cluster_options(parser)
    add("--time-limit", type=positive_number, default=10, metavar="S", help="without compiling (default 10)")
    add(
        "--memory-limit", type=positive_number, default=8192, metavar="MB", help="for each run (default 8192)"
    )
    add("--filter", default="", metavar="REGEX", help="only the instances whose name has a match")
    add("--jobs", type=positive_integer, default=1, metavar="N", help="runs at a time (default 1)")
    add("--verify", action="store_true", help="check each run's last solution against the model")
    add_tolerance_option(parser)
    add("--output", type=Path, default=Path("bench-results"), metavar="DIR", help="default: bench-results")
    add("--cache", type=Path, metavar="DIR", help="for FlatZinc (default: ~/.cache/tauten/flatzinc)")
    add("--fresh", action="store_true", help="measure again what the output folder already records")


def run(arguments: argparse.Namespace) -> Outcome:
    from tauten_comparisons._benchmark.report import write_report  # Matplotlib is slow to import.

    instances = _chosen_instances(arguments.lists, arguments.filter)
    request = Request(
        seconds=float(arguments.time_limit),
        free_search=arguments.free_search,
        threads=arguments.threads,
        megabytes=float(arguments.memory_limit),
    )
    labels = clustered(list(dict.fromkeys(arguments.solver or [TAUTEN])), arguments.cluster)
    with tempfile.TemporaryDirectory() as scratch:
        solvers = [find_solver(label, Path(scratch), arguments.tolerance) for label in labels]
        measurements = [
            Measurement(
                list_name,
                instance,
                solver,
                request,
                arguments.verify,
                arguments.tolerance,
                bool(arguments.spread),
            )
            for list_name, instance in instances
            for solver in solvers
        ]
        arguments.output.mkdir(parents=True, exist_ok=True)
        setting = _setting(arguments, solvers)
        results = _measure(measurements, arguments)
    write_json(arguments.output / "results.json", setting, results)
    write_csv(arguments.output / "results.csv", results)
    write_report(arguments.output / "report.html", setting, results)
    _print_summary(results)
    print(f"Report: {arguments.output / 'report.html'}")
    if any(result.wrong for result in results):
        return Outcome.DISAGREE
    return Outcome.UNDECIDED if any(result.status == "error" for result in results) else Outcome.AGREE


def _chosen_instances(lists: list[Path], pattern: str) -> list[tuple[str, Instance]]:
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


def _measure(measurements: list[Measurement], arguments: argparse.Namespace) -> list[Result]:
    journal = Journal(arguments.output / "journal.jsonl")
    keyed = {measurement.key(): measurement for measurement in measurements}
    waiting = [key for key in keyed if arguments.fresh or key not in journal.results]
    if recorded := len(keyed) - len(waiting):
        print(
            f"Resuming: {recorded} of {len(keyed)} runs are recorded (--fresh repeats them).", file=sys.stderr
        )
    chosen = [keyed[key] for key in waiting]
    if arguments.spread:
        taken = spread(arguments.spread, [partial(each.take_elsewhere, arguments.cache) for each in chosen])
    else:
        taken = _taken_here(chosen, arguments.cache or default_cache(), arguments.jobs)
    with progress_bar() as progress, closing(taken):
        bar = progress.add_task("Measuring", total=len(keyed), completed=recorded)
        for count, (place, result) in enumerate(taken, recorded + 1):
            journal.add(waiting[place], result)
            progress.advance(bar)
            answer = f"{summary.answer_text(result)}, {result.wall_seconds:.2f} s"
            print(f"[{count}/{len(keyed)}] {result.instance}, {result.solver}: {answer}", file=sys.stderr)
    return [journal.results[key] for key in keyed]


def _taken_here(
    measurements: list[Measurement], cache: Path, jobs: int
) -> Generator[tuple[int, Result], None, None]:
    processes.cancelled.clear()
    with ThreadPoolExecutor(jobs) as pool:
        try:
            places = {pool.submit(each.take, cache): place for place, each in enumerate(measurements)}
            for future in as_completed(places):
                yield places[future], future.result()
        except BaseException:
            processes.cancelled.set()
            pool.shutdown(cancel_futures=True)
            raise


def _setting(arguments: argparse.Namespace, solvers: list[Solver]) -> dict[str, Any]:
    machine = f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores"
    return {
        "date": date.today().isoformat(),
        "time_limit_seconds": arguments.time_limit,
        "memory_limit_megabytes": arguments.memory_limit,
        "free_search": arguments.free_search,
        "threads": arguments.threads,
        "runs_at_a_time": worker_threads(arguments.spread) if arguments.spread else arguments.jobs,
        "solutions_checked": arguments.verify,
        "tolerance": arguments.tolerance,
        "machine": "the workers of a Dask cluster" if arguments.spread else machine,
        "minizinc": minizinc_version(),
        "solvers": {solver.label: solver.version for solver in solvers},
    }


def _print_summary(results: list[Result]) -> None:
    for title, section in summary.sections(results).items():
        print_table(title, summary.totals_table(section))
        if len(pairs := summary.pairs_table(section)) > 1:
            print_table("", pairs)
    for result in results:
        if result.wrong or result.status == "error":
            kind = "WRONG" if result.wrong else "ERROR"
            print(f"{kind}: {result.solver} on {result.instance}: {result.wrong or result.note}")
        elif result.note.startswith(UNCHECKED):
            print(f"UNCHECKED: {result.solver} on {result.instance}: {result.note}")
