"""Makes sure that a program is well formed and has only what the checker and the references know."""

from __future__ import annotations

from typing import Any

from tauten._model.errors import TautenError
from tauten_comparisons._checker.meanings import MEANINGS
from tauten_comparisons._outcomes import Undecided
from tauten_flatzinc._document import VariableType
from tauten_flatzinc._program import Call, IntSet, Program, Variable

_KINDS: dict[str, tuple[str, tuple[type, ...]]] = {
    "i": ("integer", (int, Variable)),
    "b": ("Boolean", (bool, Variable)),
    "c": ("integer constant", (int,)),
    "t": ("Boolean constant", (bool,)),
    "s": ("constant set", (IntSet,)),
}
_ARRAYS_OF_ANY_LENGTHS = ("bool_clause", "tauten_inverse", "tauten_value_precede_chain")
_FIRST_ARRAY_OF_ANY_LENGTH = ("tauten_global_cardinality", "tauten_bin_packing_load")


def validate(program: Program) -> None:
    for variable in program.variables:
        if variable.type in (VariableType.FLOAT, VariableType.SET):
            kind = variable.type.name.lower()
            raise Undecided(f"{variable.name} is a {kind} variable; only integers and Booleans are handled")
    if not isinstance(program.objective, int | Variable | None):
        raise Undecided("the objective is not an integer")
    for constraint in program.constraints:
        meaning = MEANINGS.get((constraint.name, len(constraint.arguments)))
        if meaning is None:
            raise Undecided(
                f"line {constraint.line}: {constraint.name} with {len(constraint.arguments)} arguments"
                " is not a known predicate"
            )
        fault = _wrong_type(constraint, meaning.signature) or _wrong_shape(constraint)
        if fault:
            raise TautenError(f"line {constraint.line}: {constraint.name}: {fault}")


def _wrong_type(constraint: Call, signature: str) -> str | None:
    for position, (letter, argument) in enumerate(zip(signature, constraint.arguments, strict=True), 1):
        noun, types = _KINDS[letter.lower()]
        if letter.islower() and not isinstance(argument, types):
            return f"argument {position} must be one {noun}"
        if letter.isupper() and not (
            isinstance(argument, list) and all(isinstance(item, types) for item in argument)
        ):
            return f"argument {position} must be an array of {noun}s"
    return None


def _wrong_shape(constraint: Call) -> str | None:
    arguments: list[Any] = constraint.arguments
    if "_table_" in constraint.name:
        xs, flat_rows = arguments
        return None if xs and len(flat_rows) % len(xs) == 0 else "the rows do not fit the variables"
    if constraint.name == "tauten_regular":
        _, states, symbols, delta, start, _ = arguments
        fits = symbols >= 1 and len(delta) == states * symbols and 1 <= start <= states
        fits = fits and all(0 <= state <= states for state in delta)
        return None if fits else "the automaton does not fit its numbers of states and symbols"
    if constraint.name in _FIRST_ARRAY_OF_ANY_LENGTH:
        arguments = arguments[1:]
    lengths = {len(argument) for argument in arguments if isinstance(argument, list)}
    if len(lengths) > 1 and not constraint.name.startswith(_ARRAYS_OF_ANY_LENGTHS):
        return "the arrays differ in length"
    return None
