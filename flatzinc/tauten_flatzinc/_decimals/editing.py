"""Adds variables and constraints to a document."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from tauten._model.columns import LARGEST, Mask
from tauten_flatzinc._document import ABSENT, Document, Item, ItemKind, VariableType


class Editor:
    def __init__(self, document: Document) -> None:
        self.line = 0
        """What is added belongs to this."""
        self._document = document
        self._added: dict[str, list[int]] = defaultdict(list)
        self._texts = {text: index for index, text in enumerate(document.texts)}
        self._domains: dict[int, tuple[float, float]] = {}

    def item(self, item: Item) -> int:
        return self._append(item_kind=item.kind, item_value=item.value)

    def array(self, items: Sequence[Item]) -> Item:
        return Item(ItemKind.ARRAY, self._span(items, ABSENT))

    def constraint(self, name: str, *arguments: Item) -> None:
        text = self._texts.setdefault(name.encode(), len(self._texts))
        self._append(
            constraint_call=self._span(arguments, text), constraint_line=self.line, constraint_strength=0
        )

    def variable(self) -> int:
        """It is to be given a domain."""
        self._added["variable_names"] += b"_\n"
        unset = dict.fromkeys(("variable_type", "variable_lower", "variable_upper"), 0)
        return self._append(**unset, variable_set=ABSENT, variable_line=self.line, variable_introduced=1)

    def boolean(self) -> int:
        variable = self.variable()
        self._added["variable_type"][-1], self._added["variable_upper"][-1] = VariableType.BOOL, 1
        return variable

    def make_integer(self, variable: int, low: float, high: float) -> None:
        self._domains[variable] = low, high
        if math.isinf(low) != math.isinf(high):
            own, end = (
                Item(ItemKind.VARIABLE, variable),
                Item(ItemKind.INT, int(high if math.isinf(low) else low)),
            )
            self.constraint("int_le", *((own, end) if math.isinf(low) else (end, own)))

    def finish(self, is_replaced: Mask) -> Document:
        """Without those of the document's constraints that are replaced."""
        columns: dict[str, Any] = {}
        for name, old in vars(self._document).items():
            if isinstance(old, np.ndarray):
                kept = old[~is_replaced] if name.startswith("constraint_") else old
                columns[name] = np.concatenate([kept, np.array(self._added[name], old.dtype)])
        for variable, (low, high) in self._domains.items():
            is_bounded = math.isfinite(low) and math.isfinite(high)
            columns["variable_type"][variable] = (
                VariableType.INT if is_bounded else VariableType.UNBOUNDED_INT
            )
            ends = (low, high) if is_bounded else (-LARGEST, LARGEST)
            columns["variable_lower"][variable], columns["variable_upper"][variable] = ends
        return replace(self._document, texts=list(self._texts), **columns)

    def _span(self, items: Sequence[Item], name: int) -> int:
        start = len(self._document.item_kind) + len(self._added["item_kind"])
        for item in items:
            self.item(item)
        return self._append(span_start=start, span_length=len(items), span_name=name)

    def _append(self, **values: int) -> int:
        """Returns the new row's index."""
        for name, value in values.items():
            self._added[name].append(value)
        first = next(iter(values))
        return len(getattr(self._document, first)) + len(self._added[first]) - 1
