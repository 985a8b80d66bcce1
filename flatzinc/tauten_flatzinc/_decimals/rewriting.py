"""Finds a definition in integers for each float variable, outwards from `int2float`, and then rewrites the
other float constraints. A float that has none is refused. Linear in the float constraints' arguments.
"""

from __future__ import annotations

import math
import re
from collections import defaultdict, deque
from dataclasses import replace
from fractions import Fraction

import numpy as np

from tauten._model.columns import Mask
from tauten._model.errors import TautenError
from tauten_flatzinc._decimals.editing import Editor
from tauten_flatzinc._decimals.lowering import Lowering, as_sum
from tauten_flatzinc._decimals.numbers import ONE, Number, Scaled, Sum, Unscalable, read_number, total_of
from tauten_flatzinc._document import Document, Goal, Item, ItemKind, VariableType

_COMPARISON = re.compile(r"float_(lin_)?(eq|ne|le|lt)(_reif|_imp)?")
_ARITIES = {"int2float": 2, "float_abs": 2, "array_float_maximum": 2, "array_float_minimum": 2}
_ARITIES |= dict.fromkeys([f"float_{word}" for word in ("plus", "times", "div", "max", "min")], 3)
_ARITIES |= dict.fromkeys(["array_float_element", "array_var_float_element"], 3)
_ADVICE = "Scale it to an integer, or use a solver with floats, such as Gecode."


class _Refusal(Exception):
    """Of the constraint in hand."""


def rewrite_floats(document: Document) -> Document:
    return _Rewriter(document).rewrite()


def _spans_with(document: Document, items: Mask) -> Mask:
    before = np.concatenate([[0], np.cumsum(items)])
    return np.asarray(before[document.span_start + document.span_length] > before[document.span_start])


class _Rewriter:
    def __init__(self, document: Document) -> None:
        self._document = document
        self._editor = Editor(document)
        self._lowering = Lowering(self._editor)
        self._floats = set(np.flatnonzero(document.variable_type == VariableType.FLOAT).tolist())
        self._defined: dict[int, Scaled] = {}
        self._newly_defined: deque[int] = deque()

    def rewrite(self) -> Document:
        document = self._document
        is_float_text = np.array([b"float" in text for text in document.texts], bool)
        is_float = is_float_text[document.span_name[document.constraint_call]]
        unknowns = {each: self._floats_in(each) for each in np.flatnonzero(is_float).tolist()}
        uses = defaultdict(list)
        for constraint, variables in unknowns.items():
            for variable in variables:
                uses[variable].append(constraint)
        for variable in sorted(self._floats):
            low, high = self._declared_bounds(variable)
            if low == high:
                self._define_constant(variable, low)
        due = deque(unknowns)
        while due or self._newly_defined:
            while self._newly_defined:
                variable = self._newly_defined.popleft()
                for constraint in filter(unknowns.__contains__, uses[variable]):
                    unknowns[constraint].discard(variable)
                    due += [constraint] * (len(unknowns[constraint]) <= 1)
            if due and (each := due.popleft()) in unknowns and self._take(each, unknowns[each]):
                del unknowns[each]
        self._refuse_any_undefined()
        self._refuse_misplaced_floats(~is_float)
        objective = self._objective()
        denominators = {variable: scaled.denominator for variable, scaled in self._defined.items()}
        return replace(self._editor.finish(is_float), objective_item=objective, denominators=denominators)

    def _take(self, constraint: int, unknown: set[int]) -> bool:
        """Returns False if it has to wait for more definitions."""
        document = self._document
        span = int(document.constraint_call[constraint])
        name, arguments = document.text(document.span_name[span]), self._members(span)
        self._editor.line = int(document.constraint_line[constraint])
        try:
            if comparison := _COMPARISON.fullmatch(name):
                return len(unknown) <= 1 and self._take_comparison(comparison, arguments, unknown)
            if _ARITIES.get(name) != len(arguments):
                raise _Refusal(f"is a float constraint that Tauten does not take. {_ADVICE}")
            return len(unknown) <= 1 and self._take_function(name, arguments, unknown)
        except Unscalable:
            problem = f"has floats that are too large, or too fine, to be made integers. {_ADVICE}"
        except _Refusal as refusal:
            problem = str(refusal)
        raise TautenError(f"{document.place(self._editor.line)}: {name} {problem}")

    def _take_comparison(self, comparison: re.Match[str], arguments: list[Item], unknown: set[int]) -> bool:
        is_linear, relation, suffix = comparison.groups("")
        arity = 2 + bool(is_linear)
        if len(arguments) != arity + bool(suffix):
            raise _Refusal(f"takes {arity + bool(suffix)} arguments, not {len(arguments)}.")
        factors, operands = [ONE, -ONE], arguments[:2]
        if is_linear:
            factors = [*map(self._number, self._array(arguments[0])), -ONE]
            operands = [*self._array(arguments[1]), arguments[2]]
            if len(factors) != len(operands):
                raise _Refusal("needs two arrays of the same length.")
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
            raise _Refusal("divides by a variable. Multiply both sides by it instead.")
        if not operands[1].constant.value:
            lowering.compare("eq", Sum(constant=ONE), "", [])
            return Sum()
        return operands[0].times(operands[1].constant.inverse())

    def _define(self, variable: int, value: Sum) -> None:
        self._defined[variable] = self._lowering.define(variable, value, *self._declared_bounds(variable))
        self._newly_defined.append(variable)

    def _define_constant(self, variable: int, double: float) -> None:
        try:
            self._define(variable, Sum(constant=read_number(double)))
        except Unscalable:
            raise TautenError(f"the float {double} is too large to be made an integer. {_ADVICE}") from None

    def _objective(self) -> int:
        document = self._document
        if document.goal == Goal.SATISFY or document.item_kind[document.objective_item] != ItemKind.FLOAT:
            return document.objective_item
        variable = self._editor.variable()
        self._define_constant(variable, document.item(document.objective_item).real)
        return self._editor.item(Item(ItemKind.VARIABLE, variable))

    def _refuse_any_undefined(self) -> None:
        document = self._document
        if undefined := self._floats - self._defined.keys():
            variable = min(undefined, key=lambda x: (bool(document.variable_introduced[x]), x))
            raise TautenError(
                f"{document.place(int(document.variable_line[variable]))}: '{document.names[variable]}' is a "
                f"float variable that no integers determine, and Tauten takes only those that are. {_ADVICE}"
            )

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

    def _members(self, span: int) -> list[Item]:
        return list(map(self._document.item, self._document.items(span)))

    def _array(self, item: Item) -> list[Item]:
        if item.kind != ItemKind.ARRAY:
            raise _Refusal("needs an array where it has a single value.")
        return self._members(item.value)

    def _floats_in(self, constraint: int) -> set[int]:
        return self._floats_among(self._members(int(self._document.constraint_call[constraint])))

    def _floats_among(self, items: list[Item]) -> set[int]:
        flat = (x for item in items for x in (self._array(item) if item.kind == ItemKind.ARRAY else [item]))
        return {x.value for x in flat if x.kind == ItemKind.VARIABLE} & self._floats

    def _number(self, item: Item) -> Number:
        if item.kind not in (ItemKind.INT, ItemKind.FLOAT):
            raise _Refusal("has something else where it needs a float.")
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
            raise _Refusal("has something else where it needs an integer.")
        if document.variable_type[item.value] == VariableType.UNBOUNDED_INT:
            return Scaled(item, 1, -math.inf, math.inf)
        return Scaled(
            item, 1, int(document.variable_lower[item.value]), int(document.variable_upper[item.value])
        )
