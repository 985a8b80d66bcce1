"""Solutions as the text that MiniZinc reads back."""

from __future__ import annotations

import math

import numpy as np

from tauten._model.columns import Ints, ints
from tauten._model.errors import TautenError
from tauten._model.model import Model
from tauten._model.reals import numbers_of
from tauten_flatzinc._arguments import FIRST_VARIABLE, Type, have_type, operands
from tauten_flatzinc._document import ABSENT, Document, ItemKind, VariableType
from tauten_flatzinc._sets.layout import SetLayout, set_layouts

_NUMBERS = (ItemKind.INT, ItemKind.BOOL, ItemKind.VARIABLE, ItemKind.FLOAT)


class SolutionFormat:
    def __init__(self, document: Document, model: Model) -> None:
        template: list[str] = []
        items: list[int] = []
        self._places: dict[str, int | slice] = {}
        self.shapes: dict[str, tuple[int, ...]] = {}
        """Of the outputs that hold only numbers and Booleans."""
        columns = document.output_name.tolist(), document.output_item.tolist(), document.output_shape.tolist()
        for text, item, shape in zip(*columns, strict=True):
            name = document.text(text).replace("%", "%%")
            first = len(items)
            if document.item_kind[item] != ItemKind.ARRAY:
                template.append(f"{name} = {_slot(document, item, items)};\n")
                self._places[document.text(text)] = first if len(items) > first else slice(0)
                if len(items) > first:
                    self.shapes[document.text(text)] = ()
                continue
            members = document.items(int(document.item_value[item]))
            if np.isin(document.item_kind[members.start : members.stop], _NUMBERS).all():
                items.extend(members)
                slots = ["%s"] * len(members)
                self.shapes[document.text(text)] = _shape(document, shape, len(members))
            else:
                slots = [_slot(document, member, items) for member in members]
            index_sets = (
                [f"1..{len(members)}"]
                if shape == ABSENT
                else [_constant(document, i) for i in document.items(shape)]
            )
            template.append(
                f"{name} = array{len(index_sets)}d({', '.join(index_sets)}, [{', '.join(slots)}]);\n"
            )
            self._places[document.text(text)] = slice(first, len(items))
        self._template = "".join(template)
        self._is_boolean = have_type(document, ints(items), Type.VAR_BOOL)
        self.variables = operands(document, model, ints(items))
        self._is_real = model.mask_of(model.reals)[self.variables]
        self._sets: dict[int, tuple[SetLayout, slice]] = {}
        """By the column of its word. The variables that hold it come after all the others."""
        if (document.variable_type == VariableType.SET).any():
            self._add_sets(document)

    def _add_sets(self, document: Document) -> None:
        layouts, parts, end = set_layouts(document), [self.variables], len(self.variables)
        for column, variable in enumerate(self.variables.tolist()):
            if layout := layouts.get(variable - FIRST_VARIABLE):
                parts.append(ints(layout.variables))
                self._sets[column] = layout, slice(end, end := end + len(parts[-1]))
        self.variables = np.concatenate(parts)
        is_set = np.isin(np.arange(len(self._is_real)), list(self._sets))
        self.shapes = {
            name: shape for name, shape in self.shapes.items() if not is_set[self.columns(name)].any()
        }

    def columns(self, name: str) -> slice:
        """Where an output is among `variables`."""
        place = self._places[name]
        return place if isinstance(place, slice) else slice(place, place + 1)

    def arrays(self) -> list[Ints]:
        return [
            self.variables[self.columns(name)].reshape(shape) for name, shape in self.shapes.items() if shape
        ]

    def is_boolean(self, name: str) -> bool:
        flags = self._is_boolean[self.columns(name)]
        return bool(len(flags) and flags.all())

    def texts(self, solutions: Ints) -> list[str]:
        """The assignments of each solution. Its row starts with the values of `variables`."""
        values = solutions[:, : len(self._is_real)]
        if not (self._sets or self._is_boolean.any() or self._is_real.any()):
            return [self._template % tuple(row.data) for row in values]
        words = values.astype(object)
        words[:, self._is_boolean] = np.array(["false", "true"], object)[values[:, self._is_boolean]]
        if self._is_real.any():
            words[:, self._is_real] = numbers_of(values[:, self._is_real]).astype(object)
        for column, (layout, places) in self._sets.items():
            words[:, column] = [layout.text(row) for row in solutions[:, places]]
        return [self._template % tuple(row) for row in words.tolist()]

    def domains_text(self, domains: list[list[list[int]]] | None) -> str:
        """One line of JSON, from the ranges of each of `variables`."""
        import json

        if domains is not None and (self._sets or self._is_real.any()):
            raise TautenError("--root-domains lists ranges of integers, and an output is a float or a set")
        named = None if domains is None else {name: domains[place] for name, place in self._places.items()}
        return json.dumps(named) + "\n"


def _shape(document: Document, index_sets: int, length: int) -> tuple[int, ...]:
    """Flat, unless the index sets fit the length."""
    items = () if index_sets == ABSENT else document.items(index_sets)
    sizes = tuple(
        sum(high - low + 1 for low, high in document.ranges(int(document.item_value[item])))
        for item in items
        if document.item_kind[item] == ItemKind.SET
    )
    return sizes if sizes and math.prod(sizes) == length else (length,)


def _slot(document: Document, item: int, items: list[int]) -> str:
    if document.item_kind[item] not in _NUMBERS:
        return _constant(document, item)
    items.append(item)
    return "%s"


def _constant(document: Document, item: int) -> str:
    if document.item_kind[item] != ItemKind.SET:
        raise TautenError("an output or its index set is not a number, a Boolean or a set")
    ranges = document.ranges(int(document.item_value[item])) or [(1, 0)]
    return " union ".join(f"{low}..{high}" for low, high in ranges)
