"""Finds a definition in integers for each float, outwards from the integers, and then rewrites the other
constraints on those floats. What cannot be rewritten is left for the reals. Linear in the arguments.
"""

from __future__ import annotations

import math
from collections import deque
from fractions import Fraction
from typing import Any

import numpy as np

from tauten._model import kinds
from tauten._model.allowance import step_of
from tauten._model.columns import LARGEST, Ints, Mask, Ragged, ints, starts_of
from tauten._model.deadline import look, looking
from tauten._model.draft import Draft
from tauten._model.kinds import Control, Function, Precision, RealRelation
from tauten._model.model import TRUE, Block, Model
from tauten._model.reals import key_of, keys_of, numbers_of
from tauten._presolve.floats.integer_forms import Choice, IntegerForms, as_sum
from tauten._presolve.floats.numbers import ONE, Held, Number, Sum, Unscalable, read_number


class Determined:
    """Its rows are those of the model's float blocks, numbered one block after another."""

    def __init__(self, model: Model, tolerance: float, may_round: bool) -> None:
        self._model = model
        self._draft = Draft(model)
        self._forms = IntegerForms(self._draft, tolerance, may_round)
        self._blocks = model.blocks_of(*kinds.REAL_KINDS)
        counts = ints([len(block) for block in self._blocks])
        self._firsts, self._block_of = starts_of(counts), np.repeat(np.arange(len(counts)), counts)
        self._is_real, self._is_unbounded = model.mask_of(model.reals), model.mask_of(model.unbounded)
        self._lower, self._upper = numbers_of(model.lower), numbers_of(model.upper)
        self._is_unknown = self._is_real & (model.lower != model.upper)
        self._operands: dict[int, Sum] = {}
        self._choices: dict[bytes, Choice] = {}
        self._is_left = np.ones(counts.sum(), bool)
        self._units = np.zeros(counts.sum())
        self.held: dict[int, Held] = {}
        """The floats that are now numerators."""
        self._take_all()

    @property
    def mixes_rounded_with_reals(self) -> bool:
        """Constraints on reals would take a rounded value as exact, and could lose solutions."""
        is_rounded = self._model.mask_of(ints([x for x, held in self.held.items() if held.error]))
        return bool(is_rounded.any()) and any(block.touching(is_rounded).any() for block in self._left())

    def given(self) -> Model:
        """The model, in which the rows over integers have their units."""
        model, marked = self._model.copy(), iter(self._marked())
        model.blocks = [next(marked) if block.kind in kinds.REAL_KINDS else block for block in model.blocks]
        return model

    def rewritten(self) -> Model:
        """The float constraints that are left still name the numerators as if they were the floats."""
        model = self._model.copy()
        model.blocks = [block for block in model.blocks if block.kind not in kinds.REAL_KINDS] + self._left()
        self._draft.add_to(model)
        unbounded = []
        for variable, (low, high) in self._forms.ends.items():
            is_bounded = math.isfinite(low) and math.isfinite(high)
            model.lower[variable], model.upper[variable] = (low, high) if is_bounded else (-LARGEST, LARGEST)
            unbounded += [variable] * (not is_bounded)
        model.unbounded = np.concatenate([model.unbounded, ints(unbounded)])
        model.reals = np.flatnonzero(model.mask_of(model.reals) & ~model.mask_of(ints(list(self.held))))
        return model

    def _marked(self) -> list[Block]:
        marked = []
        for block, first in zip(self._blocks, self._firsts, strict=True):
            units = self._units[first : first + len(block)]
            if block.kind is kinds.REAL_LINEAR and units.any():
                keys = np.where(units > 0, keys_of(units), block.scalars("unit"))
                precision = np.maximum(block.scalars("precision"), np.where(units > 0, Precision.WHOLE, 0))
                block = block.with_columns(unit=keys, precision=precision)
            marked.append(block)
        return marked

    def _left(self) -> list[Block]:
        parts = zip(self._marked(), self._firsts, strict=True)
        left = (block[self._is_left[first : first + len(block)]] for block, first in parts)
        return [block for block in left if len(block)]

    def _take_copies(self) -> None:
        """Most definitions only make a float of a bounded integer, and need no fractions."""
        model, one = self._model, key_of(1)
        is_source = ~self._is_real & ~self._is_unbounded & (model.lower < model.upper)
        is_source &= (model.lower > -(2**52)) & (model.upper < 2**52)
        for block, first in zip(self._blocks, self._firsts.tolist(), strict=True):
            if block.kind is not kinds.REAL_LINEAR:
                continue
            is_plain = (block.scalars("relation") == RealRelation.EQUAL) & (block.scalars("control") == TRUE)
            rows = np.flatnonzero(
                is_plain & (block.lists("variables").lengths == 2) & (block.scalars("bound") == 0)
            )
            pairs, factors = (
                block.lists(name)[rows].flat().reshape(-1, 2) for name in ("variables", "coefficients")
            )
            source, copy = np.where(self._is_real[pairs[:, :1]], pairs[:, ::-1], pairs).T
            low, high = model.lower[source], model.upper[source]
            is_copy = (np.abs(factors[:, 0]) == one) & (factors[:, 0] == -factors[:, 1]) & is_source[source]
            is_copy &= (self._lower[copy] <= low) & (high <= self._upper[copy])
            assert not isinstance(block.origins, Ragged)
            found = np.column_stack([first + rows, block.origins[rows], source, copy, low, high])[is_copy]
            for row, self._draft.origin, x, y, least, most in looking(found.tolist()):
                if self._is_unknown[y]:
                    self.held[y] = self._forms.copy(y, Held(x, 1, least, most))
                    self._operands[y] = as_sum(self.held[y])
                    self._is_unknown[y], self._is_left[row], self._units[row] = False, False, 1

    def _take_all(self) -> None:
        self._take_copies()
        rows, variables = self._unknowns()
        uses = Ragged.of_pairs(variables, rows, self._model.variable_count)
        waiting = np.bincount(uses.values, minlength=len(self._is_left))
        # A constant loses its doubt when it defines a float, so any other definition comes first.
        is_lone = self._are_lone()
        due, lone = (deque(np.flatnonzero((waiting <= 1) & each).tolist()) for each in (~is_lone, is_lone))
        while due or lone:
            look()
            if not self._is_left[row := (due or lone).popleft()]:
                continue
            mark, ends = self._draft.mark(), len(self._forms.ends)
            try:
                defined = self._take(row)
            except Unscalable:
                self._draft.return_to(mark)
                self._choices.clear()
                while len(self._forms.ends) > ends:
                    self._forms.ends.popitem()
                continue
            if defined is not None:
                self._is_unknown[defined] = False
                others = uses.row(defined)
                waiting[others] -= 1
                due += others[waiting[others] <= 1].tolist()

    def _are_lone(self) -> Mask:
        """The rows that compare one variable with a constant."""
        is_lone = np.zeros(len(self._is_left), bool)
        for block, first in zip(self._blocks, self._firsts, strict=True):
            if block.kind is kinds.REAL_LINEAR:
                is_lone[first : first + len(block)] = block.lists("variables").lengths == 1
        return is_lone

    def _unknowns(self) -> tuple[Ints, Ints]:
        """Each row with each of its open floats."""
        rows, variables = [ints([])], [ints([])]
        for block, first in zip(self._blocks, self._firsts, strict=True):
            for name in block.kind.variable_columns:
                column = block.columns[name]
                lists = column if isinstance(column, Ragged) else Ragged.of_columns(column)
                # Elements often share one long array of constants.
                open_rows = np.flatnonzero(lists.count_where(self._is_unknown[lists.values]))
                members = lists[open_rows].flat()
                is_unknown = self._is_unknown[members]
                rows.append(first + np.repeat(open_rows, lists.lengths[open_rows])[is_unknown])
                variables.append(members[is_unknown])
        return np.concatenate(rows), np.concatenate(variables)

    def _take(self, row: int) -> int | None:
        """Returns the float that it has defined, if any. It may also wait, or stay as it is."""
        place = self._block_of[row]
        block, index = self._blocks[place], row - int(self._firsts[place])
        cells: dict[str, Any] = {
            name: column.row(index) if isinstance(column, Ragged) else int(column[index])
            for name, column in block.columns.items()
        }
        assert not isinstance(block.origins, Ragged)
        self._draft.origin = int(block.origins[index])
        if block.kind is kinds.REAL_LINEAR:
            return self._take_sum(row, **cells)
        inputs = cells["variables"] if "variables" in cells else [cells["x"], cells["y"]]
        if self._is_unknown[inputs].any() or (value := self._value_of(block.kind, cells)) is None:
            return None
        result: int = cells["result"]
        if self._is_unknown[result]:
            self._define(row, result, value)
            return result
        other = self._operand(result).times(-ONE)
        difference = Sum(value.terms + other.terms, value.constants + other.constants)
        unit = min(1, step_of(difference.steps() or [1]))
        self._forms.compare(difference, RealRelation.EQUAL, TRUE, Control.IMPLIES, unit)
        self._is_left[row] = False
        return None

    def _take_sum(
        self,
        row: int,
        variables: Ints,
        coefficients: Ints,
        bound: int,
        relation: int,
        control: int,
        **rest: int,
    ) -> int | None:
        unknown = variables[self._is_unknown[variables]].tolist()
        if unknown and (relation != RealRelation.EQUAL or control != TRUE):
            return None
        *factors, side = numbers_of(np.append(coefficients, bound)).tolist()
        total, own = Sum([], [read_number(-side)]), None
        for place, (x, factor) in enumerate(zip(variables.tolist(), factors, strict=True)):
            if not (place + 1) % 4096:
                look()
            if factor and x in unknown:
                own = read_number(factor)
            elif factor:
                operand, number = self._operand(x), read_number(factor)
                total.terms.extend((number, held) for _, held in operand.terms)
                total.constants.extend(each.times(number) for each in operand.constants)
        if own is not None:
            self._units[row] = self._define(row, unknown[0], total.times(-own.inverse()), own.size)
            return int(unknown[0])
        if unknown:
            return None
        unit = min(1, step_of(total.steps())) if total.terms else float(numbers_of(rest["unit"])[0])
        self._units[row] = unit
        self._forms.compare(total, RealRelation(relation), control, Control(rest["mode"]), unit)
        self._is_left[row] = False
        return None

    def _value_of(self, kind: kinds.Kind, cells: dict[str, Any]) -> Sum | None:
        forms = self._forms
        if kind is not kinds.REAL_FUNCTION:
            if (key := cells["variables"].tobytes()) not in self._choices:
                self._choices[key] = forms.choice_among(list(map(self._operand, cells["variables"].tolist())))
            if kind is kinds.REAL_ELEMENT:
                return forms.element(cells["index"], self._choices[key])
            return forms.extreme(cells["is_maximum"], self._choices[key])
        function, x, y = cells["function"], self._operand(cells["x"]), self._operand(cells["y"])
        if function == Function.ABS:
            return forms.absolute(x)
        if function == Function.PRODUCT:
            return forms.product(x, y)
        if y.terms or not y.constants[0].value:
            return None
        if function == Function.POWER and y.constants[0].value == 2:
            return forms.product(x, x)
        return x.times(y.constants[0].inverse()) if function == Function.QUOTIENT else None

    def _define(self, row: int, variable: int, value: Sum, weight: float = 1) -> float:
        """Returns the unit of the definition."""
        low, high = float(self._lower[variable]), float(self._upper[variable])
        held, unit = self._forms.define(variable, value, low, high, weight)
        self.held[variable], self._is_left[row] = held, False
        self._operands[variable] = as_sum(held)
        return unit

    def _operand(self, x: int) -> Sum:
        """One constant, or one variable."""
        if x not in self._operands:
            low, high = int(self._model.lower[x]), int(self._model.upper[x])
            if self._is_real[x]:
                self._operands[x] = Sum([], [read_number(float(self._lower[x]))])
            elif self._is_unbounded[x]:
                self._operands[x] = as_sum(Held(x, 1, -math.inf, math.inf))
            elif low == high:
                self._operands[x] = Sum([], [Number(Fraction(low), abs(low))])
            else:
                self._operands[x] = as_sum(Held(x, 1, low, high))
        return self._operands[x]
