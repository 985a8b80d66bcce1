"""The assumptions and hints of one call, as the user gives them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from tauten._api.builder import Builder
from tauten._api.expressions import Condition, Expression, Logical, Operand, array
from tauten._api.nodes import Node, is_constant, is_whole
from tauten._api.numbers import as_numpy, real_numbers, whole_numbers
from tauten._api.operands import conditions_in
from tauten._api.ownership import includes
from tauten._api.results import Solution
from tauten._model.deadline import looking
from tauten._model.reals import key_of

Hint: TypeAlias = "Iterable[tuple[Operand | str, ArrayLike]] | Mapping[str, ArrayLike] | Solution"


def listed_conditions(builder: Builder, given: Logical | None, what: str) -> list[tuple[Any, list[Node]]]:
    """Each item as it was given, with the conditions in it."""
    if given is None:
        return []
    given = as_numpy(given, what)
    if isinstance(given, str | Mapping):
        raise TypeError(f"{what} must be a list of conditions, not a {type(given).__name__}")
    is_single = not isinstance(given, Iterable) or (isinstance(given, Expression) and not given.shape)
    items = [given] if is_single or not isinstance(given, Iterable) else list(looking(given))
    parts = ([each] if type(each) is Condition else conditions_in(each) for each in looking(items))
    return list(
        zip(items, ([node for part in own for node in builder.nodes(part)] for own in parts), strict=True)
    )


def hinted_values(builder: Builder, hint: Hint) -> list[tuple[Node, int]]:
    """Each value as the backend holds it. Those that are out of bounds are left out."""
    if isinstance(hint, Solution):
        hint = _pairs_in(builder, hint)
    if not isinstance(hint, Iterable) or isinstance(hint, str | Expression):
        raise TypeError(f"hint must be a list of (variables, values) pairs, or a Solution, not {hint!r}")
    found = []
    for pair in hint.items() if isinstance(hint, Mapping) else hint:
        if not isinstance(pair, tuple | list) or len(pair) != 2:
            raise TypeError(
                f"each hint must be a pair (variables, values), as in hint=[(x, 3)], not {pair!r}"
            )
        if isinstance(pair[0], str) and pair[0] not in builder.names:
            raise KeyError(f"the hint names {pair[0]!r}, and the model has no variable of that name")
        variables = builder.names[pair[0]] if isinstance(pair[0], str) else array(pair[0])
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


def _pairs_in(builder: Builder, solution: Solution) -> list[tuple[Operand | str, ArrayLike]]:
    """A solution of another model, such as one that was built again, is matched by names."""
    layout = solution._layout
    shared = [each for each in layout.variables() if includes(builder.owner, each._owner)]
    pairs: list[tuple[Operand | str, ArrayLike]] = [(each, solution[each]) for each in shared]
    if len(shared) == len(layout.declared):
        return pairs
    names = (name for name, old in layout.names.items() if not includes(builder.owner, old._owner))
    pairs += [
        (name, solution[name])
        for name in names
        if name in builder.names and builder.names[name].shape == layout.names[name].shape
    ]
    if not pairs:
        raise ValueError(
            "this solution is of another model, and no variable has the same name and shape in both. Give "
            "them names, as in model.integer(0, 9, name='x'), or pass pairs: hint=[(new_x, solution[old_x])]"
        )
    return pairs


def _held(node: Node, value: float) -> tuple[Node, int]:
    return node, round(value) if is_whole(node) else key_of(value)
