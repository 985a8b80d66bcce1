"""What each FlatZinc predicate means in the model. A translation takes all its calls at once."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any, TypeAlias

import numpy as np

from tauten._model import kinds
from tauten._model.columns import Ints, Ragged
from tauten._model.kinds import Control, Kind, Relation
from tauten._model.model import TRUE
from tauten_flatzinc._arguments import Arguments, Type
from tauten_flatzinc._graph_predicates import GRAPH_PREDICATES

INT, BOOL, VAR_INT, VAR_BOOL = Type.INT, Type.BOOL, Type.VAR_INT, Type.VAR_BOOL

Translation: TypeAlias = Callable[[Arguments], None]

PREDICATES: dict[tuple[str, int], Translation] = dict(GRAPH_PREDICATES)
"""By name and arity."""

_TRANSLATED = {
    kinds.MEMBER,
    kinds.LINEAR,
    kinds.DISJUNCTION,
    kinds.CONJUNCTION,
    kinds.ALL_DIFFERENT_EXCEPT,
    kinds.TABLE,
    kinds.NEGATIVE_TABLE,
    kinds.REACHABLE,
    kinds.ACYCLIC,
    *kinds.REAL_KINDS,
}
"""The kinds that have predicates of their own. `_direct` adds to them."""

_PARALLEL = {
    kinds.CUMULATIVE: ("starts", "durations", "demands"),
    kinds.DISJUNCTIVE: ("starts", "durations"),
    kinds.CARDINALITY: ("values", "counts"),
    kinds.BIN_PACKING: ("variables", "weights"),
    kinds.LEX: ("lesser", "greater"),
}


def _controlled(name: str, arity: int, translate: Callable[..., None], reified: str = "") -> None:
    """Register a predicate that `translate` can put under a control variable, in all its forms."""

    def with_control(mode: Control) -> Translation:
        return lambda calls: translate(calls, control=calls.scalar(arity, VAR_BOOL), mode=mode)

    PREDICATES[name, arity] = partial(translate, control=TRUE, mode=Control.IMPLIES)
    PREDICATES[reified or f"{name}_reif", arity + 1] = with_control(Control.EQUIVALENT)
    PREDICATES[f"{name}_imp", arity + 1] = with_control(Control.IMPLIES)


def _direct(
    name: str, kind: Kind, fixed: dict[str, int] | None = None, **arguments: Type | list[Type]
) -> None:
    """Register a predicate whose arguments, in order, are a kind's columns. A list marks an array."""

    def translate(calls: Arguments) -> None:
        columns = {
            column: calls.array(i, expected[0]) if isinstance(expected, list) else calls.scalar(i, expected)
            for i, (column, expected) in enumerate(arguments.items())
        }
        lengths = [
            column.lengths
            for name, column in columns.items()
            if name in _PARALLEL.get(kind, ()) and isinstance(column, Ragged)
        ]
        for other in lengths[1:]:
            calls.require(
                other == lengths[0],
                f"the arrays of {' and '.join(_PARALLEL[kind])} must have the same length",
            )
        calls.model.add(kind, None, **columns, **fixed or {}, strength=calls.strength)

    PREDICATES[name, len(arguments)] = translate
    _TRANSLATED.add(kind)


def _short_sum(
    types: tuple[Type, ...],
    coefficients: tuple[int, ...],
    relation: Relation,
    bound: int,
    calls: Arguments,
    **control: Any,
) -> None:
    calls.model.add(
        kinds.LINEAR,
        variables=Ragged.of_columns(*(calls.scalar(i, expected) for i, expected in enumerate(types))),
        coefficients=Ragged.repeating(coefficients, calls.count),
        bound=bound,
        relation=relation,
        strength=calls.strength,
        **control,
    )


def _sum(terms: Type, total: Type, relation: Relation, calls: Arguments, **control: Any) -> None:
    coefficients, variables = calls.array(0, INT), calls.array(1, terms)
    calls.require(coefficients.lengths == variables.lengths, "the two arrays must have the same length")
    bound: Ints | int = calls.scalar(2, total)
    if total is VAR_INT:
        variables = variables.appended(np.asarray(bound))
        coefficients, bound = coefficients.appended(np.full(calls.count, -1)), 0
    calls.model.add(
        kinds.LINEAR,
        variables=variables,
        coefficients=coefficients,
        bound=bound,
        relation=relation,
        strength=calls.strength,
        **control,
    )


def _pair(calls: Arguments, expected: Type) -> Ragged:
    return Ragged.of_columns(calls.scalar(0, expected), calls.scalar(1, expected))


def _connective(
    kind: Kind, positive: Callable[[Arguments], Ragged], calls: Arguments, **control: Any
) -> None:
    calls.model.add(kind, positive=positive(calls), negative=Ragged.repeating([], calls.count), **control)


def _clause(calls: Arguments, **control: Any) -> None:
    calls.model.add(
        kinds.DISJUNCTION, positive=calls.array(0, VAR_BOOL), negative=calls.array(1, VAR_BOOL), **control
    )


def _member(calls: Arguments, **control: Any) -> None:
    calls.model.add(kinds.MEMBER, x=calls.scalar(0, VAR_INT), ends=calls.set(1), **control)


def _extreme_of_two(kind: Kind, calls: Arguments) -> None:
    calls.model.add(kind, variables=_pair(calls, VAR_INT), result=calls.scalar(2, VAR_INT))


def _table(kind: Kind, variable: Type, constant: Type, calls: Arguments) -> None:
    variables, rows = calls.array(0, variable), calls.array(1, constant)
    calls.require(variables.lengths > 0, "there must be at least one variable")
    calls.require(rows.lengths % variables.lengths == 0, "each row must have a value for every variable")
    calls.model.add(kind, variables=variables, rows=rows)


def _register_comparisons() -> None:
    comparisons = {
        "eq": (Relation.EQUAL, 0),
        "ne": (Relation.DIFFERS, 0),
        "le": (Relation.AT_MOST, 0),
        "lt": (Relation.AT_MOST, -1),
    }
    for suffix, (relation, bound) in comparisons.items():
        _controlled(f"int_{suffix}", 2, partial(_short_sum, (VAR_INT, VAR_INT), (1, -1), relation, bound))
        if suffix != "ne":
            _controlled(
                f"bool_{suffix}", 2, partial(_short_sum, (VAR_BOOL, VAR_BOOL), (1, -1), relation, bound)
            )
        if suffix != "lt":
            _controlled(f"int_lin_{suffix}", 3, partial(_sum, VAR_INT, INT, relation))
    _controlled("bool_lin_eq", 3, partial(_sum, VAR_BOOL, VAR_INT, Relation.EQUAL))
    _controlled("bool_lin_le", 3, partial(_sum, VAR_BOOL, INT, Relation.AT_MOST))
    _controlled("set_in", 2, _member)
    equation: dict[str, Any] = {"control": TRUE, "mode": Control.IMPLIES}
    PREDICATES["bool2int", 2] = partial(
        _short_sum, (VAR_BOOL, VAR_INT), (1, -1), Relation.EQUAL, 0, **equation
    )
    PREDICATES["int_plus", 3] = partial(_short_sum, (VAR_INT,) * 3, (1, 1, -1), Relation.EQUAL, 0, **equation)


def _register_connectives() -> None:
    exactly_one = partial(_short_sum, (VAR_BOOL, VAR_BOOL), (1, 1), Relation.EQUAL, 1)
    _controlled("bool_xor", 2, exactly_one, reified="bool_xor")
    PREDICATES["bool_xor_reif", 3] = PREDICATES["bool_xor", 3]
    PREDICATES["bool_not", 2] = PREDICATES["bool_xor", 2]
    _controlled("bool_clause", 2, _clause)
    for word, kind in (("and", kinds.CONJUNCTION), ("or", kinds.DISJUNCTION)):
        of_two = partial(_connective, kind, lambda calls: _pair(calls, VAR_BOOL))
        of_many = partial(_connective, kind, lambda calls: calls.array(0, VAR_BOOL))
        _controlled(f"bool_{word}", 2, of_two, reified=f"bool_{word}")
        _controlled(f"array_bool_{word}", 1, of_many, reified=f"array_bool_{word}")
    _direct("array_bool_xor", kinds.PARITY, variables=[VAR_BOOL])


def _register_functions() -> None:
    operations = {"times": kinds.PRODUCT, "div": kinds.QUOTIENT, "mod": kinds.REMAINDER}
    for word, kind in (operations | {"pow": kinds.POWER, "pow_fixed": kinds.POWER}).items():
        _direct(f"int_{word}", kind, x=VAR_INT, y=VAR_INT, result=VAR_INT)
    _direct("int_abs", kinds.ABSOLUTE, x=VAR_INT, result=VAR_INT)
    for kind in (kinds.MAXIMUM, kinds.MINIMUM):
        PREDICATES[f"int_{kind.name[:3]}", 3] = partial(_extreme_of_two, kind)
        _direct(f"array_int_{kind.name}", kind, result=VAR_INT, variables=[VAR_INT])
    for word, constant, variable in (("int", INT, VAR_INT), ("bool", BOOL, VAR_BOOL)):
        _direct(f"array_{word}_element", kinds.ELEMENT, index=VAR_INT, entries=[constant], result=variable)
        _direct(
            f"array_var_{word}_element",
            kinds.VARIABLE_ELEMENT,
            index=VAR_INT,
            variables=[variable],
            result=variable,
        )


def _all_different_except(calls: Arguments) -> None:
    calls.model.add(
        kinds.ALL_DIFFERENT_EXCEPT,
        variables=calls.array(0, VAR_INT),
        ends=calls.set(1),
        strength=calls.strength,
    )


def _register_globals() -> None:
    many = [VAR_INT]
    PREDICATES["tauten_all_different_except", 2] = _all_different_except
    _direct("tauten_circuit", kinds.CIRCUIT, {"may_skip": 0}, variables=many, least=INT)
    _direct("tauten_subcircuit", kinds.CIRCUIT, {"may_skip": 1}, variables=many, least=INT)
    _direct("tauten_disjunctive", kinds.DISJUNCTIVE, {"is_strict": 0}, starts=many, durations=many)
    _direct("tauten_disjunctive_strict", kinds.DISJUNCTIVE, {"is_strict": 1}, starts=many, durations=many)
    _direct("tauten_global_cardinality", kinds.CARDINALITY, variables=many, values=[INT], counts=many)
    _direct(
        "tauten_bin_packing_load", kinds.BIN_PACKING, loads=many, least=INT, variables=many, weights=[INT]
    )
    _direct("tauten_lex_lesseq", kinds.LEX, {"is_strict": 0}, lesser=many, greater=many)
    _direct("tauten_lex_less", kinds.LEX, {"is_strict": 1}, lesser=many, greater=many)
    _direct("tauten_value_precede_chain", kinds.PRECEDENCE, values=[INT], variables=many)
    _direct("tauten_arg_max", kinds.ARG_EXTREME, {"is_maximum": 1}, variables=many, least=INT, result=VAR_INT)
    _direct("tauten_arg_min", kinds.ARG_EXTREME, {"is_maximum": 0}, variables=many, least=INT, result=VAR_INT)
    _direct("fzn_all_different_int", kinds.ALL_DIFFERENT, variables=[VAR_INT])
    PREDICATES["tauten_table_int", 2] = partial(_table, kinds.TABLE, VAR_INT, INT)
    PREDICATES["tauten_negative_table_int", 2] = partial(_table, kinds.NEGATIVE_TABLE, VAR_INT, INT)
    PREDICATES["tauten_table_bool", 2] = partial(_table, kinds.TABLE, VAR_BOOL, BOOL)


def _register_the_rest() -> None:
    """Any other kind is the predicate `tauten_<kind>`, whose arguments are its columns."""
    for kind in kinds.KINDS:
        if kind not in _TRANSLATED and not kind.is_implied:
            types = {
                name: VAR_INT if name in kind.variable_columns else INT
                for name in kind.columns
                if name != "strength"
            }
            _direct(
                f"tauten_{kind.name}",
                kind,
                None,
                **{name: [each] if name in kind.list_columns else each for name, each in types.items()},
            )


_register_comparisons()
_register_connectives()
_register_functions()
_register_globals()
_register_the_rest()
