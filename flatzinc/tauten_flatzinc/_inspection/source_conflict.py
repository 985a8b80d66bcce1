"""Judges some of a MiniZinc model's constraint items.

Each subset is compiled afresh. One compilation would not do: MiniZinc turns constraints into domains, merges
variables that are equated and refutes some models itself, and none of that leaves a constraint to remove.
"""

from __future__ import annotations

import math

from tauten._insight.conflicts import Verdict
from tauten._model.deadline import Deadline
from tauten._model.errors import TautenError
from tauten_flatzinc._inspection.compiler import Compiler
from tauten_flatzinc._inspection.inputs import Inputs
from tauten_flatzinc._inspection.items import Sources
from tauten_flatzinc._inspection.parts import judge_document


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

    def judge(self, members: list[int], most_slices: float) -> Verdict:
        return self.judge_copy(self.sources.write(self.folder, members), most_slices)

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
