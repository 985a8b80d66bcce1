"""Each kind of constraint as FlatZinc's own predicates, or as those of Tauten's library."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, TypeAlias

import numpy as np

from tauten._model import kinds
from tauten._model.columns import Ragged
from tauten._model.errors import TautenError
from tauten._model.kinds import Control, Function, Kind, Strength
from tauten._model.model import TRUE, Model
from tauten._model.reals import number_of
from tauten_flatzinc._writing.sheet import Sheet, listed, real, set_literal

Row: TypeAlias = Mapping[str, Any]

_BOOLEAN_COLUMNS = ("control", "positive", "negative", "nodes", "arcs", "roots")
_STRENGTHS = {
    Strength.VALUE: "value_propagation",
    Strength.BOUNDS: "bounds",
    Strength.DOMAIN: "domain",
    Strength.PATH: "path_consistency",
    Strength.PAIRWISE: "pairwise_consistency",
    Strength.SINGLETON: "singleton_consistency",
}
_OF_TWO_REALS = {Function.POWER: "pow", Function.PRODUCT: "times", Function.QUOTIENT: "div"}


def used_as_booleans(model: Model) -> set[int]:
    found: set[int] = set()
    for block in model.blocks:
        for name, column in block.columns.items():
            if name in _BOOLEAN_COLUMNS or block.kind is kinds.PARITY:
                found.update(np.unique(column.flat() if isinstance(column, Ragged) else column).tolist())
    return found


def write_constraints(sheet: Sheet) -> None:
    for block in sheet.model.blocks:
        for row in block.rows():
            _WRITERS[block.kind](sheet, row)
            if strength := _STRENGTHS.get(max(block.requested, row.get("strength", 0))):
                sheet.constraints[-1] = f"{sheet.constraints[-1][:-1]} :: {strength};"


def _controlled(sheet: Sheet, row: Row, predicate: str, *arguments: object) -> None:
    if row["control"] == TRUE and (row["mode"] == Control.IMPLIES or not predicate.startswith("float")):
        sheet.add(predicate, *arguments)
    else:
        suffix = "_imp" if row["mode"] == Control.IMPLIES else "_reif"
        sheet.add(predicate + suffix, *arguments, sheet.boolean(row["control"]))


def _member(sheet: Sheet, row: Row) -> None:
    x, ends = sheet.integer(row["x"]), row["ends"]
    if values := set_literal(ends):
        _controlled(sheet, row, "set_in", x, values)
        return
    ways = [sheet.fresh("bool") for _ in ends[::2]]
    for way, low, high in zip(ways, ends[::2], ends[1::2], strict=True):
        sheet.add("set_in_reif", x, f"{low}..{high}", way)
    _controlled(sheet, row, "bool_clause", listed(ways), "[]")


def _linear(sheet: Sheet, row: Row) -> None:
    predicate = "int_lin_" + ("le", "eq", "ne")[row["relation"]]
    terms = sheet.constants(row["coefficients"]), sheet.integers(row["variables"])
    _controlled(sheet, row, predicate, *terms, row["bound"])


def _disjunction(sheet: Sheet, row: Row) -> None:
    _controlled(sheet, row, "bool_clause", sheet.booleans(row["positive"]), sheet.booleans(row["negative"]))


def _conjunction(sheet: Sheet, row: Row) -> None:
    literals = list(map(sheet.boolean, row["positive"]))
    for x in row["negative"]:
        literals.append(sheet.fresh("bool"))
        sheet.add("bool_not", sheet.boolean(x), literals[-1])
    predicate = "array_bool_and" + "_imp" * (row["mode"] == Control.IMPLIES and row["control"] != TRUE)
    sheet.add(predicate, listed(literals), sheet.boolean(row["control"]))


def _all_different_except(sheet: Sheet, row: Row) -> None:
    if (exempt := set_literal(row["ends"])) is None:
        raise TautenError("an all_different has too many exempt values for FlatZinc, which must list them")
    sheet.add("tauten_all_different_except", sheet.integers(row["variables"]), exempt)


def _arcs(row: Row) -> list[str]:
    return [listed(node + 1 for node in row[end]) for end in ("tails", "heads")]


def _reachable(sheet: Sheet, row: Row) -> None:
    parts = [sheet.booleans(row[name]) for name in ("nodes", "arcs", "roots") if name != "roots" or row[name]]
    sheet.add("tauten_reachable" if row["roots"] else "tauten_connected", *_arcs(row), *parts)


def _real_linear(sheet: Sheet, row: Row) -> None:
    factors = listed(real(number_of(key)) for key in row["coefficients"])
    predicate = "float_lin_" + ("le", "eq", "lt", "ne")[row["relation"]]
    _controlled(sheet, row, predicate, factors, sheet.reals(row["variables"]), real(number_of(row["bound"])))


def _real_function(sheet: Sheet, row: Row) -> None:
    function = Function(row["function"])
    operands = ("x", "y", "result") if function in _OF_TWO_REALS else ("x", "result")
    name = _OF_TWO_REALS.get(function, function.name.lower())
    sheet.add(f"float_{name}", *(sheet.real(row[column]) for column in operands))


def _real_extreme(sheet: Sheet, row: Row) -> None:
    name = "array_float_maximum" if row["is_maximum"] else "array_float_minimum"
    sheet.add(name, sheet.real(row["result"]), sheet.reals(row["variables"]))


def _real_element(sheet: Sheet, row: Row) -> None:
    arguments = sheet.integer(row["index"]), sheet.reals(row["variables"]), sheet.real(row["result"])
    sheet.add("array_var_float_element", *arguments)


def _by_columns(kind: Kind, predicates: tuple[str, ...], sheet: Sheet, row: Row) -> None:
    """Of two predicates, the last column picks one."""
    columns = [name for name in kind.columns if name != "strength"]
    predicate = predicates[row[columns.pop()]] if len(predicates) > 1 else predicates[0]

    def argument(name: str) -> object:
        if name in kind.variable_columns:
            return sheet.integers(row[name]) if name in kind.list_columns else sheet.integer(row[name])
        return sheet.constants(row[name]) if name in kind.list_columns else row[name]

    sheet.add(predicate, *map(argument, columns))


_PREDICATES: dict[Kind, tuple[str, ...]] = {
    kinds.PRODUCT: ("int_times",),
    kinds.QUOTIENT: ("int_div",),
    kinds.REMAINDER: ("int_mod",),
    kinds.POWER: ("int_pow",),
    kinds.ABSOLUTE: ("int_abs",),
    kinds.MAXIMUM: ("array_int_maximum",),
    kinds.MINIMUM: ("array_int_minimum",),
    kinds.ELEMENT: ("array_int_element",),
    kinds.VARIABLE_ELEMENT: ("array_var_int_element",),
    kinds.ALL_DIFFERENT: ("fzn_all_different_int",),
    kinds.CIRCUIT: ("tauten_circuit", "tauten_subcircuit"),
    kinds.DISJUNCTIVE: ("tauten_disjunctive", "tauten_disjunctive_strict"),
    kinds.CARDINALITY: ("tauten_global_cardinality",),
    kinds.BIN_PACKING: ("tauten_bin_packing_load",),
    kinds.LEX: ("tauten_lex_lesseq", "tauten_lex_less"),
    kinds.PRECEDENCE: ("tauten_value_precede_chain",),
    kinds.ARG_EXTREME: ("tauten_arg_min", "tauten_arg_max"),
    kinds.TABLE: ("tauten_table_int",),
    kinds.NEGATIVE_TABLE: ("tauten_negative_table_int",),
}

_WRITERS: dict[Kind, Callable[[Sheet, Row], None]] = {
    **{
        kind: partial(_by_columns, kind, _PREDICATES.get(kind, (f"tauten_{kind.name}",)))
        for kind in kinds.KINDS
    },
    kinds.MEMBER: _member,
    kinds.LINEAR: _linear,
    kinds.DISJUNCTION: _disjunction,
    kinds.CONJUNCTION: _conjunction,
    kinds.PARITY: lambda sheet, row: sheet.add("array_bool_xor", sheet.booleans(row["variables"])),
    kinds.ALL_DIFFERENT_EXCEPT: _all_different_except,
    kinds.REACHABLE: _reachable,
    kinds.ACYCLIC: lambda sheet, row: sheet.add(
        "tauten_acyclic", *_arcs(row), sheet.booleans(row["arcs"]), row["node_count"]
    ),
    kinds.REAL_LINEAR: _real_linear,
    kinds.REAL_FUNCTION: _real_function,
    kinds.REAL_EXTREME: _real_extreme,
    kinds.REAL_ELEMENT: _real_element,
}
