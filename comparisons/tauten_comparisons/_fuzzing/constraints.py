"""One random constraint. A builtin needs no generator of its own: its signature says what to draw."""

from __future__ import annotations

from typing import Any

from tauten_comparisons._checker.global_meanings import GLOBALS
from tauten_comparisons._checker.meanings import MEANINGS, Meaning, weighted_sum
from tauten_comparisons._fuzzing.drafts import Draft, clipped
from tauten_comparisons._fuzzing.global_arguments import GLOBAL_ARGUMENTS
from tauten_flatzinc._document import VariableType
from tauten_flatzinc._program import Call

GENERATED = [key for key in MEANINGS if key[0] not in GLOBALS or key[0] in GLOBAL_ARGUMENTS]
_ATTEMPTS = 6


def random_constraint(draft: Draft, name: str, arity: int) -> Call:
    if name in GLOBAL_ARGUMENTS:
        return Call(name, GLOBAL_ARGUMENTS[name](draft))
    for _ in range(_ATTEMPTS if draft.chance(0.95) else 1):
        constraint = Call(name, _builtin_arguments(draft, name, MEANINGS[name, arity]))
        if draft.is_planted_in(constraint):
            break
    return constraint


def _builtin_arguments(draft: Draft, name: str, meaning: Meaning) -> list[Any]:
    length = draft.length(1 if name.endswith(("_element", "_minimum", "_maximum")) else 0)
    position = meaning.result_position
    arguments: list[Any] = []
    for index, letter in enumerate(meaning.signature):
        if index == position:
            continue
        if index == 0 and name.endswith("_element"):
            arguments.append(draft.term_for(draft.random.randint(1, length), range(1, length + 1)))
        elif index == 1 and name in ("int_eq", "int_eq_reif", "int_eq_imp") and draft.chance(0.6):
            arguments.append(draft.term_for(draft.value(arguments[0])))
        elif index == 2 and "_lin_" in name:
            total = clipped(weighted_sum(*draft.value(arguments)))
            total = total if draft.chance(0.6) else draft.near(total)
            arguments.append(draft.term_for(total) if letter == "i" else total)
        elif letter.isupper():
            count = draft.length() if name.startswith("bool_clause") else length
            arguments.append([_scalar(draft, letter.lower()) for _ in range(count)])
        else:
            arguments.append(_scalar(draft, letter))
    if position is not None and meaning.result is not None:
        kind = VariableType.BOOL if meaning.signature[position] == "b" else VariableType.INT
        result = meaning.result(*draft.value(arguments))
        others = [meaning.result(*_some_values(draft, arguments)) for _ in range(5)]
        likely = [int(other) for other in others if other is not None]
        arguments.insert(
            position, draft.term(kind) if result is None else draft.term_for(result, likely, kind)
        )
    return arguments


def _some_values(draft: Draft, arguments: list[Any]) -> list[Any]:
    return [
        _some_values(draft, each) if isinstance(each, list) else draft.possible(each) for each in arguments
    ]


def _scalar(draft: Draft, letter: str) -> Any:
    match letter:
        case "i":
            return draft.term()
        case "b":
            return draft.term(VariableType.BOOL)
        case "c":
            return draft.random.choice([1, -1]) if draft.chance(0.35) else draft.number(-4, 5)
        case "t":
            return draft.chance(0.5)
    return draft.value_set()
