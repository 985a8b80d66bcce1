"""Guesses the automorphism that swaps two vertices and moves as little else as it can, then verifies it.

Colour refinement runs on two copies of the graph, in which the two are marked in opposite ways. Vertices that
end with one colour in both stay, as in saucy (Darga, Sakallah and Markov, 2008), and the others are paired by
colour and then by order. There is no backtracking, so it may miss a symmetry. Each round is linear.
"""

from __future__ import annotations

import numpy as np

from tauten._model import tuning
from tauten._model.columns import Ints, distinct_values, mixed
from tauten._model.deadline import look


class Swaps:
    def __init__(self, colours: Ints, edges: Ints) -> None:
        self._colours, self._edges = colours, edges
        tails, heads, labels = edges
        every = np.arange(len(colours))
        ends = np.concatenate([tails, heads, every])
        order = np.argsort(ends, kind="stable")
        self._neighbours = np.concatenate([heads, tails, every])[order]
        self._factors = 2 * mixed(np.concatenate([2 * labels + 2, 2 * labels + 3, 0 * every + 1])[order]) + 1
        self._starts = np.searchsorted(ends[order], every)
        self.ticks = 10 * len(ends)
        self.cells = mixed(colours + 1)
        """Only vertices with the same number here can be swapped."""
        count = 0
        for _ in range(tuning.MOST_REFINEMENTS):
            self.cells = self._refined(self.cells)
            self.ticks += 5 * len(colours)
            if count == (count := len(distinct_values(self.cells))):
                break

    def swapping(self, first: int, second: int) -> Ints | None:
        """Where each vertex goes."""
        left, right = self.cells.copy(), self.cells.copy()
        left[[first, second]] = right[[second, first]] = 1, 2
        count = 0
        for _ in range(tuning.MOST_REFINEMENTS):
            left, right = self._refined(left), self._refined(right)
            if left.sum() != right.sum():
                return None
            moved = np.flatnonzero(left != right)
            if count == (count := len(moved)):
                break
        image = np.arange(len(left))
        image[moved[np.argsort(left[moved], kind="stable")]] = moved[np.argsort(right[moved], kind="stable")]
        return image if self._is_automorphism(image) else None

    def _refined(self, colours: Ints) -> Ints:
        look()
        self.ticks += len(self._neighbours) // 2 + 2000
        return mixed(np.add.reduceat(colours[self._neighbours] * self._factors, self._starts))

    def _is_automorphism(self, image: Ints) -> bool:
        is_moved = image != np.arange(len(image))
        before = self._edges[:, is_moved[self._edges[0]] | is_moved[self._edges[1]]]
        after = np.stack([image[before[0]], image[before[1]], before[2]])
        self.ticks += self._edges.shape[1] + 30 * before.shape[1]
        return np.array_equal(self._colours[image], self._colours) and np.array_equal(
            before[:, np.lexsort(before)], after[:, np.lexsort(after)]
        )
