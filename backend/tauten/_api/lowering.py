"""Turns nodes into the backend's constraints. A node that needs a variable defines one, once."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import TypeAlias

from tauten._api.bulk import Sums
from tauten._api.nodes import (
    All,
    AnyOf,
    Comparison,
    Function,
    Lookup,
    Membership,
    Node,
    Odd,
    RealComparison,
    Sum,
    Variable,
    bottom_up,
    flattened,
    is_constant,
    is_whole,
)
from tauten._api.operations import negate, negated, require_64_bits, subtract
from tauten._model import kinds
from tauten._model.columns import LARGEST, Ragged
from tauten._model.draft import Draft, Mark
from tauten._model.kinds import Control, RealRelation, Relation
from tauten._model.model import FALSE, TRUE

_Mark: TypeAlias = tuple[Mark, int, int]
_STATED = (Comparison, RealComparison, Membership, AnyOf, Odd)
_IMPLIES = Control.IMPLIES


class Lowering:
    def __init__(self, draft: Draft) -> None:
        self._draft = draft
        self._defined: dict[Node, int] = {}
        self._constants: dict[object, int] = {0: FALSE, 1: TRUE}
        """With the negations of the Booleans that enforce rows."""

    def continued_in(self, draft: Draft) -> Lowering:
        """The draft has all the variables of this one's."""
        other = Lowering(draft)
        other._defined, other._constants = dict(self._defined), dict(self._constants)
        return other

    def mark(self) -> _Mark:
        return self._draft.mark(), len(self._defined), len(self._constants)

    def return_to(self, mark: _Mark) -> None:
        self._draft.return_to(mark[0])
        while len(self._defined) > mark[1]:
            self._defined.popitem()
        while len(self._constants) > mark[2]:
            self._constants.popitem()

    @contextmanager
    def all_or_nothing(self) -> Iterator[None]:
        """An error, or Ctrl-C, leaves the model as it was."""
        mark = self.mark()
        try:
            yield
        except BaseException:
            self.return_to(mark)
            raise

    def require(self, condition: Node) -> None:
        for part in flattened(condition, All)[0] if type(condition) is All else (condition,):
            if type(part) is AnyOf and self._require_implication(*part.operands):
                continue
            if isinstance(part, _STATED):
                self._state(part, TRUE, _IMPLIES)
            elif not (is_constant(part) and part.low):
                self._state(AnyOf(0, 1, (part,)), TRUE, _IMPLIES)

    def _require_implication(self, first: Node, second: Node, *others: Node) -> bool:
        """A Boolean that enforces a comparison is one row, with no variable for the comparison's truth."""
        if others or type(second) is not Comparison or second in self._defined:
            return False
        if type(first) is Sum and type(premise := first.operands[0]) is Variable:
            control = premise.index
        elif type(first) is Variable:
            if (key := ("not", first.index)) not in self._constants:
                self._constants[key] = self.variables([negate(first)])[0]
            control = self._constants[key]
        else:
            return False
        self._linear(second.operands[0], second.relation, control, _IMPLIES)
        return True

    def equate_if(self, condition: Node, x: Node, y: Node) -> None:
        if x is not y and condition.high:
            self._linear(subtract(x, y), Relation.EQUAL, self.variables([condition])[0], Control.IMPLIES)

    def sums(self, nodes: Sequence[Node]) -> Sums:
        """Each as terms in the backend's variables."""
        forms = list(map(_checked_terms, nodes))
        return Sums(
            Ragged.of_rows(self.variables(terms) for terms, _, _ in forms),
            Ragged.of_rows(coefficients for _, coefficients, _ in forms),
            [offset for _, _, offset in forms],
        )

    def variables(self, nodes: Sequence[Node]) -> list[int]:
        """The backend's variable for each."""
        if len(indices := [node.index for node in nodes if type(node) is Variable]) == len(nodes):
            return indices
        if undefined := [node for node in nodes if self._is_undefined(node)]:
            # Inputs come first, so that defining a node never recurses further.
            for node in bottom_up(undefined, self._undefined_inputs):
                self._define(node)
        return [self._known(node) for node in nodes]

    def _is_undefined(self, node: Node) -> bool:
        return not (isinstance(node, Variable) or is_constant(node) or node in self._defined)

    def _known(self, node: Node) -> int:
        if isinstance(node, Variable):
            return node.index
        if not is_constant(node):
            return self._defined[node]
        if not is_whole(node):
            if (key := (float, node.low)) not in self._constants:
                self._constants[key] = self._draft.add_real(float(node.low), float(node.low))
            return self._constants[key]
        if node.low not in self._constants:
            require_64_bits(node.low, node.low, "a constant")
            self._constants[node.low] = self._draft.add_variable(node.low, node.low)
        return self._constants[node.low]

    def _undefined_inputs(self, node: Node) -> list[Node]:
        inputs: Sequence[Node] = node.operands
        if isinstance(node, Sum | Comparison):
            inputs = terms_of(node if isinstance(node, Sum) else node.operands[0])[0]
        elif isinstance(node, All | AnyOf):
            positive, negative = _literals(node)
            inputs = positive + negative
        elif isinstance(node, Odd):
            inputs = _odd_operands(node)
        return [each for each in inputs if self._is_undefined(each)]

    def _define(self, node: Node) -> None:
        if not is_whole(node):
            self._define_real(node)
            return
        require_64_bits(node.low, node.high, "this expression")
        result = self._defined[node] = self._draft.add_variable(node.low, node.high)
        if isinstance(node, Sum):
            self._linear(node, Relation.EQUAL, TRUE, Control.IMPLIES, less=result)
        elif isinstance(node, Lookup):
            index = self._known(node.operands[0])
            self._draft.add(kinds.ELEMENT, index=index, entries=node.entries, result=result)
        elif isinstance(node, Function):
            operands = self.variables(node.operands)
            if node.kind is kinds.VARIABLE_ELEMENT:
                self._draft.add(node.kind, index=operands[0], variables=operands[1:], result=result)
            elif node.kind in (kinds.MAXIMUM, kinds.MINIMUM):
                self._draft.add(node.kind, variables=operands, result=result)
            else:
                self._draft.add(node.kind, **dict(zip("xy", operands, strict=False)), result=result)
        else:
            self._state(node, result, Control.EQUIVALENT)

    def _define_real(self, node: Node) -> None:
        draft = self._draft
        result = self._defined[node] = draft.add_real(-math.inf, math.inf)
        if not isinstance(node, Function):
            terms, weights, offset = terms_of(node)
            factors = [*map(float, weights), -1.0]
            draft.add_real_sum([*self.variables(terms), result], factors, RealRelation.EQUAL, float(-offset))
            return
        x, *others = self.variables(node.operands)
        if node.kind is kinds.REAL_ELEMENT:
            draft.add(node.kind, index=x, variables=others, result=result)
        elif node.kind is kinds.REAL_FUNCTION:
            draft.add(
                node.kind, x=x, y=others[0] if others else FALSE, result=result, function=int(node.variant)
            )
        else:
            draft.add(node.kind, result=result, variables=[x, *others], is_maximum=node.variant)

    def _state(self, node: Node, control: int, mode: Control) -> None:
        if isinstance(node, Comparison):
            self._linear(node.operands[0], node.relation, control, mode)
        elif isinstance(node, RealComparison):
            variables, factors = self.variables(node.operands), list(map(float, node.weights))
            self._draft.add_real_sum(variables, factors, node.relation, float(node.bound), control, mode)
        elif isinstance(node, Membership):
            (x,) = self.variables(node.operands)
            self._draft.add(kinds.MEMBER, x=x, ends=node.ends, control=control, mode=mode)
        elif isinstance(node, Odd):
            flips = [] if mode is Control.IMPLIES else [control, TRUE]
            self._draft.add(kinds.PARITY, variables=self.variables(_odd_operands(node)) + flips)
        else:
            positive, negative = map(self.variables, _literals(node))
            kind = kinds.CONJUNCTION if isinstance(node, All) else kinds.DISJUNCTION
            self._draft.add(kind, positive=positive, negative=negative, control=control, mode=mode)

    def _linear(
        self, total: Node, relation: Relation, control: int, mode: Control, less: int | None = None
    ) -> None:
        """Relates the total, less a variable, to zero."""
        variables = [x.index for x in total.operands if type(x) is Variable]
        # A sum of distinct variables needs no gathering.
        if (
            type(total) is Sum
            and len({*variables}) == len(total.operands)
            and max(map(abs, total.weights)) <= LARGEST
        ):
            coefficients, offset = [*total.weights], total.offset
        else:
            terms, coefficients, offset = _checked_terms(total)
            variables = self.variables(terms)
        if not -LARGEST <= offset <= LARGEST:
            require_64_bits(offset, offset, "the constant of a sum")
        if less is not None:
            variables, coefficients = [*variables, less], [*coefficients, -1]
        self._draft.add_sum(variables, coefficients, relation, -offset, control, mode)


def terms_of(total: Node) -> tuple[list[Node], list[int], int]:
    if type(total) is Node:
        return [], [], total.low
    weights, offset = flattened(total, Sum)
    if 0 in weights.values():
        weights = {x: weight for x, weight in weights.items() if weight}
    return list(weights), list(weights.values()), offset


def _checked_terms(total: Node) -> tuple[list[Node], list[int], int]:
    found = terms_of(total)
    if found[1] and max(map(abs, found[1])) > LARGEST:
        require_64_bits(min(found[1]), max(found[1]), "a coefficient")
    return found


def _literals(connective: Node) -> tuple[list[Node], list[Node]]:
    operands = flattened(connective, type(connective))[0]
    return [x for x in operands if not negated(x)], [x for each in operands if (x := negated(each))]


def _odd_operands(parity: Node) -> list[Node]:
    return [x for x, count in flattened(parity, Odd)[0].items() if count % 2]
