"""The model's own arrays and single variables, by the names and indices that the user knows."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from tauten._model.columns import Ints, ints
from tauten_flatzinc._document import ABSENT, Document, ItemKind

INTRODUCED = "X_INTRODUCED_"


@dataclass(frozen=True)
class ModelArray:
    name: str
    axes: list[range | list[str]]
    """The indices in each dimension. A single variable has none."""
    variables: Ints
    """Of the document, in row-major order, with ABSENT for a constant."""

    def element_name(self, place: int) -> str:
        if not self.axes:
            return self.name
        index = np.unravel_index(place, [len(axis) for axis in self.axes])
        name, dot, field = self.name.partition(".")
        indices = ", ".join(str(axis[i]) for axis, i in zip(self.axes, index, strict=True))
        return f"{name}[{indices}]{dot}{field}"


def output_arrays(document: Document) -> list[ModelArray]:
    """As far as FlatZinc tells."""
    found = []
    for text, item, shape in zip(
        document.output_name, document.output_item, document.output_shape, strict=True
    ):
        sets = [] if shape == ABSENT else document.members(shape)
        axes: list[range | list[str]] = [
            range(low, high + 1)
            for each in sets
            if each.kind == ItemKind.SET
            for low, high in document.ranges(each.value)
        ]
        found.append(fitted_array(document.text(text), axes, variables_at(document, item)))
    return [array for array in found if not array.name.startswith(INTRODUCED)]


def single_variables(document: Document, arrays: list[ModelArray]) -> list[ModelArray]:
    """Those that are in none of the arrays, and that MiniZinc did not introduce."""
    is_single = document.variable_introduced == 0
    for array in arrays:
        is_single[array.variables[array.variables != ABSENT]] = False
    names = ((x, document.names[x]) for x in np.flatnonzero(is_single).tolist())
    return [ModelArray(name, [], ints([x])) for x, name in names if not name.startswith(INTRODUCED)]


def objective_variable(document: Document) -> int | None:
    item = None if document.objective_item == ABSENT else document.item(document.objective_item)
    return item.value if item and item.kind == ItemKind.VARIABLE else None


def element_names(arrays: list[ModelArray], variables: Iterable[int]) -> dict[int, str]:
    """Of those that are in an array, by the first that has them."""
    names: dict[int, str] = {}
    wanted = list(variables)
    for array in arrays:
        for place in np.flatnonzero(np.isin(array.variables, wanted)).tolist():
            names.setdefault(int(array.variables[place]), array.element_name(place))
    return names


def variables_at(document: Document, item: int) -> Ints:
    """Of an array or a single item, with ABSENT for a constant."""
    is_array = document.item_kind[item] == ItemKind.ARRAY
    items = document.items(int(document.item_value[item])) if is_array else range(item, item + 1)
    places = slice(items.start, items.stop)
    return np.where(document.item_kind[places] == ItemKind.VARIABLE, document.item_value[places], ABSENT)


def fitted_array(name: str, axes: list[range | list[str]], variables: Ints) -> ModelArray:
    fits = math.prod(map(len, axes)) == len(variables)
    return ModelArray(name, axes if fits else [range(1, len(variables) + 1)], variables)
