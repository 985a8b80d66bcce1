"""Finds which passes of their loops make some constraint items conflict.

One compilation with paths suggests them cheaply, and sees into predicates. It misses passes that leave no
constraint behind, such as x = y, so the outer loops are then settled by compiling without some passes.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from tauten._insight.conflicts import Shrinking, Verdict
from tauten._model.errors import TautenError
from tauten_flatzinc._inspection.arrays import INTRODUCED, ModelArray, element_names
from tauten_flatzinc._inspection.compiler import Compiled
from tauten_flatzinc._inspection.inputs import Inputs
from tauten_flatzinc._inspection.items import Sources, copy_of
from tauten_flatzinc._inspection.loops import LABEL, PASS_MARKER, Loops, pass_filter, steady_labels
from tauten_flatzinc._inspection.origins import Frame
from tauten_flatzinc._inspection.parts import Part, Parts
from tauten_flatzinc._inspection.probe import Probe
from tauten_flatzinc._inspection.source_conflict import SourceJudge
from tauten_flatzinc._inspection.syntax import unquoted
from tauten_flatzinc._inspection.words import plain_value

# With -g, a constraint that only narrows a domain stays a constraint.
_WITH_PATHS = ("-g", "--keep-paths")
_UNNAMED_VARIABLE = "a variable"


@dataclass(frozen=True)
class Pass:
    item: int
    values: tuple[tuple[str, str], ...]
    """Each loop variable and its value, from the outside in."""
    names: tuple[str, ...] = ()
    is_needed: bool = True
    label: str | None = None
    """Of the outer pass that it lies in, if that can be left out."""


class PassSearch:
    def __init__(self, source: SourceJudge, members: list[int]) -> None:
        """The members are items that conflict."""
        self._source = source
        self._members = members
        self._suggested: list[Pass] = []
        self._labels: list[str] = []
        self._shrinking: Shrinking | None = None
        self._trusted: set[str] = set()
        self.is_finished = False

    def run(self) -> None:
        with suppress(TimeoutError, TautenError):
            self._suggest()
            self._settle()
        self.is_finished = not self._source.deadline.has_passed

    def found(self) -> dict[int, list[Pass]]:
        """By item, as far as the search has come."""
        passes = self._suggested
        if self._shrinking:
            conflict, inner = self._shrinking.conflict, defaultdict(list)
            for each in passes:
                inner[each.label].append(each)
            kept = self._trusted.union(self._labels[place] for place in conflict.members)
            doubted = {self._labels[place] for place in conflict.unproved}
            passes = inner[None] + [
                replace(each, is_needed=each.is_needed and label not in doubted)
                for label in self._labels
                if label in kept
                for each in inner[label] or [self._outer_pass(label)]
            ]
        by_item: dict[int, list[Pass]] = defaultdict(list)
        for each in dict.fromkeys(passes):
            by_item[each.item].append(each)
        return by_item

    @cached_property
    def _loops(self) -> Loops:
        return Loops(self._source.sources)

    def _suggest(self) -> None:
        source = self._source
        copy, compiled, arrays = self._compile_with_paths()
        self._labels = steady_labels(compiled.traced(PASS_MARKER))
        whole = Parts(compiled, (str(copy_of(file, source.folder)) for file in source.sources.texts))
        item_of = self._items_of(whole.parts, copy)
        if not any(whole.parts[place].bindings for place in item_of):
            return
        declared = [place for place in range(len(whole.parts)) if place not in item_of]

        def judge(places: list[int], most_slices: float) -> Verdict:
            return whole.judge(declared + places, most_slices, source.deadline)

        conflict = Shrinking(list(item_of), judge).run(source.deadline)
        values = {_binding(frame)[1] for place in conflict.members for frame in whole.parts[place].bindings}
        variables = {x: name for x, name in enumerate(compiled.document.names) if name in values}
        known = element_names(arrays, variables)
        names, unproved = {variables[x]: name for x, name in known.items()}, set(conflict.unproved)
        self._suggested = [
            self._pass_of(whole.parts[place], item_of[place], names, place not in unproved)
            for place in conflict.members
        ]

    def _compile_with_paths(self) -> tuple[Inputs, Compiled, list[ModelArray]]:
        source, compiler = self._source, self._source.compiler
        copy = self._labelled_copy([], only_demanded=False)
        with suppress(TautenError):
            probe = Probe(compiler.declared_types(source.inputs, source.deadline), source.sources)
            probed = compiler.extended(copy, "arrays", probe.text)
            return copy, *probe.read(compiler.compile(probed, *_WITH_PATHS, deadline=source.deadline))
        with suppress(TautenError):
            return copy, compiler.compile(copy, *_WITH_PATHS, deadline=source.deadline), []
        # The additions do not suit this model, so its values are shown as numbers.
        copy = source.sources.write(source.folder, self._members)
        return copy, compiler.compile(copy, *_WITH_PATHS, deadline=source.deadline), []

    def _settle(self) -> None:
        def judge(places: list[int], most_slices: float) -> Verdict:
            dropped = set(self._labels).difference(self._trusted, (self._labels[place] for place in places))
            return self._source.judge_copy(self._labelled_copy(dropped, only_demanded=True), most_slices)

        if not self._labels:
            return
        self._trusted = {each.label for each in self._suggested if each.label is not None}
        others = [place for place, label in enumerate(self._labels) if label not in self._trusted]
        self._shrinking = Shrinking(others, judge)
        missed = self._shrinking.run(self._source.deadline)
        if missed.members and self._trusted and not missed.unproved:
            # The suggestions were not enough, so they may not be needed either.
            trusted = [place for place, label in enumerate(self._labels) if label in self._trusted]
            self._shrinking, self._trusted = (
                Shrinking(trusted, judge),
                {self._labels[x] for x in missed.members},
            )
            self._shrinking.run(self._source.deadline)

    def _labelled_copy(self, dropped: Iterable[str], only_demanded: bool) -> Inputs:
        source = self._source
        copy = source.sources.write(source.folder, self._members, self._loops.insertions(only_demanded))
        return source.compiler.extended(copy, "passes", pass_filter(list(dropped)))

    def _items_of(self, parts: list[Part], copy: Inputs) -> dict[int, int]:
        """For the parts that come from an item. Labels move the columns, so the copy is read again."""
        source, copied = self._source, Sources(copy).items
        spans: dict[Path, list[tuple[int, tuple[int, int], tuple[int, int]]]] = {}
        for file in {source.items[member].file for member in self._members}:
            members = [member for member in self._members if source.items[member].file == file]
            items = [item for item in copied if item.file == copy_of(file, source.folder)]
            spans[copy_of(file, source.folder)] = [
                (member, item.first, item.last) for member, item in zip(members, items, strict=False)
            ]
        return {
            place: member
            for place, part in enumerate(parts)
            if part.source
            for member, first, last in spans.get(Path(part.source.file), [])
            if first <= (part.source.line, part.source.column) <= last
        }

    def _pass_of(self, part: Part, item: int, variable_names: dict[str, str], is_needed: bool) -> Pass:
        values: list[tuple[str, str]] = []
        outer = None
        for name, value in map(_binding, part.bindings):
            if name != LABEL:
                is_introduced = value.startswith(INTRODUCED)
                values.append(
                    (name, variable_names.get(value, _UNNAMED_VARIABLE if is_introduced else value))
                )
                continue
            if not value.startswith('"'):
                continue
            _, shown = self._loops.read(unquoted(value))
            outer = unquoted(value) if unquoted(value) in self._labels else outer
            for variable, text in shown:
                places = [place for place, (known, _) in enumerate(values) if known == variable.strip("'")]
                if text and places:
                    values[places[-1]] = variable, plain_value(text)
        return Pass(item, tuple(values), tuple(part.names), is_needed, outer)

    def _outer_pass(self, label: str) -> Pass:
        loop, shown = self._loops.read(label)
        assert loop.item is not None
        return Pass(loop.item, tuple((name, plain_value(text)) for name, text in shown if text), label=label)


def _binding(frame: Frame) -> tuple[str, str]:
    name, _, value = frame.what.partition("=")
    return name.strip("'"), value
