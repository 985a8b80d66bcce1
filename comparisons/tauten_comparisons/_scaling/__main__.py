"""Records the work on each cube of a FlatZinc model, and the speed-up to expect from a cluster."""

from __future__ import annotations

import argparse
import csv
import statistics
import sys
import time
from pathlib import Path

from tauten._errors import TautenError
from tauten._kernel import SharedTables
from tauten._loading import Blueprint, prepare
from tauten._portfolio.role import Role
from tauten._portfolio.solo import Solo
from tauten_comparisons._commands.shared import positive_integer, positive_number, print_table
from tauten_comparisons._scaling.simulation import Costs, simulate
from tauten_flatzinc._annotations import stated_search
from tauten_flatzinc._command_line import parse
from tauten_flatzinc._output import SolutionFormat
from tauten_flatzinc._reader import read_file
from tauten_flatzinc._translation import translate


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, epilog="The file and other flags are as for fzn-tauten.", allow_abbrev=False
    )
    parser.add_argument("--workers", type=positive_integer, action="append", help="default: 16, 64 and 256")
    parser.add_argument("--latency-ms", type=positive_number, default=2, help="one way (default 2)")
    parser.add_argument("--dispatch-ms", type=positive_number, default=2, help="for each task (default 2)")
    parser.add_argument("--output", type=Path, default=Path("cubes.csv"), help="default: cubes.csv")
    given, rest = parser.parse_known_args(arguments)
    blueprint, enumerates = _prepared(rest)
    seconds, ticks = _time_alone(blueprint, enumerates)
    costs = Costs(seconds / ticks, given.latency_ms / 1000, given.dispatch_ms / 1000)
    table = [["Workers", "Cubes", "Median ms", "Longest ms", "Work", "Seconds", "Speed-up"]]
    with given.output.open("w", newline="") as file:
        record = csv.writer(file)
        record.writerow(["format", "workers", "ticks"])
        for workers in given.workers or (16, 64, 256):
            run = simulate(blueprint, enumerates, workers, costs)
            record.writerows([1, workers, each] for each in run.cube_ticks)
            lengths = [1000 * costs.tick_seconds * each for each in run.cube_ticks]
            figures = (
                statistics.median(lengths),
                max(lengths),
                sum(run.cube_ticks) / ticks,
                run.seconds,
                seconds / run.seconds,
            )
            table.append([str(workers), str(len(lengths)), *(f"{figure:.2f}" for figure in figures)])
    print_table(f"Simulated, against {seconds:.1f} s on one thread", table)


def _prepared(arguments: list[str]) -> tuple[Blueprint, bool]:
    request = parse(arguments)
    document = read_file(request.file)
    model = translate(document)
    if len(model.unbounded):
        raise TautenError("the simulation needs bounds on every integer")
    model.outputs = SolutionFormat(document, model).variables
    enumerates = model.objective is None and (request.all_solutions or request.settings.count)
    return prepare(model, stated_search(document, model)[0], request.settings), enumerates


def _time_alone(blueprint: Blueprint, enumerates: bool) -> tuple[float, int]:
    solo = Solo(blueprint, SharedTables(), blueprint.settings.seed, Role())
    wants_one = blueprint.model.objective is None and not enumerates
    start, is_satisfied = time.process_time(), False
    while not (solo.exhausted or is_satisfied):
        is_satisfied = len(solo.advance(1 if wants_one else 2**62)) > 0 and wants_one
    return max(time.process_time() - start, 1e-6), max(solo.kernel.ticks(), 1)


if __name__ == "__main__":
    try:
        main()
    except (TautenError, OSError) as error:
        sys.exit(f"error: {error}")
