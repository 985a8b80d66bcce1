"""Linear constraints: partial sums in the order encoding while they are small, binary adders beyond."""

from __future__ import annotations

from collections import defaultdict, deque
from heapq import heapify, heappop, heappush

from tauten_comparisons._references.sat.formula import FALSE, TRUE, Formula
from tauten_comparisons._references.sat.integers import Integer, new_integer

_MOST_PAIRS = 3_000
Terms = list[tuple[int, Integer]]


class Sums:
    def __init__(self, formula: Formula) -> None:
        self._formula = formula
        self._zero = new_integer(formula, [0])
        self._halves: dict[tuple[tuple[int, Integer], ...], tuple[Integer, Integer] | None] = {}
        self._adders: dict[tuple[tuple[int, Integer], ...], tuple[list[int], int]] = {}
        self._digits: dict[Integer, list[int]] = {}

    def imply(self, guard: int, terms: Terms, relation: str, constant: int) -> None:
        """Under the guard, the weighted sum is in this relation to the constant. No weight is zero."""
        if guard == FALSE:
            return
        if terms and terms[0][0] < 0:
            # So that a constraint and its negation share one sum.
            terms, constant = [(-weight, x) for weight, x in terms], -constant
            relation = ">=" if relation == "<=" else relation
        key = tuple(terms)
        if key not in self._halves:
            self._halves[key] = self._as_two_integers(terms)
        if halves := self._halves[key]:
            self._compare_halves(guard, *halves, relation, constant)
            return
        if key not in self._adders:
            self._adders[key] = self._adder(terms)
        bits, offset = self._adders[key]
        not_above = self._bits_at_most(bits, constant - offset)
        not_below = -self._bits_at_most(bits, constant - offset - 1)
        if relation == "!=":
            self._formula.add(-guard, -not_above, -not_below)
        if relation in ("<=", "=="):
            self._formula.add(-guard, not_above)
        if relation in (">=", "=="):
            self._formula.add(-guard, not_below)

    def _compare_halves(self, guard: int, a: Integer, b: Integer, relation: str, constant: int) -> None:
        for value in a.values:
            if relation == "!=" and (other := b.equals(constant - value)) != FALSE:
                self._formula.add(-guard, -a.equals(value), -other)
            if relation in ("<=", "=="):
                self._formula.add(-guard, -a.at_least(value), b.at_most(constant - value))
            if relation in (">=", "=="):
                self._formula.add(-guard, -a.at_most(value), b.at_least(constant - value))

    def _as_two_integers(self, terms: Terms) -> tuple[Integer, Integer] | None:
        """Adds up the smallest parts until two are left. None, and no clauses, if that costs too much."""
        parts = [self._zero] * (2 - len(terms)) + [
            x if weight == 1 else x.scaled(weight) for weight, x in terms
        ]
        queue = [(len(part.values), number, part.values) for number, part in enumerate(parts)]
        heapify(queue)
        plan: list[tuple[int, int, list[int]]] = []
        pairs = 0
        while len(queue) > 2:
            (_, left, left_values), (_, right, right_values) = heappop(queue), heappop(queue)
            pairs += len(left_values) * len(right_values)
            if pairs > _MOST_PAIRS:
                return None
            values = sorted({a + b for a in left_values for b in right_values})
            heappush(queue, (len(values), len(parts) + len(plan), values))
            plan.append((left, right, values))
        for left, right, values in plan:
            parts.append(self._sum(parts[left], parts[right], values))
        return parts[queue[0][1]], parts[queue[1][1]]

    def _sum(self, a: Integer, b: Integer, values: list[int]) -> Integer:
        total = new_integer(self._formula, values)
        for u in a.values:
            for v in b.values:
                self._formula.add(-a.at_least(u), -b.at_least(v), total.at_least(u + v))
                self._formula.add(-a.at_most(u), -b.at_most(v), total.at_most(u + v))
        return total

    def _binary_digits(self, x: Integer) -> list[int]:
        """Of the distance from the least value, lowest first."""
        if x not in self._digits:
            least = x.values[0]
            width = (x.values[-1] - least).bit_length()
            self._formula.reserve(width * len(x.values), "a sum over a wide domain")
            digits = self._digits[x] = [self._formula.new_literal() for _ in range(width)]
            for place, digit in enumerate(digits):
                # One clause for each run of values that agree on the digit.
                start = 0
                for end in range(1, len(x.values) + 1):
                    is_set = (x.values[start] - least) >> place & 1
                    if end == len(x.values) or (x.values[end] - least) >> place & 1 != is_set:
                        self._formula.add(-x.steps[start], x.steps[end], digit if is_set else -digit)
                        start = end
        return self._digits[x]

    def _adder(self, terms: Terms) -> tuple[list[int], int]:
        """The binary digits of the sum less an offset, and that offset."""
        columns: defaultdict[int, deque[int]] = defaultdict(deque)
        offset = 0
        for weight, x in terms:
            offset += weight * x.values[0]
            for place, digit in enumerate(self._binary_digits(x)):
                offset += min(weight, 0) << place
                for shift in range(abs(weight).bit_length()):
                    if abs(weight) >> shift & 1:
                        columns[place + shift].append(digit if weight > 0 else -digit)
        formula = self._formula
        bits: list[int] = []
        while columns:
            column = columns.pop(len(bits), deque())
            while len(column) > 1:
                a, b, c = (column.popleft() if column else FALSE for _ in range(3))
                odd = formula.differ(a, b)
                column.append(formula.differ(odd, c))
                carry = formula.any_of([formula.all_of((a, b)), formula.all_of((odd, c))])
                columns[len(bits) + 1].append(carry)
            bits.append(column[0] if column else FALSE)
        return bits, offset

    def _bits_at_most(self, bits: list[int], limit: int) -> int:
        if not 0 <= limit < 1 << len(bits):
            return FALSE if limit < 0 else TRUE
        fits = TRUE
        for place, bit in enumerate(bits):
            join = self._formula.any_of if limit >> place & 1 else self._formula.all_of
            fits = join((-bit, fits))
        return fits
