"""Simulate a cluster on a FlatZinc model: the speed-up to expect, and the work on each cube."""

from __future__ import annotations

import argparse
import csv
import statistics
from dataclasses import replace
from pathlib import Path

from tauten._model.errors import TautenError
from tauten._model.query import Query
from tauten._presolve.floats.passes import lower_floats
from tauten._structure.problem import Problem
from tauten_comparisons._commands.shared import positive_integer, positive_number, print_table
from tauten_comparisons._outcomes import Outcome
from tauten_comparisons._scaling.simulation import Costs, simulate, time_alone
from tauten_flatzinc._annotations import stated_search
from tauten_flatzinc._command_line import parse
from tauten_flatzinc._output import SolutionFormat
from tauten_flatzinc._reader import read_file
from tauten_flatzinc._run import query_of
from tauten_flatzinc._translation import translate


def add_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--workers", type=positive_integer, action="append", metavar="N", help="default: 16, 64 and 256")
    add("--latency-ms", type=positive_number, default=2, metavar="MS", help="one way (default 2)")
    add("--dispatch-ms", type=positive_number, default=2, metavar="MS", help="for each task (default 2)")
    add("--output", type=Path, default=Path("cubes.csv"), metavar="FILE", help="default: cubes.csv")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_options(parser)
    parser.add_argument(
        "solver_arguments", nargs="+", metavar="ARGUMENT", help="as for fzn-tauten; put -- before any flags"
    )


def run(arguments: argparse.Namespace) -> Outcome:
    problem = prepared(arguments.solver_arguments)
    table = [["Workers", "Cubes", "Median ms", "Longest ms", "Work", "Seconds", "Speed-up"]]
    with arguments.output.open("w", newline="") as file:
        record = csv.writer(file)
        record.writerow(["format", "workers", "ticks"])
        seconds, ticks = time_alone(problem)
        costs = Costs(seconds / ticks, arguments.latency_ms / 1000, arguments.dispatch_ms / 1000)
        for workers in arguments.workers or (16, 64, 256):
            simulated = simulate(problem, workers, costs)
            record.writerows([1, workers, each] for each in simulated.cube_ticks)
            lengths = [1000 * costs.tick_seconds * each for each in simulated.cube_ticks]
            figures = (
                statistics.median(lengths or [0]),
                max(lengths, default=0),
                simulated.ticks / ticks,
                simulated.seconds,
                seconds / simulated.seconds,
            )
            table.append([str(workers), str(len(lengths)), *(f"{figure:.2f}" for figure in figures)])
    print_table(f"Simulated, against {seconds:.1f} s on one thread", table)
    return Outcome.AGREE


def prepared(arguments: list[str]) -> Problem:
    request = parse(arguments)
    settings = request.settings
    if request.seconds is not None or settings.threads > 1 or settings.cluster:
        raise TautenError(
            "the simulation runs to the end, on workers of its own: leave out -t, -p and --cluster"
        )
    document = read_file(request.file)
    model = translate(document)
    solution_format = SolutionFormat(document, model)
    model.outputs, model.arrays = solution_format.variables, solution_format.arrays()
    query = Query(query_of(request, model).wanted)
    model, stated = lower_floats(model, stated_search(document, model)[0], settings)
    if len(model.unbounded):
        raise TautenError("the simulation needs bounds on every integer")
    return Problem(model, stated, replace(settings, eliminate="off"), query)
