"""Compare variants of Tauten with the default, in ticks, and say whether they differ by more than noise."""

from __future__ import annotations

import argparse
import sys
import tempfile
from contextlib import closing
from math import ceil
from pathlib import Path

from tauten._model.errors import TautenError
from tauten_comparisons._ablation.comparison import moved_table, totals_table
from tauten_comparisons._ablation.runs import HALVES, Run, half_of
from tauten_comparisons._ablation.variants import engine_named, read_variant
from tauten_comparisons._benchmark.results import Result
from tauten_comparisons._benchmark.summary import answer_text
from tauten_comparisons._commands.lists import (
    add_list_options,
    chosen_instances,
    outcome_of,
    print_faults,
    taken_here,
)
from tauten_comparisons._commands.shared import positive_integer, positive_number, print_table
from tauten_comparisons._outcomes import Outcome
from tauten_comparisons._running.solvers import TAUTEN, find_solver


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_list_options(parser)
    add = parser.add_argument
    add(
        "--variant",
        action="append",
        required=True,
        metavar="SPEC",
        help='flags, tuning entries and engines, as in "--presolve off RESTART_SCALE=50 without=cores"; '
        "may be repeated",
    )
    add("-f", "--free-search", action="store_true", help="for the default and every variant")
    add("--seeds", type=positive_integer, default=3, metavar="N", help="runs of each instance (default 3)")
    add("--ticks", type=positive_number, default=5e8, metavar="N", help="for each run (default 5e8)")
    add("--half", choices=HALVES, help="only the models of this half")


def run(arguments: argparse.Namespace) -> Outcome:
    default, *variants = map(read_variant, ["", *dict.fromkeys(arguments.variant)])
    for name in (name for variant in variants for name in variant.without):
        engine_named(name)
    instances = [
        (list_name, instance)
        for list_name, instance in chosen_instances(arguments.lists, arguments.filter)
        if arguments.half in (None, half_of(instance))
    ]
    if not instances:
        raise TautenError(f"none of these instances is in the half {arguments.half!r}")
    with tempfile.TemporaryDirectory() as scratch:
        tauten = find_solver(TAUTEN, Path(scratch))
        # The instance changes fastest, so that two jobs seldom compile the same one.
        runs = [
            Run(list_name, instance, tauten, variant, seed, ceil(arguments.ticks), arguments.free_search)
            for variant in (default, *variants)
            for seed in range(1, arguments.seeds + 1)
            for list_name, instance in instances
        ]
        results = _take(runs, arguments.cache, arguments.jobs)
    each = len(instances) * arguments.seeds
    for place, variant in enumerate(variants, 1):
        pairs = list(zip(results[place * each : (place + 1) * each], results[:each], strict=True))
        print_table(variant.spec, totals_table(pairs))
        if len(moved := moved_table(pairs)) > 1:
            print_table("", moved)
    print_faults(results)
    return outcome_of(results)


def _take(runs: list[Run], cache: Path | None, jobs: int) -> list[Result]:
    results: dict[int, Result] = {}
    with closing(taken_here([each.take for each in runs], cache, jobs)) as taken:
        for place, result in taken:
            results[place] = result
            count = f"[{len(results)}/{len(runs)}]"
            print(f"{count} {result.instance}, {result.solver}: {answer_text(result)}", file=sys.stderr)
    return [results[place] for place in range(len(runs))]
