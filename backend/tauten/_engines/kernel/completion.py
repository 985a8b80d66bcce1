"""A kernel completes what an engine proposes.

A proposal is first imposed whole. If the model's other constraints refuse it, the kernel keeps what it can of
its decisions, and gives the other variables their least values in its order.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

from tauten._engines.kernel.relaxation import Use
from tauten._engines.kernel.shared import SharedKernel
from tauten._engines.kernel.strategy import Strategy
from tauten._engines.kernel.turn import KernelTurn, Outcome
from tauten._engines.protocol import Report, State
from tauten._model import tuning
from tauten._model.annotations import Guide, Restarts, ValueChoice, VariableChoice
from tauten._model.atoms import Comparison
from tauten._model.columns import Ints, ints


@dataclass(frozen=True)
class Proposal:
    variables: Ints
    values: Ints
    decisions: int
    """How many of those, from the first, a repair tries to keep."""
    in_order: Ints
    cost: float


def complete(kernel: SharedKernel, user: str, proposal: Proposal, state: State) -> tuple[Report, bool]:
    """With whether the model took it whole, at the promised cost."""
    ticks = tuning.MOST_OPTIONAL_TICKS + tuning.TICKS_BETWEEN_ADOPTIONS * kernel.problem.setup_ticks()
    turn = KernelTurn(kernel, user, state, ticks)
    kernel.switch(Strategy(Guide.PHASES, Restarts(), learning=True))
    turn.use_relaxation(Use.OFF)
    before, kept = kernel.best, proposal.decisions
    kernel.drop_assumptions()
    kernel.enter_frame(ints(proposal.variables), ints(proposal.values), ints([]), None)
    is_whole = _finds_solution(kernel, turn, proposal.in_order)
    if not (is_whole or turn.is_over):
        kernel.assume_all(proposal.variables[:kept], Comparison.EQUAL, proposal.values[:kept], True)
        _finds_solution(kernel, turn, proposal.in_order)
    kernel.charge(tuning.NEIGHBOURHOOD_SETUP_TICKS + 4 * len(proposal.in_order))
    found = kernel.best if kernel.best is not before else None
    highest = proposal.cost + abs(proposal.cost) * 1e-12
    holds = is_whole and (found is None or kernel.problem.model.measure(found.cost) <= highest)
    return replace(turn.report(), dead_ends=0, lower_bound=None), holds


def _finds_solution(kernel: SharedKernel, turn: KernelTurn, in_order: Ints) -> bool:
    kernel.set_lead(ints(in_order), VariableChoice.INPUT_ORDER, ValueChoice.INDOMAIN_MIN)
    limit, outcome = kernel.failures + tuning.NEIGHBOURHOOD_FAILURES, Outcome.PAUSED
    while outcome == Outcome.PAUSED and kernel.failures < limit and turn.has_ticks_left:
        outcome = turn.run(tuning.STEP_TICKS, stop_at_solution=True)
    return outcome == Outcome.SOLUTION
