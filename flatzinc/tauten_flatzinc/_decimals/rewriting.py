"""Finds a definition in integers for each float variable, outwards from `int2float`, and then rewrites the
other constraints on them. What cannot be rewritten is left for the reals. Linear in the arguments.
"""

from __future__ import annotations

import math
import re
from collections import defaultdict, deque
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

import numpy as np

from tauten._model.columns import Mask
from tauten._model.errors import TautenError
from tauten_flatzinc._decimals.editing import Editor
from tauten_flatzinc._decimals.lowering import Lowering, as_sum
from tauten_flatzinc._decimals.numbers import ONE, Number, Scaled, Sum, Unscalable, read_number, total_of
from tauten_flatzinc._document import Document, Item, ItemKind, VariableType

_COMPARISON = re.compile(r"float_(lin_)?(eq|ne|le|lt)(_reif|_imp)?")
_ARITIES = {"int2float": 2, "float_abs": 2, "array_float_maximum": 2, "array_float_minimum": 2}
_ARITIES |= dict.fromkeys([f"float_{word}" for word in ("plus", "times", "div", "max", "min")], 3)
_ARITIES |= dict.fromkeys(["array_float_element", "array_var_float_element"], 3)


class _Refusal(Exception):
    """The constraint in hand is not for integers, or is malformed, which its translation will say."""


def rewrite_floats(document: Document, tolerance: float) -> Document:
    # A row is then broken by at most half the tolerance.
    rewriter = _Rewriter(document, Fraction(f"{tolerance:.12g}") / 4)
    rewritten = rewriter.rewrite()
    # Constraints on reals would take a rounded value as exact, and could lose solutions.
    return _Rewriter(document, Fraction(0)).rewrite() if rewriter.mixes_rounded_with_reals else rewritten


def _spans_with(document: Document, items: Mask) -> Mask:
    before = np.concatenate([[0], np.cumsum(items)])
    return np.asarray(before[document.span_start + document.span_length] > before[document.span_start])


class _Rewriter:
    def __init__(self, document: Document, most_error: Fraction) -> None:
        self._document = document
        self._editor = Editor(document)
        self._lowering = Lowering(self._editor, most_error)
        self._floats = set(np.flatnonzero(document.variable_type == VariableType.FLOAT).tolist())
        self._defined: dict[int, Scaled] = {}
        self._newly_defined: deque[int] = deque()
        self.mixes_rounded_with_reals = False

    def rewrite(self) -> Document:
        document = self._document
        is_float = document.named(lambda name: b"float" in name)
        self._refuse_misplaced_floats(~is_float)
        unknowns = {each: self._floats_in(each) for each in np.flatnonzero(is_float).tolist()}
        uses = defaultdict(list)
        for constraint, variables in unknowns.items():
            for variable in variables:
                uses[variable].append(constraint)
        for variable in sorted(self._floats):
            low, high = self._declared_bounds(variable)
            if low == high:
                with suppress(Unscalable):
                    self._define(variable, Sum(constant=read_number(low)))
        due = deque(unknowns)
        while due or self._newly_defined:
            while self._newly_defined:
                variable = self._newly_defined.popleft()
                for constraint in filter(unknowns.__contains__, uses[variable]):
                    unknowns[constraint].discard(variable)
                    due += [constraint] * (len(unknowns[constraint]) <= 1)
            if due and (each := due.popleft()) in unknowns and self._take(each, unknowns[each]):
                del unknowns[each]
        is_float[list(unknowns)] = False
        self.mixes_rounded_with_reals = bool(unknowns) and self._lowering.has_rounded
        denominators = {variable: scaled.denominator for variable, scaled in self._defined.items()}
        return replace(self._editor.finish(is_float), denominators=denominators)

    def _take(self, constraint: int, unknown: set[int]) -> bool:
        """Returns False if it has to wait for more definitions, or stay as it is."""
        if len(unknown) > 1:
            return False
        document = self._document
        span = int(document.constraint_call[constraint])
        name, arguments = document.text(document.span_name[span]), document.members(span)
        self._editor.line = int(document.constraint_line[constraint])
        with suppress(Unscalable, _Refusal):
            if comparison := _COMPARISON.fullmatch(name):
                return self._take_comparison(comparison, arguments, unknown)
            return _ARITIES.get(name) == len(arguments) and self._take_function(name, arguments, unknown)
        return False

    def _take_comparison(self, comparison: re.Match[str], arguments: list[Item], unknown: set[int]) -> bool:
        is_linear, relation, suffix = comparison.groups("")
        arity = 2 + bool(is_linear)
        if len(arguments) != arity + bool(suffix):
            raise _Refusal
        factors, operands = [ONE, -ONE], arguments[:2]
        if is_linear:
            factors = [*map(self._number, self._array(arguments[0])), -ONE]
            operands = [*self._array(arguments[1]), arguments[2]]
            if len(factors) != len(operands):
                raise _Refusal
        if unknown and (relation != "eq" or suffix):
            return False
        own = [Item(ItemKind.VARIABLE, variable) for variable in unknown]
        terms = list(zip(factors, operands, strict=True))
        rest = total_of([Sum(), *(self._operand(x).times(a) for a, x in terms if x not in own)])
        if not unknown:
            self._lowering.compare(relation, rest, suffix, arguments[arity:])
            return True
        factor = total_of([Sum(constant=a) for a, x in terms if x in own]).constant
        if abs(factor.value) <= 2 * factor.error:
            return False
        self._define(own[0].value, rest.times(-factor.inverse()))
        return True

    def _take_function(self, name: str, arguments: list[Item], unknown: set[int]) -> bool:
        *inputs, result = arguments[::-1] if name.endswith("imum") else arguments
        if unknown & self._floats_among(inputs):
            return False
        value = self._value_of(name, inputs)
        if unknown:
            self._define(result.value, value)
        else:
            self._lowering.compare("eq", total_of([value, self._operand(result).times(-ONE)]), "", [])
        return True

    def _value_of(self, name: str, inputs: list[Item]) -> Sum:
        lowering = self._lowering
        if name == "int2float":
            return as_sum(self._integer(inputs[0]))
        if name.startswith("array"):
            operands = [self._operand(item) for item in self._array(inputs[-1])]
            if name.endswith("element"):
                return lowering.element(self._integer(inputs[0]).item, operands)
            return lowering.extreme(name.rpartition("_")[2], operands)
        operands = [self._operand(item) for item in inputs]
        if name == "float_abs":
            return as_sum(lowering.absolute(*operands))
        if name == "float_plus":
            return total_of(operands)
        if name == "float_times":
            return lowering.product(*operands)
        if name != "float_div":
            return lowering.extreme(f"{name[-3:]}imum", operands)
        if operands[1].terms:
            raise _Refusal
        if not operands[1].constant.value:
            lowering.compare("eq", Sum(constant=ONE), "", [])
            return Sum()
        return operands[0].times(operands[1].constant.inverse())

    def _define(self, variable: int, value: Sum) -> None:
        self._defined[variable] = self._lowering.define(variable, value, *self._declared_bounds(variable))
        self._newly_defined.append(variable)

    def _refuse_misplaced_floats(self, is_integer_constraint: Mask) -> None:
        """Such a constraint would read a float's numerator as its value."""
        document = self._document
        is_float = document.item_kind == ItemKind.VARIABLE
        is_float[is_float] = document.variable_type[document.item_value[is_float]] == VariableType.FLOAT
        is_array = document.item_kind == ItemKind.ARRAY
        is_float[is_array] = _spans_with(document, is_float)[document.item_value[is_array]]
        is_misplaced = is_integer_constraint & _spans_with(document, is_float)[document.constraint_call]
        for constraint in np.flatnonzero(is_misplaced)[:1]:
            name = document.text(document.span_name[document.constraint_call[constraint]])
            place = document.place(int(document.constraint_line[constraint]))
            raise TautenError(f"{place}: {name} has a float for an argument that must be an integer.")

    def _declared_bounds(self, variable: int) -> tuple[float, float]:
        if variable not in self._floats:
            return -math.inf, math.inf
        ends = self._document.variable_lower[variable], self._document.variable_upper[variable]
        return float(ends[0].view(np.float64)), float(ends[1].view(np.float64))

    def _array(self, item: Item) -> list[Item]:
        if item.kind != ItemKind.ARRAY:
            raise _Refusal
        return self._document.members(item.value)

    def _floats_in(self, constraint: int) -> set[int]:
        return self._floats_among(self._document.members(int(self._document.constraint_call[constraint])))

    def _floats_among(self, items: list[Item]) -> set[int]:
        flat = (x for item in items for x in (self._array(item) if item.kind == ItemKind.ARRAY else [item]))
        return {x.value for x in flat if x.kind == ItemKind.VARIABLE} & self._floats

    def _number(self, item: Item) -> Number:
        if item.kind not in (ItemKind.INT, ItemKind.FLOAT):
            raise _Refusal
        return Number(Fraction(item.value)) if item.kind == ItemKind.INT else read_number(item.real)

    def _operand(self, item: Item) -> Sum:
        if item.kind == ItemKind.VARIABLE and item.value in self._defined:
            return as_sum(self._defined[item.value])
        return Sum(constant=self._number(item))

    def _integer(self, item: Item) -> Scaled:
        document = self._document
        if item.kind == ItemKind.INT:
            return Scaled(item, 1, item.value, item.value)
        if item.kind != ItemKind.VARIABLE or document.variable_type[item.value] >= VariableType.FLOAT:
            raise _Refusal
        if document.variable_type[item.value] == VariableType.UNBOUNDED_INT:
            return Scaled(item, 1, -math.inf, math.inf)
        return Scaled(
            item, 1, int(document.variable_lower[item.value]), int(document.variable_upper[item.value])
        )
