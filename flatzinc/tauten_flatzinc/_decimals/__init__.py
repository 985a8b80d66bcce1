"""Floats that integers determine, rewritten as integers over fixed denominators."""

from __future__ import annotations

from tauten_flatzinc._document import Document, Goal, ItemKind, VariableType


def in_integers(document: Document) -> Document:
    """Raises TautenError if it has any other floats."""
    if (
        (document.variable_type == VariableType.FLOAT).any()
        or any(b"float" in text for text in document.texts)
        or (document.goal != Goal.SATISFY and document.item_kind[document.objective_item] == ItemKind.FLOAT)
    ):
        from tauten_flatzinc._decimals.rewriting import rewrite_floats

        return rewrite_floats(document)
    return document


def as_declared(numerator: int, denominator: int | None) -> float:
    return numerator if denominator is None else numerator / denominator
