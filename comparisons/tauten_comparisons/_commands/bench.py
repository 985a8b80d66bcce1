"""Measure solvers on lists of instances, and write CSV, JSON and an HTML report."""

from __future__ import annotations

import argparse
import os
import platform
import sys
import tempfile
from contextlib import closing
from datetime import date
from functools import partial
from pathlib import Path
from typing import Any

from tauten_comparisons._benchmark import summary
from tauten_comparisons._benchmark.measuring import Measurement
from tauten_comparisons._benchmark.results import Journal, Result, write_csv, write_json
from tauten_comparisons._commands.lists import (
    add_list_options,
    chosen_instances,
    outcome_of,
    print_faults,
    taken_here,
)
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
from tauten_comparisons._running.driver import minizinc_version
from tauten_comparisons._running.solvers import TAUTEN, Solver, find_solver
from tauten_comparisons._running.solving import Request
from tauten_comparisons._running.spreading import spread, worker_threads


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_list_options(parser)
    add = parser.add_argument
    add("--solver", action="append", help='a solver and its flags, as in "tauten -r 2"; may be repeated')
    add("-f", "--free-search", action="store_true", help="let the solvers ignore search annotations")
    add("-p", "--threads", type=positive_integer, default=1, metavar="N", help="for each solver (default 1)")
    add_cluster_options(parser)
    add("--time-limit", type=positive_number, default=10, metavar="S", help="without compiling (default 10)")
    add(
        "--memory-limit", type=positive_number, default=8192, metavar="MB", help="for each run (default 8192)"
    )
    add("--verify", action="store_true", help="check each run's last solution against the model")
    add_tolerance_option(parser)
    add("--output", type=Path, default=Path("bench-results"), metavar="DIR", help="default: bench-results")
    add("--fresh", action="store_true", help="measure again what the output folder already records")


def run(arguments: argparse.Namespace) -> Outcome:
    from tauten_comparisons._benchmark.report import write_report  # Matplotlib is slow to import.

    instances = chosen_instances(arguments.lists, arguments.filter)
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
    print_faults(results)
    print(f"Report: {arguments.output / 'report.html'}")
    return outcome_of(results)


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
        taken = taken_here([each.take for each in chosen], arguments.cache, arguments.jobs)
    with progress_bar() as progress, closing(taken):
        bar = progress.add_task("Measuring", total=len(keyed), completed=recorded)
        for count, (place, result) in enumerate(taken, recorded + 1):
            journal.add(waiting[place], result)
            progress.advance(bar)
            answer = f"{summary.answer_text(result)}, {result.wall_seconds:.2f} s"
            print(f"[{count}/{len(keyed)}] {result.instance}, {result.solver}: {answer}", file=sys.stderr)
    return [journal.results[key] for key in keyed]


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
