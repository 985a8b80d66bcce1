"""The assumptions and hints of one solve. They go into a model of its own, so the user's does not change."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from tauten._api.builder import Builder
from tauten._api.expressions import Expression, Logical, Operand, array
from tauten._api.lowering import Lowering
from tauten._api.nodes import Node, is_constant, is_whole
from tauten._api.numbers import real_numbers, whole_numbers
from tauten._api.operands import conditions_in
from tauten._api.results import Solution
from tauten._model.annotations import StatedSearch, WarmStart
from tauten._model.columns import ints
from tauten._model.deadline import looking
from tauten._model.draft import Draft
from tauten._model.model import Model
from tauten._model.reals import key_of

Hint: TypeAlias = "Iterable[tuple[Operand, ArrayLike]] | Solution"


class Assumptions:
    def __init__(self, builder: Builder, given: Logical) -> None:
        is_single = not isinstance(given, Iterable) or (isinstance(given, Expression) and not given.shape)
        if isinstance(given, str | Mapping):
            raise TypeError(f"assume must be a list of conditions, not a {type(given).__name__}")
        self.given: list[Any] = (
            [given] if is_single or not isinstance(given, Iterable) else list(looking(given))
        )
        self._nodes = [
            [node for part in conditions_in(each) for node in builder.nodes(part)]
            for each in looking(self.given)
        ]
        # Taken after the assumptions are, since a generator of them may add to the model.
        self._base = builder.draft.model()
        self._lowering = builder.lowering.continued_in(Draft(self._base)) if self.given else builder.lowering

    def model(self, places: Iterable[int]) -> Model:
        """With the assumptions at these places."""
        return self._extended(places)[0].model()

    def problem(self, stated: StatedSearch, hinted: Sequence[tuple[Node, int]]) -> tuple[Model, StatedSearch]:
        """With all the assumptions, and the hints ahead of any warm start."""
        if not (self.given or hinted):
            return self._base, stated
        draft, lowering = self._extended(range(len(self.given)))
        if hinted:
            variables = ints(lowering.variables([node for node, _ in hinted]))
            start = WarmStart(variables, ints([value for _, value in hinted]))
            stated = replace(stated, warm_starts=[start, *stated.warm_starts])
        return draft.model(), stated

    def _extended(self, places: Iterable[int]) -> tuple[Draft, Lowering]:
        draft = Draft(self._base)
        lowering = self._lowering.continued_in(draft)
        for place in looking(places):
            for node in self._nodes[place]:
                lowering.require(node)
        return draft, lowering


def hinted_values(builder: Builder, hint: Hint) -> list[tuple[Node, int]]:
    """Each value as the backend holds it. Those that are out of bounds are left out."""
    if isinstance(hint, Solution):
        hint = [(variables, hint[variables]) for variables in hint._layout.variables()]
    if not isinstance(hint, Iterable) or isinstance(hint, str | Expression):
        raise TypeError(f"hint must be a list of (variables, values) pairs, or a Solution, not {hint!r}")
    found = []
    for pair in hint.items() if isinstance(hint, Mapping) else hint:
        if not isinstance(pair, tuple | list) or len(pair) != 2:
            raise TypeError(
                f"each hint must be a pair (variables, values), as in hint=[(x, 3)], not {pair!r}"
            )
        variables = array(pair[0])
        nodes = builder.nodes(variables)
        read = whole_numbers if all(map(is_whole, nodes)) else real_numbers
        values: NDArray[Any] = read(pair[1], "a hint's values")
        try:
            values = np.broadcast_to(values, variables.shape)
        except ValueError:
            raise ValueError(
                f"a hint's values of shape {values.shape} do not fit variables of shape {variables.shape}"
            ) from None
        found += [
            _held(node, value)
            for node, value in zip(nodes, values.ravel().tolist(), strict=True)
            if not is_constant(node) and float(node.low) <= float(value) <= float(node.high)
        ]
    return found


def _held(node: Node, value: float) -> tuple[Node, int]:
    return node, round(value) if is_whole(node) else key_of(value)
