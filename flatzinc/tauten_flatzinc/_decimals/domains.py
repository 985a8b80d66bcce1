"""A float's domain with holes, as an index into its ranges. If all are points, the index determines it."""

from __future__ import annotations

import math

import numpy as np

from tauten._model.errors import TautenError
from tauten_flatzinc._decimals.editing import Editor
from tauten_flatzinc._document import Document, Item, ItemKind


def without_float_domains(document: Document) -> Document:
    is_domain = document.named(b"float_dom".__eq__)
    if not is_domain.any():
        return document
    editor = Editor(document)
    for constraint in np.flatnonzero(is_domain).tolist():
        editor.line = int(document.constraint_line[constraint])
        x, *rest = document.members(int(document.constraint_call[constraint])) or [Item(ItemKind.INT, 0)]
        ends = document.members(rest[0].value) if [each.kind for each in rest] == [ItemKind.ARRAY] else [x]
        if len(ends) % 2 or any(end.kind not in (ItemKind.FLOAT, ItemKind.INT) for end in ends):
            raise TautenError(
                f"{document.place(editor.line)}: float_dom takes a float, and the two ends of each range"
            )
        index = Item(ItemKind.VARIABLE, editor.variable())
        editor.make_integer(index.value, 1, len(ends) // 2)
        if ends[::2] == ends[1::2]:
            editor.constraint("array_float_element", index, editor.array(ends[::2]), x)
            continue
        for place, (low, high) in enumerate(zip(ends[::2], ends[1::2], strict=True), 1):
            is_chosen = Item(ItemKind.VARIABLE, editor.boolean())
            editor.constraint("int_eq_reif", index, Item(ItemKind.INT, place), is_chosen)
            for end, pair in ((low, (low, x)), (high, (x, high))):
                if end.kind == ItemKind.INT or math.isfinite(end.real):
                    editor.constraint("float_le_imp", *pair, is_chosen)
    return editor.finish(is_domain)
