"""Asks MiniZinc for every array of the model, with its index sets.

FlatZinc names only the arrays that the output needs, and numbers an enum's members. So one more file passes
each array to a predicate of no meaning, and traces its indices.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from tauten_flatzinc._inspection.arrays import ModelArray, fitted_array, variables_at
from tauten_flatzinc._inspection.compiler import Compiled
from tauten_flatzinc._inspection.items import Sources
from tauten_flatzinc._inspection.syntax import split
from tauten_flatzinc._inspection.words import plain_value

_PREDICATE = "tauten_array_of_"
_TYPES = {"int": "int", "bool": "bool", "float": "float", "set": "set of int"}
_AXIS_MARKER = "tauten_axis_:"
_NOT_DECLARATIONS = {"constraint", "predicate", "function", "test", "annotation", "solve", "output"}
_MOST_AXES = 6
"""MiniZinc has no `index_set` function beyond that."""


class Probe:
    def __init__(self, types: dict[str, dict[str, Any]], sources: Sources) -> None:
        self._names: list[str] = []
        items = [
            f"predicate {_PREDICATE}{kind}(int: number, array[int] of var {written}: elements);"
            for kind, written in _TYPES.items()
        ]
        for name in _declared_names(sources):
            if (declared := types.get(name.strip("'"))) is None:
                continue
            whole = f"array1d({name})" if declared.get("dim") else f"[{name}]"
            for path, leaf, generators, element in _leaves(
                declared, "", f"tauten_0_ in {whole}", "tauten_0_"
            ):
                number, kind = len(self._names), "set" if leaf.get("set") else leaf["type"]
                value = f"deopt({element})" if leaf.get("optional") else element
                calls = [f"{_PREDICATE}{kind}({number}, [{value} | {generators}])"]
                calls += _axis_traces(number, name, declared)
                is_data = f"is_fixed({f'[{element} | {generators}]' if path else whole})"
                items.append(f"constraint if {is_data} then true else forall([{', '.join(calls)}]) endif;")
                self._names.append(name.strip("'") + path)
        self.text = "\n".join(items)
        """MiniZinc to compile with the model."""

    def read(self, compiled: Compiled) -> tuple[Compiled, list[ModelArray]]:
        """Also returns the model without the calls that were added."""
        axes: dict[int, dict[int, range | list[str]]] = {}
        for line in compiled.traced(_AXIS_MARKER):
            number, dimension, least, count, *names = line.split("\t")
            axis = list(map(plain_value, names)) or range(int(least), int(least) + int(count))
            axes.setdefault(int(number), {})[int(dimension)] = axis
        document, found = compiled.document, {}
        is_added = document.named(lambda name: name.startswith(_PREDICATE.encode()))
        for call in document.constraint_call[is_added].tolist():
            first, elements = document.items(call)
            found[document.item(first).value] = variables_at(document, elements)
        arrays = [
            fitted_array(
                self._names[place], [axis for _, axis in sorted(axes.get(place, {}).items())], variables
            )
            for place, variables in sorted(found.items())
        ]
        return replace(compiled, document=document.only(np.flatnonzero(~is_added))), arrays


def _declared_names(sources: Sources) -> Iterator[str]:
    """In order. What only the output may use is left out."""
    for statements in sources.statements.values():
        for nodes in statements:
            words = [node.word for node in split(nodes, "=")[0]]
            if (
                words
                and words[0] not in _NOT_DECLARATIONS
                and "output_only" not in words
                and ":" in words[:-1]
            ):
                yield words[words.index(":") + 1]


def _leaves(
    declared: dict[str, Any], path: str, generators: str, element: str
) -> Iterator[tuple[str, dict[str, Any], str, str]]:
    """The type itself, or each field of a record or tuple, with a comprehension over its values."""
    if declared.get("type") in (("int",) if declared.get("set") else ("int", "bool", "float")):
        yield path, declared, generators, element
    fields = declared.get("field_types", {})
    for name, field in fields.items() if isinstance(fields, dict) else enumerate(fields, 1):
        inner, access = f"tauten_{path.count('.') + 1}_", f"({element}).{name}"
        values = f"array1d({access})" if field.get("dim") else f"[{access}]"
        yield from _leaves(field, f"{path}.{name}", f"{generators}, {inner} in {values}", inner)


def _axis_traces(number: int, name: str, declared: dict[str, Any]) -> Iterator[str]:
    count = declared.get("dim", 0)
    for dimension, kind in enumerate(declared.get("dims", []) if count <= _MOST_AXES else [], 1):
        indices = f"index_set({name})" if count == 1 else f"index_set_{dimension}of{count}({name})"
        cells = f'["{number}", "{dimension}", show(min({indices}) + 0), show(card({indices}))]'
        cells += f" ++ [show(tauten_0_) | tauten_0_ in {indices}]" * (kind != "int")
        yield f'trace("\\n{_AXIS_MARKER}" ++ join("\\t", {cells}) ++ "\\n", true)'
