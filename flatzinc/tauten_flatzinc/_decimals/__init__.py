"""Floats that integers determine, rewritten as integers over fixed denominators."""

from __future__ import annotations

from tauten_flatzinc._document import Document

_SOURCES = {b"int2float", b"array_float_element", b"array_var_float_element", b"float_dom"}


def in_integers(document: Document, tolerance: float) -> Document:
    """The other floats stay as they are."""
    if _SOURCES.isdisjoint(document.texts):
        return document
    from tauten_flatzinc._decimals.domains import without_float_domains
    from tauten_flatzinc._decimals.rewriting import rewrite_floats

    return rewrite_floats(without_float_domains(document), tolerance)


def as_declared(numerator: float, denominator: int | None) -> float:
    return numerator if denominator is None else numerator / denominator
