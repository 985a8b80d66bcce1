"""Solutions as the text that MiniZinc reads back."""

from __future__ import annotations

import math

import numpy as np

from tauten._model.columns import Ints, ints
from tauten._model.errors import TautenError
from tauten._model.model import Model
from tauten_flatzinc._arguments import Type, have_type, operands
from tauten_flatzinc._document import ABSENT, Document, ItemKind


class SolutionFormat:
    def __init__(self, document: Document, model: Model) -> None:
        template: list[str] = []
        items: list[int] = []
        self._places: dict[str, int | slice] = {}
        self.shapes: dict[str, tuple[int, ...]] = {}
        """Of the outputs that hold only integers and Booleans."""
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
            if (document.item_kind[members.start : members.stop] <= ItemKind.VARIABLE).all():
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
        denominators = map(document.denominator_of, items if document.denominators else ())
        self._denominators = {column: each for column, each in enumerate(denominators) if each}
        self.variables = operands(document, model, ints(items))

    def columns(self, name: str) -> slice:
        """Where an output is among `variables`."""
        place = self._places[name]
        return place if isinstance(place, slice) else slice(place, place + 1)

    def is_boolean(self, name: str) -> bool:
        flags = self._is_boolean[self.columns(name)]
        return bool(len(flags) and flags.all())

    def texts(self, solutions: Ints) -> list[str]:
        """The assignments of each solution. Its row starts with the values of `variables`."""
        values = solutions[:, : len(self.variables)]
        words = values.astype(object)
        words[:, self._is_boolean] = np.array(["false", "true"], object)[values[:, self._is_boolean]]
        for column, denominator in self._denominators.items():
            words[:, column] /= denominator
        return [self._template % tuple(row) for row in words.tolist()]

    def domains_text(self, domains: list[list[list[int]]] | None) -> str:
        """One line of JSON, from the ranges of each of `variables`."""
        import json

        if domains is not None and self._denominators:
            raise TautenError("--root-domains lists ranges of integers, and an output is a float")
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
    if document.item_kind[item] > ItemKind.VARIABLE:
        return _constant(document, item)
    items.append(item)
    return "%s"


def _constant(document: Document, item: int) -> str:
    if document.item_kind[item] == ItemKind.FLOAT:
        return repr(document.item(item).real)
    if document.item_kind[item] != ItemKind.SET:
        raise TautenError("an output or its index set is not a number, a Boolean or a set")
    ranges = document.ranges(int(document.item_value[item])) or [(1, 0)]
    return " union ".join(f"{low}..{high}" for low, high in ranges)
