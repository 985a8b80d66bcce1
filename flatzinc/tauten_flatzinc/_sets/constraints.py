"""The relations and operations on sets, as gates on their members. Each is linear in the candidates, times
the slots of any set that has them."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from tauten._model import kinds
from tauten._model.gates import Gates, negated
from tauten._model.kinds import Relation
from tauten._model.model import FALSE, TRUE
from tauten_flatzinc._sets.layout import MOST_BOOLEANS, listed, size_of
from tauten_flatzinc._sets.operands import Bits, Constant, SetOperand, Slots, TooWide, Unknown, Value


def _candidates(*sets: SetOperand) -> list[Value]:
    return list(dict.fromkeys(value for each in sets for value in each.candidates()))


def _is_too_large(x: SetOperand, y: SetOperand) -> bool:
    """To be within y. A wide constant need then not be listed."""
    return isinstance(x, Constant) and x.width > y.width


class SetConstraints:
    """A relation takes the literal that must equal its truth."""

    def __init__(self, gates: Gates) -> None:
        self._gates = gates

    def subset(self, x: SetOperand, y: SetOperand, truth: int) -> None:
        gates = self._gates
        if _is_too_large(x, y):
            gates.equate(FALSE, truth)
            return
        if isinstance(x, Slots) and isinstance(y, Constant):
            # If it is known to hold, that leaves holes in the slots' domains, used or not.
            vacancy = x.layout.vacancy
            allowed = [(max(low, vacancy + 1), high) for low, high in y.universe if high > vacancy]
            last = allowed.pop(0)[1] if allowed and allowed[0][0] == vacancy + 1 else vacancy
            gates.both(
                [gates.member(slot, [(vacancy, last), *allowed]) for slot in x.layout.variables], truth
            )
            return
        each = TRUE if truth == TRUE else None
        gates.both([gates.either([negated(x.has(v)), y.has(v)], each) for v in x.candidates()], truth)

    def equal(self, x: SetOperand, y: SetOperand, truth: int) -> None:
        gates = self._gates
        if _is_too_large(x, y) or _is_too_large(y, x):
            gates.equate(FALSE, truth)
        elif isinstance(x, Slots) and isinstance(y, Slots):
            gates.either([self._precedes(x, y, False), self._precedes(y, x, False)], negated(truth))
        elif truth == TRUE:
            for value in _candidates(x, y):
                x.has(value, y.has(value))
        else:
            gates.either([gates.differ(x.has(v), y.has(v)) for v in _candidates(x, y)], negated(truth))

    def less(self, x: SetOperand, y: SetOperand, truth: int, if_equal: bool) -> None:
        """MiniZinc's order: that of the ascending lists, in which a prefix comes first."""
        if isinstance(x, Slots | Constant) and isinstance(y, Slots | Constant):
            self._gates.equate(self._precedes(x, y, if_equal), truth)
            return
        if isinstance(x, Slots) or isinstance(y, Slots):
            self._gates.equate(self._precedes_at_first_difference(x, y, if_equal), truth)
            return
        if size_of(x.universe) + size_of(y.universe) > 2 * MOST_BOOLEANS:
            raise TooWide
        # From the top: the order of what is left of each above a value, and whether anything is.
        gates, less, x_goes_on, y_goes_on = self._gates, int(if_equal), FALSE, FALSE
        for value in sorted({*listed(x.universe).tolist(), *listed(y.universe).tolist()}, reverse=True):
            a, b, result = x.has(value), y.has(value), gates.boolean()
            not_a, not_b = negated(a), negated(b)
            for unless, then in (
                ((a, b), less),
                ((not_a, not_b), less),
                ((not_a, b), y_goes_on),
                ((a, not_b), negated(x_goes_on)),
            ):
                gates.clause(*unless, negated(then), result)
                gates.clause(*unless, then, ~result)
            less, x_goes_on, y_goes_on = result, gates.either([a, x_goes_on]), gates.either([b, y_goes_on])
        gates.equate(less, truth)

    def _precedes(self, x: Slots | Constant, y: Slots | Constant, if_equal: bool) -> int:
        gates, count = self._gates, min(x.width, y.width) + 1
        firsts, seconds = ([*each.slots(count), (FALSE, FALSE)][:count] for each in (x, y))
        less = int(if_equal)
        for (a, has_a), (b, has_b) in zip(reversed(firsts), reversed(seconds), strict=True):
            is_below, is_within = (gates.compare((a, b), (1, -1), Relation.AT_MOST, gap) for gap in (-1, 0))
            goes_on = gates.both(
                [has_b, gates.either([negated(has_a), is_below, gates.both([is_within, less])])]
            )
            less = gates.either([goes_on, negated(has_a)]) if if_equal else goes_on
        return less

    def _precedes_at_first_difference(self, x: SetOperand, y: SetOperand, if_equal: bool) -> int:
        """The set with the least element that the other lacks comes first, unless the other ends there."""
        gates, ends = self._gates, [end for each in (x, y) for pair in each.universe for end in pair]
        first = Unknown(gates.draft.add_variable(min(ends), max(ends)), min(ends), max(ends))
        differences = []
        for value in _candidates(x, y):
            differences.append(gates.differ(x.has(value), y.has(value)))
            gates.clause(negated(differences[-1]), negated(self._is_beyond(value, first, -1)))
        is_equal, in_x = negated(gates.either(differences)), x.has(first)
        gates.clause(is_equal, gates.differ(in_x, y.has(first)))
        gates.clause(negated(is_equal), gates.compare([first.variable], [1], Relation.EQUAL, first.low))
        x_goes_on, y_goes_on = (
            gates.either([gates.both([each.has(v), self._is_beyond(v, first, 1)]) for v in each.candidates()])
            for each in (x, y)
        )
        is_less = gates.either(
            [gates.both([in_x, y_goes_on]), gates.both([negated(in_x), negated(x_goes_on)])]
        )
        return gates.either([is_equal, is_less]) if if_equal else gates.both([negated(is_equal), is_less])

    def _is_beyond(self, value: Value, limit: Unknown, sign: int) -> int:
        """Above it, with a sign of 1, or below."""
        if isinstance(value, Unknown):
            return self._gates.compare((limit.variable, value.variable), (sign, -sign), Relation.AT_MOST, -1)
        return self._gates.compare([limit.variable], [sign], Relation.AT_MOST, sign * value - 1)

    def combine(self, name: str, x: SetOperand, y: SetOperand, result: SetOperand) -> None:
        gates = self._gates
        operations: dict[str, tuple[Callable[[int, int, int], int], Sequence[SetOperand]]] = {
            "union": (lambda a, b, c: gates.either([a, b], c), (x, y)),
            "intersect": (lambda a, b, c: gates.both([a, b], c), (min(x, y, key=lambda each: each.width),)),
            "diff": (lambda a, b, c: gates.both([a, negated(b)], c), (x,)),
            "symdiff": (gates.differ, (x, y)),
        }
        gate, sources = operations[name]
        for value in _candidates(*sources, result):
            gate(x.has(value), y.has(value), result.has(value))

    def element(self, index: int, entries: list[SetOperand], result: SetOperand) -> None:
        gates = self._gates
        gates.member(index, [(1, len(entries))] * bool(entries), TRUE)
        if any(isinstance(each, Slots) for each in (*entries, result)):
            for place, entry in enumerate(entries, 1):
                is_same = gates.boolean()
                self.equal(entry, result, is_same)
                gates.clause(~gates.compare([index], [1], Relation.EQUAL, place), is_same)
            return
        is_constant = all(isinstance(each, Constant) for each in entries)
        for value in _candidates(*entries, result) if entries else ():
            column, has = [each.has(value) for each in entries], result.has(value)
            if is_constant:
                gates.draft.add(kinds.ELEMENT, index=index, entries=column, result=has)
            else:
                gates.draft.add(kinds.VARIABLE_ELEMENT, index=index, variables=column, result=has)

    def count(self, x: SetOperand, size: int) -> None:
        if isinstance(x, Bits):
            bits = x.layout.variables
            self._gates.linear([*bits, size], [*[1] * len(bits), -1], Relation.EQUAL, 0)
        else:
            own = x.layout.size if isinstance(x, Slots) else self._gates.constant(x.width)
            self._gates.linear((own, size), (1, -1), Relation.EQUAL, 0)

    def extreme(self, x: SetOperand, result: Unknown, sign: int, if_empty: int) -> None:
        """The greatest member, with a sign of 1, or the least, with -1."""
        gates, presences = self._gates, []
        for value in x.candidates():
            presences.append(x.has(value))
            gates.clause(negated(presences[-1]), negated(self._is_beyond(value, result, sign)))
        is_empty = negated(gates.either(presences))
        gates.clause(is_empty, x.has(result))
        gates.clause(negated(is_empty), gates.compare([result.variable], [1], Relation.EQUAL, if_empty))
