"""Time Tauten's simplex against HiGHS's dual simplex on the linear relaxations of MiniZinc models.

Each model is followed by its data files: `simplex_speed.py a.mzn a.dzn b.mzn`. A FlatZinc file that was
compiled with MiniZinc's linear library may stand for a model. Times are the least of several solves.
"""

import math
import subprocess
import tempfile
import time
from argparse import ArgumentParser
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import highspy

from tauten._kernel import Simplex
from tauten_flatzinc._document import Goal
from tauten_flatzinc._program import Call, Program, Variable, program_of
from tauten_flatzinc._reader import read_file

Column = tuple[float, float, float]
"""Lower bound, upper bound and cost."""
Row = tuple[list[tuple[int, float]], float, float]
"""Terms, lower bound and upper bound."""


@dataclass(frozen=True)
class Relaxation:
    columns: list[Column]
    rows: list[Row]


@dataclass(frozen=True, order=True)
class Run:
    seconds: float
    status: str
    objective: float
    pivots: int
    ticks: int = 0


def linear_program(files: list[Path]) -> Program:
    if files[0].suffix == ".fzn":
        return program_of(read_file(files[0]))
    with tempfile.TemporaryDirectory() as folder:
        flat = Path(folder, "linear.fzn")
        options = [
            "-c",
            "--solver",
            "org.minizinc.mzn-fzn",
            "-Glinear",
            "--no-output-ozn",
            "--fzn",
            str(flat),
        ]
        subprocess.run(["minizinc", *options, *map(str, files)], check=True)
        return program_of(read_file(flat))


def row_of(constraint: Call) -> Row:
    arguments: list[Any] = constraint.arguments
    if constraint.name in ("int_le", "int_eq", "bool2int"):
        arguments = [[1, -1], arguments, 0]
    elif constraint.name not in ("int_lin_le", "int_lin_eq"):
        raise SystemExit(f"{constraint.name} is not a linear constraint over integers")
    coefficients, operands, limit = arguments
    terms: dict[int, float] = {}
    for coefficient, operand in zip(coefficients, operands, strict=True):
        if isinstance(operand, Variable):
            terms[operand.index] = terms.get(operand.index, 0) + coefficient
        else:
            limit -= coefficient * operand
    return list(terms.items()), -math.inf if constraint.name.endswith("_le") else limit, limit


def relaxation_of(program: Program) -> Relaxation:
    def column_of(variable: Variable) -> Column:
        cost = (-1 if program.goal == Goal.MAXIMIZE else 1) * (variable is program.objective)
        ranges = variable.domain.ranges if variable.domain else ()
        lower, upper = (ranges[0][0], ranges[-1][1]) if ranges else (-math.inf, math.inf)
        # The reader gives an unbounded integer the widest domain that there is.
        return lower if lower > -(2**62) else -math.inf, upper if upper < 2**62 else math.inf, cost

    return Relaxation(list(map(column_of, program.variables)), list(map(row_of, program.constraints)))


def run_tauten(relaxation: Relaxation) -> Run:
    simplex = Simplex()
    for column in relaxation.columns:
        simplex.add_column(*column)
    for row in relaxation.rows:
        simplex.add_row(*row)
    ticks, start = simplex.ticks(), time.perf_counter()
    status = simplex.solve()
    seconds = time.perf_counter() - start
    return Run(seconds, status, simplex.objective(), simplex.pivots(), simplex.ticks() - ticks)


def run_highs(relaxation: Relaxation, presolve: str) -> Run:
    highs = highspy.Highs()
    options = {"output_flag": False, "threads": 1, "solver": "simplex", "simplex_strategy": 1}
    for option, value in {**options, "presolve": presolve}.items():
        highs.setOptionValue(option, value)
    lower, upper, costs = zip(*relaxation.columns, strict=True)
    highs.addCols(len(costs), costs, lower, upper, 0, [], [], [])
    for terms, row_lower, row_upper in relaxation.rows:
        highs.addRow(
            row_lower, row_upper, len(terms), [term[0] for term in terms], [term[1] for term in terms]
        )
    start = time.perf_counter()
    highs.run()
    seconds = time.perf_counter() - start
    status = highs.modelStatusToString(highs.getModelStatus()).lower()
    return Run(seconds, status, highs.getObjectiveValue(), highs.getInfo().simplex_iteration_count)


def compare(name: str, relaxation: Relaxation, repeats: int) -> bool:
    """Prints one line, and says whether the solvers agree."""
    ours = min(run_tauten(relaxation) for _ in range(repeats))
    plain, presolved = (min(run_highs(relaxation, mode) for _ in range(repeats)) for mode in ("off", "on"))
    agree = ours.status == plain.status and (
        ours.status != "optimal" or math.isclose(ours.objective, plain.objective, rel_tol=1e-7, abs_tol=1e-7)
    )
    print(
        f"{name:14}{len(relaxation.rows):7}{len(relaxation.columns):8}"
        f"{1e3 * ours.seconds:10.3f}{ours.pivots:7}{1e9 * ours.seconds / ours.ticks:8.1f}"
        f"{1e3 * plain.seconds:10.3f}{plain.pivots:7}{ours.seconds / plain.seconds:7.2f}"
        f"{1e3 * presolved.seconds:13.3f}{ours.seconds / presolved.seconds:7.2f}"
        + ("" if agree else f"  {ours.status} {ours.objective}, but HiGHS: {plain.status} {plain.objective}")
    )
    return agree


def main() -> int:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()
    instances: list[list[Path]] = []
    for file in arguments.files:
        if file.suffix in (".mzn", ".fzn") or not instances:
            instances.append([])
        instances[-1].append(file)
    print(
        "model            rows columns Tauten ms pivots ns/tick  HiGHS ms pivots  ratio presolved ms  ratio"
    )
    agreements = [
        compare(files[0].stem, relaxation_of(linear_program(files)), arguments.repeats) for files in instances
    ]
    return 0 if all(agreements) else 1


if __name__ == "__main__":
    raise SystemExit(main())
