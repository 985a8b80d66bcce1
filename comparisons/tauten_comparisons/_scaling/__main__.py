"""Records the work on each cube of a FlatZinc model, and the speed-up to expect from a cluster."""

from __future__ import annotations

import argparse
import csv
import statistics
import sys
import time
from dataclasses import replace
from pathlib import Path

from tauten._driver.driver import Driver
from tauten._driver.engines import SEARCHING
from tauten._engines.problem import Problem
from tauten._model.errors import TautenError
from tauten_comparisons._commands.shared import positive_integer, positive_number, print_table
from tauten_comparisons._scaling.simulation import Costs, incumbent_for, simulate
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
    problem = _prepared(rest)
    seconds, ticks = _time_alone(problem)
    costs = Costs(seconds / ticks, given.latency_ms / 1000, given.dispatch_ms / 1000)
    table = [["Workers", "Cubes", "Median ms", "Longest ms", "Work", "Seconds", "Speed-up"]]
    with given.output.open("w", newline="") as file:
        record = csv.writer(file)
        record.writerow(["format", "workers", "ticks"])
        for workers in given.workers or (16, 64, 256):
            run = simulate(problem, workers, costs)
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


def _prepared(arguments: list[str]) -> Problem:
    request = parse(arguments)
    document = read_file(request.file)
    model = translate(document)
    if len(model.unbounded):
        raise TautenError("the simulation needs bounds on every integer")
    model.outputs = SolutionFormat(document, model).variables
    enumerates = model.objective is None and (request.all_solutions or request.settings.count)
    return Problem(
        model, stated_search(document, model)[0], replace(request.settings, eliminate="off"), enumerates
    )


def _time_alone(problem: Problem) -> tuple[float, int]:
    incumbent = incumbent_for(problem)
    driver = Driver(problem, incumbent, engines=SEARCHING)
    driver.prepare()
    start = time.process_time()
    while not (driver.is_exhausted or incumbent.is_over):
        driver.turn()
    return max(time.process_time() - start, 1e-6), max(driver.ticks, 1)


if __name__ == "__main__":
    try:
        main()
    except (TautenError, OSError) as error:
        sys.exit(f"error: {error}")
