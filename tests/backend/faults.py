"""Breaks the kernels that a solve makes, and tells their audits what the solutions are."""

from enum import IntEnum

import pytest

from tauten._engines.kernel import loading, shared
from tauten._engines.kernel.loading import fill
from tauten._kernel import CHECKED
from tauten._model.columns import ints
from tauten_flatzinc._arguments import FIRST_VARIABLE

only_checked = pytest.mark.skipif(not CHECKED, reason="only the checked build has faults and audits")


class Fault(IntEnum):
    NONE = 0
    IDLE_PROPAGATORS = 1
    LOST_MODEL_CLAUSE = 2
    RECYCLED_LIVE_LITERALS = 3
    STALE_REASONS = 4
    SHORT_CORES = 5
    ASSUMPTIONS_AS_FACTS = 6
    SHORT_SHARED_NOGOODS = 7
    DEEP_CUTS = 8
    SHORT_SURROGATES = 9
    SHORT_REAL_REASONS = 10
    CEILINGS_AS_DERIVED = 11


def rig(monkeypatch, fault=Fault.NONE, solutions=()):
    """Each solution has a value for each of the file's variables, in order."""

    def audited(kernel, presolved, *arguments):
        kernel.plant_fault(fault)
        fill(kernel, presolved, *arguments)
        model = presolved.model
        for solution in solutions:
            variables = ints(range(len(solution))) + FIRST_VARIABLE
            # Presolve drops a dominated solution. The tests see to it that the optimum is still found.
            if ((model.lower[variables] <= solution) & (solution <= model.upper[variables])).all():
                kernel.expect_solution(variables, ints(solution))

    monkeypatch.setattr(
        loading, "fill", lambda kernel, *rest: (kernel.plant_fault(fault), fill(kernel, *rest))
    )
    monkeypatch.setattr(shared, "fill", audited)
