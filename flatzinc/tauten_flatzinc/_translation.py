"""From a FlatZinc document to the backend's model."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from tauten._model.columns import Ints, Ragged, ints
from tauten._model.errors import TautenError
from tauten._model.kinds import CONJUNCTION, ELEMENT, LINEAR, MEMBER, VARIABLE_ELEMENT, Control, Strength
from tauten._model.model import TRUE, Model
from tauten_flatzinc._arguments import FIRST_VARIABLE, Arguments, Type, operands
from tauten_flatzinc._document import ABSENT, Document, Goal, ItemKind, VariableType
from tauten_flatzinc._predicates import PREDICATES

ASSUME = "fzn_assume"
"""Assumptions hold like any constraint. `_cores` then finds which of them a proof needs."""

_RECOMPILE = "Compile the model for this solver, with `minizinc --solver tauten`"
_UNSUPPORTED_TYPES = {
    VariableType.FLOAT: "is a float variable, which this command does not take. Scale it to an integer",
    VariableType.SET: f"is a set variable. {_RECOMPILE}, which turns sets into Booleans",
}


def translate(document: Document, constraints: Ints | None = None) -> Model:
    """The model, without its outputs. It has all the document's constraints, or those at these places."""
    model = Model()
    _add_variables(document, model)
    _add_constraints(
        document, model, np.arange(len(document.constraint_call)) if constraints is None else constraints
    )
    _leave_indices_to_auto(model)
    model.name_origin = _namer(document)
    if document.goal != Goal.SATISFY:
        if document.item_kind[document.objective_item] == ItemKind.FLOAT:
            raise TautenError("the objective is a float, which this command does not take")
        model.objective = int(operands(document, model, ints([document.objective_item]))[0])
        model.maximise = document.goal == Goal.MAXIMIZE
    return model


def _namer(document: Document) -> Callable[[int], str]:
    """Keeps only the little of the document that names a constraint."""
    place, lines, texts = document.place, document.constraint_line, document.texts
    names = document.span_name[document.constraint_call]
    return lambda origin: f"{texts[names[origin]].decode(errors='replace')} at {place(int(lines[origin]))}"


def _add_variables(document: Document, model: Model) -> None:
    for kind, advice in _UNSUPPORTED_TYPES.items():
        for index in np.flatnonzero(document.variable_type == kind)[:1]:
            place = document.place(int(document.variable_line[index]))
            raise TautenError(f"{place}: '{document.names[index]}' {advice}.")
    variables = model.add_variables(document.variable_lower, document.variable_upper)
    model.unbounded = variables[document.variable_type == VariableType.UNBOUNDED_INT]
    model.auxiliary = variables[document.variable_introduced != 0]
    holed = np.flatnonzero(document.variable_set != ABSENT)
    spans = document.variable_set[holed]
    ends = Ragged(document.item_value, document.span_start[spans], document.span_length[spans])
    model.add(MEMBER, x=holed + FIRST_VARIABLE, ends=ends.packed(), control=TRUE, mode=Control.IMPLIES)


def _add_constraints(document: Document, model: Model, constraints: Ints) -> None:
    spans = document.constraint_call[constraints]
    names, arities = ints(document.span_name[spans]), document.span_length[spans]
    requests = ints(document.constraint_strength[constraints])
    requests[requests < Strength.DOMAIN] = Strength.DEFAULT
    keys = (names * (arities.max(initial=0) + 1) + arities) * len(Strength) + requests
    order = np.argsort(keys, kind="stable")
    for group in np.split(order, np.flatnonzero(np.diff(keys[order])) + 1) if len(order) else ():
        name, arity = document.text(names[group[0]]), int(arities[group[0]])
        calls = Arguments(document, model, name, constraints[group])
        if (name, arity) == (ASSUME, 1):
            require_all(model, calls.array(0, Type.VAR_BOOL).flat())
        elif (name, arity) in PREDICATES:
            first = len(model.blocks)
            PREDICATES[name, arity](calls)
            origins, requested = constraints[group], Strength(requests[group[0]])
            model.blocks[first:] = [
                replace(block, origins=origins, requested=requested) for block in model.blocks[first:]
            ]
        else:
            calls.refuse(_why_unknown(name, arity))


def _leave_indices_to_auto(model: Model) -> None:
    """MiniZinc itself writes `domain` on the equation that flattens an index, where a table can be slow."""
    indices = [block.scalars("index") for block in model.blocks_of(ELEMENT, VARIABLE_ELEMENT)]
    if not indices:
        return
    is_flattened = model.mask_of(np.concatenate(indices)) & model.mask_of(model.auxiliary)
    for place, block in enumerate(model.blocks):
        if block.kind is LINEAR and (is_requested := block.scalars("strength") == Strength.DOMAIN).any():
            strength = np.where(
                is_requested & block.touching(is_flattened), Strength.DEFAULT, block.scalars("strength")
            )
            model.blocks[place] = block.with_columns(strength=strength)


def require_all(model: Model, booleans: Ints) -> None:
    positive, negative = Ragged.of_rows([booleans]), Ragged.of_rows([[]])
    model.add(CONJUNCTION, positive=positive, negative=negative, control=TRUE, mode=Control.IMPLIES)


def _why_unknown(name: str, arity: int) -> str:
    arities = sorted(str(count) for known, count in PREDICATES if known == name)
    if arities:
        return f"{name} takes {' or '.join(arities)} arguments, not {arity}."
    if "float" in name:
        return f"{name} is a float constraint, which this command does not take. Scale to integers."
    return f"unknown constraint {name}. {_RECOMPILE}, which rewrites it into ones that Tauten knows."
