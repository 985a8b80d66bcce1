"""Judges some of a MiniZinc model's constraint items.

The model is compiled once, with each item under a Boolean of its own, and those are assumed. Leaving rows out
of a plain compilation would not do, since MiniZinc turns constraints into domains and merges variables.
That gives solutions, and cores. A core is only a suggestion, since a function such as `ln` restricts its
argument even under a false Boolean, so it is compiled by itself. So is a subset that is not soon judged.
"""

from __future__ import annotations

import math
from contextlib import suppress
from functools import cached_property

import numpy as np

from tauten._insight.conflicts import Assumed, Verdict
from tauten._model.annotations import StatedSearch
from tauten._model.atoms import Comparison, atoms_of
from tauten._model.deadline import Deadline
from tauten._model.errors import TautenError
from tauten._model.options import Settings
from tauten._queries.session import Session
from tauten_flatzinc._inspection.compiler import Compiler
from tauten_flatzinc._inspection.inputs import Inputs
from tauten_flatzinc._inspection.items import Sources
from tauten_flatzinc._inspection.parts import judge_document
from tauten_flatzinc._output import SolutionFormat
from tauten_flatzinc._translation import translate

_GUARDS = "tauten_item_holds"
_GUARDED_SHARE = 0.1
"""Of the slices. At first that is about as long as a small compilation."""


class SourceJudge:
    def __init__(self, inputs: Inputs, compiler: Compiler, deadline: Deadline) -> None:
        self.inputs = inputs
        self.compiler = compiler
        self.deadline = deadline
        self.folder = compiler.folder / "sources"
        self.sources = Sources(inputs)
        self.items = self.sources.items

    def judge_whole(self) -> Verdict:
        return self._judge(self.inputs, math.inf)

    def judge(self, members: list[int], most_slices: float) -> Verdict | list[int]:
        verdict: Verdict | list[int] = Verdict.UNDECIDABLE
        with suppress(TautenError):
            verdict = self._guarded.judge(members, most_slices * _GUARDED_SHARE) if self._guarded else verdict
        if verdict is Verdict.SATISFIABLE:
            return verdict
        if isinstance(verdict, list) and self._judge_alone(verdict, most_slices) is Verdict.UNSATISFIABLE:
            return verdict
        return self._judge_alone(members, most_slices)

    def _judge_alone(self, members: list[int], most_slices: float) -> Verdict:
        return self.judge_copy(self.sources.write(self.folder, members), most_slices)

    @cached_property
    def _guarded(self) -> Assumed | None:
        items, insertions = self.items, {}
        if not all(item.nodes for item in items):
            return None
        for place, item in enumerate(items):
            insertions[item.file, item.nodes[0].start] = f"{_GUARDS}[{place + 1}] -> ("
            insertions[item.file, item.nodes[-1].end] = ")"
        copy = self.sources.write(self.folder, range(len(items)), insertions)
        declaration = f"array [1..{len(items)}] of var bool: {_GUARDS} :: add_to_output;"
        try:
            compiled = self.compiler.compile(
                self.compiler.extended(copy, "guards", declaration), deadline=self.deadline
            )
            model = translate(compiled.document)
            outputs = SolutionFormat(compiled.document, model)
        except (TautenError, TimeoutError):
            return None
        if _GUARDS not in outputs.shapes:
            return None
        guards = atoms_of(outputs.variables[outputs.columns(_GUARDS)], Comparison.AT_LEAST, 1)
        model.outputs = outputs.variables
        return Assumed(Session(model, StatedSearch(), Settings()), list(guards[:, np.newaxis]), self.deadline)

    def judge_copy(self, copy: Inputs, most_slices: float) -> Verdict:
        try:
            return self._judge(copy, most_slices)
        except TautenError:
            # The compiler may need bounds that only a missing constraint gives.
            return Verdict.UNDECIDABLE

    def _judge(self, inputs: Inputs, most_slices: float) -> Verdict:
        try:
            document = self.compiler.compile(inputs, deadline=self.deadline).document
        except TimeoutError:
            return Verdict.UNFINISHED
        return judge_document(document, None, most_slices, self.deadline)
