"""Makes sure that a program is well formed and has only what the checker, or a reference, knows."""

from __future__ import annotations

from typing import Any

from tauten._model.errors import TautenError
from tauten_comparisons._checker.floats.meanings import FLOAT_MEANINGS
from tauten_comparisons._checker.graph_meanings import GRAPHS
from tauten_comparisons._checker.meanings import DISCRETE_MEANINGS, MEANINGS
from tauten_comparisons._outcomes import Undecided
from tauten_comparisons._terms import type_of
from tauten_flatzinc._document import VariableType
from tauten_flatzinc._program import Call, IntSet, Program, Variable

_KINDS: dict[str, tuple[str, tuple[type, ...]]] = {
    "i": ("integer", (int, Variable)),
    "b": ("Boolean", (bool, Variable)),
    "c": ("integer constant", (int,)),
    "t": ("Boolean constant", (bool,)),
    "s": ("constant set", (IntSet,)),
    "v": ("set", (IntSet, Variable)),
    "f": ("float", (float, int, Variable)),
    "r": ("float constant", (float, int)),
}
_LETTERS = {VariableType.FLOAT: "f", VariableType.SET: "v"}
SIGNATURES = {key: meaning.signature for key, meaning in DISCRETE_MEANINGS.items()} | {
    (name, len(meaning.signature)): meaning.signature for name, meaning in FLOAT_MEANINGS.items()
}
_ARRAYS_OF_ANY_LENGTHS = ("bool_clause", "tauten_inverse", "tauten_value_precede_chain")
_FIRST_ARRAY_OF_ANY_LENGTH = ("tauten_global_cardinality", "tauten_bin_packing_load")


def require_integers(program: Program) -> None:
    """Raises `Undecided` for what is beyond the references."""
    for variable in program.variables:
        if variable.type in (VariableType.FLOAT, VariableType.SET):
            kind = variable.type.name.lower()
            raise Undecided(f"{variable.name} is a {kind} variable; this reference does not take those")
    if not isinstance(program.objective, int | Variable | None):
        raise Undecided("the objective is not an integer")
    for constraint in program.constraints:
        if (constraint.name, len(constraint.arguments)) not in MEANINGS:
            raise Undecided(f"line {constraint.line}: {constraint.name} is not on integers or Booleans")


def validate(program: Program) -> None:
    if not isinstance(program.objective, int | float | Variable | None):
        raise Undecided("the objective is not a number")
    for constraint in program.constraints:
        signature = SIGNATURES.get((constraint.name, len(constraint.arguments)))
        if signature is None:
            raise Undecided(
                f"line {constraint.line}: {constraint.name} with {len(constraint.arguments)} arguments"
                " is not a known predicate"
            )
        fault = _wrong_type(constraint, signature) or _wrong_shape(constraint)
        if fault:
            raise TautenError(f"line {constraint.line}: {constraint.name}: {fault}")


def _wrong_type(constraint: Call, signature: str) -> str | None:
    for position, (letter, argument) in enumerate(zip(signature, constraint.arguments, strict=True), 1):
        noun = _KINDS[letter.lower()][0]
        if letter.islower() and not _fits(argument, letter):
            return f"argument {position} must be one {noun}"
        if letter.isupper() and not (
            isinstance(argument, list) and all(_fits(item, letter.lower()) for item in argument)
        ):
            return f"argument {position} must be an array of {noun}s"
    return None


def _fits(item: object, letter: str) -> bool:
    if isinstance(item, Variable) and _LETTERS.get(type_of(item), "i") != letter.replace("b", "i"):
        return False
    return isinstance(item, _KINDS[letter][1])


def _wrong_shape(constraint: Call) -> str | None:
    arguments: list[Any] = constraint.arguments
    if "_table_" in constraint.name:
        xs, flat_rows = arguments
        return None if xs and len(flat_rows) % len(xs) == 0 else "the rows do not fit the variables"
    if constraint.name.startswith("float_dom"):
        return "the ends do not come in pairs" if len(arguments[1]) % 2 else None
    if constraint.name in GRAPHS:
        tails, heads, *rest = arguments
        count, arcs = (rest[1], rest[0]) if constraint.name == "tauten_acyclic" else (len(rest[0]), rest[1])
        fits = len(tails) == len(heads) == len(arcs) and all(len(roots) == count for roots in rest[2:])
        return (
            None
            if fits and all(1 <= end <= count for end in tails + heads)
            else "the edges do not fit the nodes"
        )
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
