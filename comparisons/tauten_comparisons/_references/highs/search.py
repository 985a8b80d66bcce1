"""Solving, optimising and enumerating with HiGHS."""

from __future__ import annotations

import time
from collections.abc import Sequence
from itertools import accumulate
from math import inf
from typing import Any

import highspy

from tauten_comparisons._checker.faults import first_fault
from tauten_comparisons._checker.floats.meanings import FLOAT_MEANINGS
from tauten_comparisons._checker.global_meanings import GLOBALS
from tauten_comparisons._outcomes import Undecided
from tauten_comparisons._references.builtins import encode_builtin
from tauten_comparisons._references.highs.encoder import NOT_LINEAR, RowEncoder
from tauten_comparisons._references.highs.floats import float_rows
from tauten_comparisons._references.task import Task
from tauten_comparisons._terms import Values, floats_in, output_variables, substituted
from tauten_flatzinc._document import Goal


def search(task: Task) -> bool:
    encoder = RowEncoder(task.domains)
    encoder.new_flag()  # HiGHS does not look at the rows of a model without columns.
    for constraint in task.program.constraints:
        if constraint.name in GLOBALS:
            raise Undecided(NOT_LINEAR)
        if constraint.name in FLOAT_MEANINGS:
            encoder.rows += float_rows(constraint)
        else:
            encode_builtin(constraint, encoder)
    task.statistics.setdefault("searchStarted", time.monotonic())
    return _enumerate(task, encoder) if task.program.objective is None else _optimise(task, encoder)


def _optimise(task: Task, encoder: RowEncoder) -> bool:
    sign = 1 if task.program.goal == Goal.MINIMIZE else -1
    best = inf

    def take(values: Values) -> None:
        nonlocal best
        cost = sign * substituted(task.program.objective, values)
        if cost < best and not first_fault(task.program, values):
            best = cost
            task.report(values)

    highs = _loaded(task, encoder, sign)
    highs.cbMipImprovingSolution.subscribe(lambda event: take(_rounded(task, event.data_out.mip_solution)))
    if (last := _run(task, highs)) is not None:
        take(last)
    return True


def _enumerate(task: Task, encoder: RowEncoder) -> bool:
    """What a solution leaves of its box is cut into smaller boxes, so the model never grows."""
    highs = _loaded(task, encoder, sign=0)
    columns = {x: column for column, x in enumerate(encoder.bounds)}
    boxes = [{x: encoder.bounds[x] for x in output_variables(task.program) if x in columns}]
    count = 0
    while boxes:
        box = boxes.pop()
        for x, ends in box.items():
            highs.changeColBounds(columns[x], *ends)
        if (values := _run(task, highs)) is None:
            continue
        if not all(low <= values[x] <= high for x, (low, high) in box.items()):
            raise Undecided("the solution of HiGHS is outside the bounds that it was given")
        task.report(values)
        if (count := count + 1) >= task.settings.most_solutions:
            return False
        for x, (low, high) in list(box.items()):
            sides = (low, values[x] - 1), (values[x] + 1, high)
            boxes += [box | {x: side} for side in sides if side[0] <= side[1]]
            box[x] = values[x], values[x]
    return True


def _rounded(task: Task, columns: Sequence[float]) -> Values:
    """The integers have the first columns, and the floats the last."""
    floats = reversed(list(floats_in(task.program.variables)))
    reals = {x: float(value) + 0.0 for x, value in zip(floats, columns[::-1], strict=False)}
    return reals | {x: round(value) for x, value in zip(task.domains, columns, strict=False)}


def _run(task: Task, highs: Any) -> Values | None:
    """The solution that HiGHS calls optimal, or None if it finds that there is none."""
    highs.setOptionValue("time_limit", task.settings.seconds_left())
    highs.run()
    task.statistics["nodes"] = task.statistics.get("nodes", 0) + max(highs.getInfo().mip_node_count, 0)
    status = highs.getModelStatus()
    if status == highspy.HighsModelStatus.kInfeasible:
        return None
    if status == highspy.HighsModelStatus.kTimeLimit:
        raise Undecided("the time limit was reached")
    if status != highspy.HighsModelStatus.kOptimal:
        raise Undecided(f"HiGHS ended with: {highs.modelStatusToString(status)}")
    values = _rounded(task, highs.getSolution().col_value)
    if fault := first_fault(task.program, values):
        raise Undecided(f"once rounded, the solution of HiGHS breaks {fault}")
    return values


def _loaded(task: Task, encoder: RowEncoder, sign: int) -> Any:
    highs: Any = highspy.Highs()
    options = {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0}
    options |= {"random_seed": task.settings.seed % 2**31}
    if not sign and task.settings.most_solutions > 1:
        # It takes longer to start than most boxes take to solve.
        options["mip_heuristic_run_feasibility_jump"] = False
    for name, value in options.items():
        highs.setOptionValue(name, value)
    floats = {x: x.ends for x in floats_in(task.program.variables)}
    bounds = encoder.bounds | floats
    columns = {x: column for column, x in enumerate(bounds)}
    model: Any = highspy.HighsLp()
    model.num_col_, model.num_row_ = len(columns), len(encoder.rows)
    model.col_cost_ = [sign * (x is task.program.objective) for x in columns]
    model.col_lower_, model.col_upper_ = map(list, zip(*bounds.values(), strict=True))
    kinds = highspy.HighsVarType
    model.integrality_ = [kinds.kContinuous if x in floats else kinds.kInteger for x in columns]
    model.row_lower_ = [row.constant if row.relation == "==" else -inf for row in encoder.rows]
    model.row_upper_ = [row.constant for row in encoder.rows]
    matrix = model.a_matrix_
    matrix.format_ = highspy.MatrixFormat.kRowwise
    matrix.start_ = [0, *accumulate(len(row.coefficients) for row in encoder.rows)]
    matrix.index_ = [columns[x] for row in encoder.rows for x in row.coefficients]
    matrix.value_ = [value for row in encoder.rows for value in row.coefficients.values()]
    if highs.passModel(model) == highspy.HighsStatus.kError:
        raise Undecided("HiGHS refuses the model")
    return highs
