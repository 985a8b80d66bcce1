"""The model under inspection, as the solver takes it."""

from __future__ import annotations

from functools import cached_property

from tauten._insight.plan import Plan
from tauten._insight.progress import Progress, record_solve
from tauten._insight.structure import Structure, structure_of
from tauten._model.deadline import Deadline
from tauten._model.options import Settings
from tauten._model.query import Query
from tauten._presolve.floats.passes import lower_floats
from tauten._presolve.unbounded.box import RADII, make_box
from tauten._structure.problem import Problem
from tauten_flatzinc._annotations import stated_search
from tauten_flatzinc._inspection.compiler import Compiled
from tauten_flatzinc._inspection.words import in_digits
from tauten_flatzinc._output import SolutionFormat
from tauten_flatzinc._translation import translate


class Subject:
    def __init__(self, compiled: Compiled, settings: Settings) -> None:
        self.compiled = compiled
        self.settings = settings
        document = compiled.document
        self._given = given = translate(document)
        outputs = SolutionFormat(document, given)
        given.outputs, given.arrays = outputs.variables, outputs.arrays()
        self._given_search, _ = stated_search(document, given)
        self.model, self._stated = lower_floats(given, self._given_search, settings)

    @cached_property
    def problem(self) -> Problem:
        """With made-up bounds for the integers that have none."""
        box = make_box(self.model, RADII[0])
        return Problem(box.model, self._stated, self.settings, Query.usual(box.model), is_exact=box.is_exact)

    @cached_property
    def plan(self) -> Plan:
        return Plan(self.problem)

    @cached_property
    def structure(self) -> Structure:
        return structure_of(self.problem.model, self.plan)

    def bound_in_words(self, cost: int) -> str:
        """On the objective, from a lower bound on the cost that the solver holds for it."""
        value = self._given.measure(self.model.sign * self.model.given_cost(cost))
        return f"at {'most' if self.model.maximise else 'least'} {in_digits(value)}"

    def progress(self, deadline: Deadline) -> Progress:
        return record_solve(self._given, self._given_search, self.settings, deadline)
