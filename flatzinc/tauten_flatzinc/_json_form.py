"""FlatZinc JSON, rewritten as FlatZinc text, so that one parser gives both forms their meaning."""

from __future__ import annotations

import json
import math
import re
from collections import Counter
from collections.abc import Iterator
from reprlib import repr as brief
from typing import Any

from tauten._model.errors import TautenError

_NAME = re.compile(r"[A-Za-z_][A-Za-z0-9_]*|'[^'\r\n]+'")
_TYPES = ("int", "bool", "float", "set of int")
_METHODS = ("satisfy", "minimize", "maximize")
_OPTIONAL_KEYS = ("variables", "arrays", "constraints", "output", "domain", "rhs", "ann")
_EXACT_IN_A_FLOAT = 2**53
_TOO_DEEP = "expected at most 200 nested brackets"


class _FormError(Exception):
    pass


def json_to_text(source: bytes, name: str) -> tuple[bytes, list[str]]:
    """Return the text, and for each of its lines the JSON entry that it came from."""
    model = _parsed(source, name)
    origins: list[str] = []
    try:
        text = "\n".join(_lines(model, origins))
    except KeyError as error:
        raise TautenError(f"{name}: {origins[-1]}: expected the key {error}") from None
    except RecursionError:
        raise TautenError(f"{name}: {origins[-1]}: {_TOO_DEEP}") from None
    except _FormError as error:
        raise TautenError(f"{name}: {origins[-1]}: {error}") from None
    return text.encode(errors="replace"), origins


def _parsed(source: bytes, name: str) -> Any:
    try:
        text = source.decode()
    except UnicodeDecodeError:
        text = source.decode("latin-1")
    if "\n" not in text:
        text = text.replace("\r", "\n")
    try:
        # A Python hook also lets other threads run, so a stop request is served during a long read.
        return json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        is_unclosed = error.msg != "Extra data" and not text.rstrip().endswith("}")
        hint = " (is the file cut short?)" * (is_unclosed or error.pos == len(text))
        raise TautenError(f"{name}:{error.lineno}:{error.colno}: invalid JSON: {error.msg}{hint}") from None
    except RecursionError:
        raise TautenError(f"{name}: {_TOO_DEEP}") from None
    except ValueError:
        raise TautenError(f"{name}: expected an integer of magnitude at most {2**63 - 1}") from None
    except _FormError as error:
        raise TautenError(f"{name}: {error}") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    entry = dict(pairs)
    if len(entry) < len(pairs):
        [(key, _)] = Counter(key for key, _ in pairs).most_common(1)
        raise _FormError(f"the key {brief(key)} is given twice in one object")
    return entry


def _lines(model: Any, origins: list[str]) -> Iterator[str]:
    """Each origin is noted before its line is made, so the last one places any error."""
    origins.append("the top level")
    variables, arrays = _object(_record(model).get("variables", {})), _object(model.get("arrays", {}))
    constraints = _list(model.get("constraints", []))
    outputs = set(map(_name, _list(model.get("output", []))))
    if undeclared := outputs.difference(map(_name, variables), map(_name, arrays)):
        raise _FormError(f"the output {brief(min(undeclared))} is not declared")
    yield ""
    for key, variable in variables.items():
        origins.append(f"variable {key}")
        name, kind = _name(key), _type(_record(variable))
        notes = "::output_var" * (name in outputs) + "::var_is_introduced" * bool(variable.get("introduced"))
        yield f"var {kind}: {name}{notes};"
    for key, array in arrays.items():
        origins.append(f"array {key}")
        name, elements = _name(key), _list(_object(array)["a"])
        notes = f"::output_array([1..{len(elements)}])" * (name in outputs)
        yield f"array [1..{len(elements)}] of var int: {name}{notes} = {_expression(elements)};"
    for key, variable in variables.items():
        if "rhs" in variable:
            origins.append(f"variable {key}")
            equality = f"{variable['type'].split()[0]}_eq"
            yield f"constraint {equality}({_name(key)},{_expression(variable['rhs'])});"
    for position, constraint in enumerate(constraints):
        origins.append(f"constraints[{position}]")
        yield f"constraint {_call(_object(constraint))}{_annotations(constraint)};"
    origins.append("solve")
    if "solve" not in model:
        raise _FormError("expected the key 'solve'; is this MiniZinc data, and not FlatZinc JSON?")
    solve = _record(model["solve"])
    method = _one_of(_METHODS, solve["method"])
    objective = "" if method == "satisfy" else _expression(solve["objective"])
    yield f"solve{_annotations(solve)} {method} {objective};"


def _list(value: Any) -> list[Any]:
    if not isinstance(value, list):
        raise _FormError(f"expected a list, found {brief(value)}")
    return value


def _object(value: Any) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise _FormError(f"expected an object, found {brief(value)}")
    return value


def _record(value: Any) -> dict[str, Any]:
    """Unknown keys are left to later versions, but a miswritten known one would silently change the model."""
    record = _object(value)
    for key in record:
        if key not in _OPTIONAL_KEYS and (meant := key.strip().lower()) in _OPTIONAL_KEYS:
            raise _FormError(f"expected the key {meant!r}, found {brief(key)}")
    return record


def _one_of(choices: tuple[str, ...], value: Any) -> str:
    if value not in choices:
        raise _FormError(f"expected {', '.join(choices[:-1])} or {choices[-1]}, found {brief(value)}")
    return str(value)


def _name(name: Any) -> str:
    if isinstance(name, str):
        if _NAME.fullmatch(name):
            return name
        if _NAME.fullmatch(f"'{name}'"):
            return f"'{name}'"
    raise _FormError(f"{brief(name)} is not an identifier")


def _type(variable: dict[str, Any]) -> str:
    kind = _one_of(_TYPES, variable["type"])
    if kind == "float" and "domain" in variable:
        return re.sub(
            r"(?<=[{,])(-?\d+)(?=\.\.)|(?<=\.\.)(-?\d+)(?=[,}])", r"\g<0>.0", _set(variable["domain"])
        )
    if "domain" not in variable or kind == "bool":
        return kind
    return kind.removesuffix("int") + _set(variable["domain"])


def _set(ranges: Any) -> str:
    return "{" + ",".join(map(_range, _list(ranges))) + "}"


def _range(entry: Any) -> str:
    ends = entry if isinstance(entry, list) else [entry, entry]
    if len(ends) != 2 or not all(isinstance(end, int | float) for end in ends):
        raise _FormError(f"expected a range of numbers as [low, high], found {brief(entry)}")
    return "..".join(map(_expression, ends))


def _call(call: dict[str, Any]) -> str:
    return f"{_name(call['id'])}({','.join(map(_expression, _list(call['args'])))})"


def _annotations(entry: dict[str, Any]) -> str:
    return "".join(f"::{_expression(annotation)}" for annotation in _list(entry.get("ann", [])))


def _expression(value: Any) -> str:
    if isinstance(value, str):
        return _name(value)
    if isinstance(value, float) and value.is_integer() and abs(value) < _EXACT_IN_A_FLOAT:
        # JSON has one kind of number, and some writers give each a decimal point.
        return str(int(value))
    if isinstance(value, int) or (isinstance(value, float) and math.isfinite(value)):
        return str(value).lower()
    if isinstance(value, list):
        return f"[{','.join(map(_expression, value))}]"
    if not isinstance(value, dict):
        raise _FormError(f"expected a value, found {json.dumps(value)}")
    if "set" in value:
        return _set(value["set"])
    if "string" in value:
        return json.dumps(str(value["string"]))
    return _call(value)
