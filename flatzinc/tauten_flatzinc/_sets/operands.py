"""A set of any sort, as two questions: which values may be in it, and whether a given one is."""

from __future__ import annotations

from abc import ABC, abstractmethod
from bisect import bisect_right
from functools import cached_property
from itertools import islice
from typing import NamedTuple

from tauten._model import kinds
from tauten._model.gates import Gates, negated
from tauten._model.kinds import Relation
from tauten._model.model import FALSE, TRUE
from tauten_flatzinc._sets.layout import MOST_BOOLEANS, Ranges, SetLayout, listed, size_of


class Unknown(NamedTuple):
    """An integer that is not a constant."""

    variable: int
    low: int
    high: int


Value = int | Unknown


class TooWide(Exception):
    pass


class SetOperand(ABC):
    def __init__(self, gates: Gates, universe: Ranges) -> None:
        self._gates = gates
        self.universe = universe

    @property
    def width(self) -> int:
        """Of its candidates."""
        return size_of(self.universe)

    def candidates(self) -> list[Value]:
        """Each member equals one of these."""
        if self.width > MOST_BOOLEANS:
            raise TooWide
        return list(listed(self.universe).tolist())

    @abstractmethod
    def has(self, value: Value, target: int | None = None) -> int: ...

    def _may_have(self, value: int) -> bool:
        place = bisect_right(self.universe, value, key=lambda pair: pair[0])
        return place > 0 and value <= self.universe[place - 1][1]


class Constant(SetOperand):
    def has(self, value: Value, target: int | None = None) -> int:
        if isinstance(value, Unknown):
            return self._gates.member(value.variable, self.universe, target)
        return self._gates.equate(int(self._may_have(value)), target)

    def slots(self, most: int) -> list[tuple[int, int]]:
        members = (value for low, high in self.universe for value in range(low, high + 1))
        return [(self._gates.constant(value), TRUE) for value in islice(members, most)]


class Bits(SetOperand):
    def __init__(self, gates: Gates, layout: SetLayout) -> None:
        super().__init__(gates, layout.universe)
        self.layout = layout

    @cached_property
    def _bits(self) -> dict[int, int]:
        return dict(zip(self.layout.elements.tolist(), self.layout.variables, strict=True))

    def candidates(self) -> list[Value]:
        return list(self._bits)

    def has(self, value: Value, target: int | None = None) -> int:
        gates = self._gates
        if not isinstance(value, Unknown):
            return gates.equate(self._bits.get(value, FALSE), target)
        result = gates.boolean() if target is None else gates.variable(target)
        reached = [each for each in self._bits if value.low <= each <= value.high]
        if len(reached) == value.high - value.low + 1 and abs(value.low) < 2**62:
            index = gates.draft.add_variable(1, len(reached))
            gates.linear((value.variable, index), (1, -1), Relation.EQUAL, value.low - 1)
            bits = [self._bits[each] for each in reached]
            gates.draft.add(kinds.VARIABLE_ELEMENT, index=index, variables=bits, result=result)
            return result
        gates.clause(negated(result), gates.member(value.variable, self.universe))
        for each in reached:
            is_other = ~gates.compare([value.variable], [1], Relation.EQUAL, each)
            gates.clause(is_other, ~self._bits[each], result)
            gates.clause(is_other, self._bits[each], negated(result))
        return result


class Slots(SetOperand):
    def __init__(self, gates: Gates, layout: SetLayout) -> None:
        super().__init__(gates, layout.universe)
        self.layout = layout
        self._used = dict(zip(layout.variables, layout.used, strict=True))
        for place, (slot, is_used) in enumerate(self._used.items()):
            gates.member(slot, [(layout.vacancy, self.universe[0][1]), *self.universe[1:]], TRUE)
            gates.compare([slot], [-1], Relation.AT_MOST, -self.universe[0][0], is_used)
            gates.compare([layout.size], [-1], Relation.AT_MOST, -place - 1, is_used)
            if place:
                gates.linear((slot - 1, slot), (1, -1), Relation.AT_MOST, -1, is_used)

    @property
    def width(self) -> int:
        return len(self._used)

    def candidates(self) -> list[Value]:
        return [Unknown(slot, self.layout.vacancy, self.universe[-1][1]) for slot in self._used]

    def has(self, value: Value, target: int | None = None) -> int:
        gates = self._gates
        if not isinstance(value, Unknown):
            slots = self._used if self._may_have(value) else ()
            return gates.either((gates.compare([x], [1], Relation.EQUAL, value) for x in slots), target)
        if value.variable in self._used:
            return gates.equate(self._used[value.variable], target)
        matches = (
            gates.both([is_used, gates.compare(sorted((slot, value.variable)), (1, -1), Relation.EQUAL, 0)])
            for slot, is_used in self._used.items()
        )
        return gates.either(matches, target)

    def slots(self, most: int) -> list[tuple[int, int]]:
        """Each with the literal that says that it is used."""
        return list(islice(self._used.items(), most))
