"""Judges some of a MiniZinc model's constraint items, and finds which passes of their loops conflict.

Each subset is compiled afresh. One compilation would not do: MiniZinc turns constraints into domains, merges
variables that are equated and refutes some models itself, and none of that leaves a constraint to remove.
"""

from __future__ import annotations

import math
from collections import defaultdict
from pathlib import Path

from tauten._insight.conflicts import Shrinking, Verdict
from tauten._model.deadline import Deadline
from tauten._model.errors import TautenError
from tauten_flatzinc._inspection.compiler import Compiler
from tauten_flatzinc._inspection.items import Sources, copy_of
from tauten_flatzinc._inspection.origins import Frame
from tauten_flatzinc._inspection.parts import Part, Parts, judge_document


class SourceJudge:
    def __init__(self, files: list[Path], compiler: Compiler, deadline: Deadline) -> None:
        self._files = files
        self._compiler = compiler
        self._deadline = deadline
        self._folder = compiler.folder / "sources"
        self._sources = Sources(files)
        self.items = self._sources.items

    def judge_whole(self) -> Verdict:
        try:
            return self._judge(self._files, math.inf)
        except TimeoutError:
            return Verdict.UNFINISHED

    def judge(self, members: list[int], most_slices: float) -> Verdict:
        try:
            return self._judge(self._sources.write(self._folder, members), most_slices)
        except TimeoutError:
            return Verdict.UNFINISHED
        except TautenError:
            # The compiler may need bounds that only a missing constraint gives.
            return Verdict.UNDECIDABLE

    def passes(self, members: list[int]) -> dict[int, list[tuple[Part, bool]]]:
        """For items in conflict, passes of their loops that are enough, and whether each is surely needed."""
        try:
            files = self._sources.write(self._folder, members)
            # With -g, a constraint that only narrows a domain stays a constraint.
            whole = Parts(self._compiler.compile(files, "-g", "--keep-paths", deadline=self._deadline))
            item_of = {
                place: item
                for place, part in enumerate(whole.parts)
                if part.source and (item := self._item_at(part.source, members)) is not None
            }
            if not any(whole.parts[place].bindings for place in item_of):
                return {}
            declared = [place for place in range(len(whole.parts)) if place not in item_of]

            def judge(places: list[int], most_slices: float) -> Verdict:
                return whole.judge(declared + places, most_slices, self._deadline)

            conflict = Shrinking(list(item_of), judge).run(self._deadline)
        except (TimeoutError, TautenError):
            return {}
        found, unproved = defaultdict(list), set(conflict.unproved)
        for place in conflict.members:
            found[item_of[place]].append((whole.parts[place], place not in unproved))
        return found

    def _judge(self, files: list[Path], most_slices: float) -> Verdict:
        document = self._compiler.document(files, self._deadline)
        return judge_document(document, None, most_slices, self._deadline)

    def _item_at(self, frame: Frame, members: list[int]) -> int | None:
        for member in members:
            item = self.items[member]
            if item.first <= (frame.line, frame.column) <= item.last and Path(frame.file) == copy_of(
                item.file, self._folder
            ):
                return member
        return None
