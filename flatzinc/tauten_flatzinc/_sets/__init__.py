"""Set variables, as Booleans or, where a set is wide and has few members, as a sorted list of those."""

from __future__ import annotations

from tauten_flatzinc._document import Document, VariableType


def is_set_predicate(name: bytes) -> bool:
    return name.startswith((b"set_", b"tauten_set_")) or name.endswith(b"_set_element")


def mentions_sets(document: Document) -> bool:
    """Beyond membership of a constant one."""
    return bool((document.variable_type == VariableType.SET).any()) or any(
        is_set_predicate(text) and not text.startswith(b"set_in") for text in document.texts
    )
