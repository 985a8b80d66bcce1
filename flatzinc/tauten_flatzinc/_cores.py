"""MiniZinc's `assume`: which assumptions leave no solution, or no better one."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from tauten._insight.conflicts import Assumed, Shrinking, Verdict
from tauten._model import tuning
from tauten._model.atoms import Comparison, atoms_of
from tauten._model.columns import ints
from tauten._model.deadline import Deadline
from tauten._model.errors import TautenError
from tauten._model.model import FALSE, TRUE, Model
from tauten._model.options import Settings
from tauten._queries.session import Session
from tauten_flatzinc._annotations import stated_search
from tauten_flatzinc._arguments import FIRST_VARIABLE, Arguments, Type
from tauten_flatzinc._document import Document, ItemKind
from tauten_flatzinc._report import Report
from tauten_flatzinc._translation import ASSUME, translate

# The answer is not printed until the core is, so shrinking gets a time in proportion to the proof's.
_LEAST_SECONDS = 10
_TIMES_THE_PROOF = 5


def report_core(
    document: Document, optimum: int | None, settings: Settings, report: Report, time_limit: float | None
) -> None:
    """Call once it is proved that there is no solution, or none better than the optimum.

    The report always has the smallest core so far, since a signal may close it at any moment.
    """
    elapsed = report.elapsed()
    seconds = max(_LEAST_SECONDS, _TIMES_THE_PROOF * elapsed)
    deadline = Deadline(seconds if time_limit is None else min(seconds, (time_limit - elapsed) / 2))
    is_assume = document.span_name[document.constraint_call] == document.texts.index(ASSUME.encode())
    if not is_assume.any():
        return
    unassumed = document.only(np.flatnonzero(~is_assume))
    hard = translate(unassumed)
    stated, _ = stated_search(unassumed, hard)
    assumed = Arguments(document, hard, ASSUME, np.flatnonzero(is_assume)).array(0, Type.VAR_BOOL).flat()
    improvement = [] if optimum is None else _demand_better(document, hard, optimum)

    booleans = np.setdiff1d(assumed, [TRUE])
    members = list(atoms_of(booleans, Comparison.AT_LEAST, 1)[:, np.newaxis])
    decide = Assumed(Session(replace(hard, outputs=ints([])), stated, settings), members, deadline).judge

    def note(core: list[int]) -> None:
        names = [
            "false" if x == FALSE else document.names[x - FIRST_VARIABLE] for x in booleans[core].tolist()
        ]
        report.note_core(f"%%%mzn-core: [{', '.join(names + improvement)}]\n")

    def judge(places: list[int], most_slices: float) -> Verdict | list[int]:
        note(shrinking.conflict.members)
        try:
            return decide(places, most_slices)
        except TautenError:
            # With fewer constraints, the model may be beyond a limit.
            return Verdict.UNDECIDABLE

    shrinking = Shrinking(range(len(members)), judge)
    if isinstance(core := judge(list(range(len(members))), tuning.SIDE_TURNS), list):
        shrinking.narrow_to(core)
    note(shrinking.run(deadline).members)


def _demand_better(document: Document, model: Model, optimum: int) -> list[str]:
    """Returns the core's entry for it. A constant objective has none."""
    assert model.objective is not None
    model.demand_better_than(model.sign * optimum)
    if document.item_kind[document.objective_item] != ItemKind.VARIABLE:
        return []
    value = model.measure(optimum)
    return [f"{document.names[model.objective - FIRST_VARIABLE]} {'>' if model.maximise else '<'} {value}"]
