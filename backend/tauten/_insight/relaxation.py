"""The size of a model's linear relaxation, and the bounds that it gives at the root."""

from __future__ import annotations

from dataclasses import dataclass

from tauten._engines.kernel.kernels import Kernels
from tauten._engines.kernel.relaxation import Use
from tauten._engines.kernel.role import Role
from tauten._engines.kernel.turn import KernelTurn, Outcome
from tauten._engines.protocol import State
from tauten._model import tuning
from tauten._model.atoms import Comparison
from tauten._model.columns import ints
from tauten._model.deadline import Deadline
from tauten._model.model import FALSE
from tauten._structure.problem import Problem

_STAGES = {"Propagation": Use.OFF, "Rows": Use.UNCUT, "Rows and cuts": Use.ALWAYS}


@dataclass(frozen=True)
class RootBound:
    stage: str
    objective: int | None
    is_refuted: bool
    is_finished: bool


@dataclass(frozen=True)
class RootRelaxation:
    bounds: list[RootBound]
    rows: int = 0
    columns: int = 0
    terms: int = 0
    cuts: int = 0


def relax_root(problem: Problem, deadline: Deadline) -> RootRelaxation:
    kernel, model, bounds = Kernels(problem, Role()).main, problem.model, []
    for stage, use in _STAGES.items():
        turn = KernelTurn(kernel, "inspection", State(0), tuning.SLICE_TICKS)
        turn.use_relaxation(use)
        # The search comes to its assumptions when it has done all that it can at the root.
        kernel.assume_all(ints([FALSE]), Comparison.AT_LEAST, ints([1]), is_soft=False)
        while (outcome := turn.run(tuning.SLICE_TICKS, True)) is Outcome.PAUSED and not deadline.has_passed:
            pass
        objective = None if model.objective is None else model.sign * kernel.objective_bound()
        bounds.append(
            RootBound(stage, objective, outcome is Outcome.EXHAUSTED, outcome is not Outcome.PAUSED)
        )
        if outcome is not Outcome.ASSUMPTIONS_REFUTED:
            break
    if kernel.relaxation is None:
        return RootRelaxation(bounds)
    program = kernel.relaxation.program
    return RootRelaxation(
        bounds, len(program.sides), len(program.columns), len(program.terms), kernel.counts["cuts"]
    )
