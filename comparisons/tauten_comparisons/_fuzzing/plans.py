"""The parts of which integer programs are drawn: weights, rows around the planted values, and objectives."""

from __future__ import annotations

from collections.abc import Sequence

from tauten_comparisons._checker.meanings import weighted_sum
from tauten_comparisons._fuzzing.drafts import Draft, ends_of
from tauten_comparisons._terms import interval, set_of
from tauten_flatzinc._program import Variable

LARGEST_WEIGHT = 10**15


class Plan:
    def __init__(self, draft: Draft) -> None:
        self.draft = draft
        self.random = draft.random
        self.is_large = draft.chance(0.06)
        """Too large for brute force, so its numbers stay within the references' reach."""
        self.is_spread = not self.is_large and draft.chance(0.3)
        """Whether one row may have weights from 1 to `LARGEST_WEIGHT`."""

    def size(self, least: int, most: int) -> int:
        return self.random.randint(least, most) * (2 if self.is_large else 1)

    def weights(self, count: int) -> list[int]:
        if not (self.is_spread and self.draft.chance(0.7)):
            most = self.random.choice([3, 9, 60])
            return [self.random.randint(1, most) for _ in range(count)]
        # Nearly equal large weights are what rounding confuses.
        scales = self.random.choices([1, 10 ** self.random.randint(1, 14), LARGEST_WEIGHT], k=count)
        weights = [
            max(1, scale // self.random.choice([1, 1, 2, 3]) - self.random.randint(0, 3)) for scale in scales
        ]
        if count > 1 and self.draft.chance(0.5):
            first, second = self.random.sample(range(count), 2)
            weights[first], weights[second] = 1, LARGEST_WEIGHT
        return weights

    def amount(self, high: int, low: int = 0, planted: int | None = None) -> Variable:
        value = self.random.randint(low, high) if planted is None else planted
        return self.draft.variable(value, interval(low, high))

    def choice(self, planted: int | None = None) -> Variable:
        """A 0 or 1, which at times stands for a Boolean."""
        x = self.amount(1, planted=planted)
        if self.draft.chance(0.2):
            self.draft.add("bool2int", self.draft.new_boolean(self.draft.value(x)), x)
        return x

    def at_most(self, weights: list[int], xs: Sequence[Variable], limit: int) -> None:
        self.draft.add("int_lin_le", weights, list(xs), limit)

    def at_least(self, weights: list[int], xs: Sequence[Variable], limit: int) -> None:
        self.at_most([-weight for weight in weights], xs, -limit)

    def equal(self, weights: list[int], xs: Sequence[Variable], total: int) -> None:
        self.draft.add("int_lin_eq", weights, list(xs), total)

    def planted_sum(self, weights: list[int], xs: Sequence[Variable]) -> int:
        return weighted_sum(weights, self.draft.value(list(xs)))

    def slack(self, weights: list[int]) -> int:
        """Below zero, it cuts the planted solution off by one."""
        return self.random.choice([-1, 0, 0, 1, min(weights), self.random.choice(weights) // 2])

    def looked_up(self, index: Variable, prices: list[int]) -> Variable:
        price = self.draft.variable(prices[self.draft.value(index) - 1], set_of(prices))
        self.draft.add("array_int_element", index, prices, price)
        return price

    def total(self, xs: Sequence[Variable], weights: list[int] | None = None) -> Variable:
        weights = weights or self.weights(len(xs))
        ends = [sorted(weight * end for end in ends_of(x)) for weight, x in zip(weights, xs, strict=True)]
        total = self.amount(
            sum(high for _, high in ends), sum(low for low, _ in ends), self.planted_sum(weights, xs)
        )
        self.equal([*weights, -1], [*xs, total], 0)
        return total
