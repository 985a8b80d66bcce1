"""A model that is asked one question after another, and all that is kept between them."""

from __future__ import annotations

import copy
from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from functools import cached_property

from tauten._driver.solving import Solving
from tauten._engines.elimination.conditions import is_named
from tauten._model.annotations import StatedSearch
from tauten._model.columns import Ints, ints
from tauten._model.errors import TautenError
from tauten._model.model import Model
from tauten._model.options import Settings
from tauten._queries.buckets import Buckets
from tauten._queries.kept import Kept, may_keep_kernels, on_bounded_integers
from tauten._queries.lessons import Lessons
from tauten._queries.question import Question
from tauten._queries.race import Race
from tauten._queries.ranked import Ranked
from tauten._structure.reading import doubt_about


class Session:
    def __init__(
        self, model: Model, stated: StatedSearch, settings: Settings, earlier: Session | None = None
    ) -> None:
        """The model has all the variables and constraints of the earlier session's base, if there is one."""
        self.base = self.model = model.aimed_at()
        """`model` also has the definitions that questions have needed. Neither has a goal."""
        self.stated, self.settings = stated, settings
        self.lessons, self._nogoods = Lessons(), ints([])
        if earlier and earlier.settings.tolerance == settings.tolerance:
            self.lessons = earlier.lessons.on_first(earlier.base.variable_count)
            self._nogoods = earlier._learnt()
        self._kept: list[Kept | None] = []
        self._buckets: list[Buckets | None] = []
        """These two are empty until they are first needed."""

    @property
    def kept(self) -> Kept | None:
        if not self._kept:
            model = on_bounded_integers(self.model, self.settings) if self._may_keep else None
            self._kept.append(Kept(model, self.settings, self._nogoods) if model else None)
        return self._kept[0]

    @property
    def buckets(self) -> Buckets | None:
        """Of the base."""
        if not self._buckets:
            self._buckets = [None if self.stated.on_restart else Buckets.of(self.base, self.settings)]
        return self._buckets[0]

    @cached_property
    def doubts_tables(self) -> bool:
        """Whether reading the base as tables is unlikely to pay, where search would do too."""
        return bool(doubt_about(self.base))

    def define(self, extend: Callable[[Model], None]) -> None:
        """`extend` adds all the definitions so far to the base, as one block of each kind.

        Each gives a new variable a value in every solution, so whatever was learnt still holds.
        """
        model, first = self.base.copy(), len(self.base.blocks)
        extend(model)
        known = {block.kind: len(block) for block in self.model.blocks[first:]}
        definitions = model.blocks[first:]
        added = [
            block[known.get(block.kind, 0) :]
            for block in definitions
            if len(block) > known.get(block.kind, 0)
        ]
        kept, self._kept = self._kept and self._kept[0], []
        self.model = model
        if kept and kept.define(model, definitions, added):
            self._kept = [kept]
        elif kept:
            self._nogoods = kept.nogoods(self.base.variable_count)

    def ask(self, question: Question) -> Solving:
        if len(question.goals) > 1:
            return Ranked(self.model, question, self.ask, self.settings.tolerance)
        is_strict = self.settings.annotations == "strict" and not self.settings.free_search
        if question.is_fresh or question.query.is_exhaustive or self.stated.on_restart or is_strict:
            return question.solve_afresh(self.model, self.stated, self.settings)
        return Race(self, question)

    def find(self, question: Question) -> Ints | None:
        """The first solution, or None if there is none. Raises OutOfTime."""
        solving, deadline = self.ask(question), question.query.limits.deadline
        with closing(solving.slices()) as slices:
            for rows in slices:
                if len(rows):
                    return ints(rows[0])
                if solving.complete:
                    return None
                deadline.require_time()
        deadline.require_time()
        raise TautenError("; ".join(solving.warnings) or "the search could not be completed")

    def for_any_solution(self) -> Session:
        """For questions on the way to an answer. It shares what is kept, and follows no stated order."""
        other = copy.copy(self)
        other.stated = replace(self.stated, on_restart=None, warm_starts=[])
        other.settings = replace(self.settings, free_search=True, count=False)
        # These methods may fail, or never end, on a part of a model that they solved whole.
        if self.settings.local_search == "only":
            other.settings = replace(other.settings, local_search="auto")
        if is_named(self.settings):
            other.settings = replace(other.settings, eliminate="auto")
        other._kept = self._kept if self._may_keep else []
        return other

    @property
    def _may_keep(self) -> bool:
        return may_keep_kernels(self.settings) and not self.stated.on_restart

    def _learnt(self) -> Ints:
        kept = self._kept and self._kept[0]
        return kept.nogoods(self.base.variable_count) if kept else self._nogoods
