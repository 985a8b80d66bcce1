"""FlatZinc JSON, rewritten as FlatZinc text, so that one parser gives both forms their meaning."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from typing import Any

from tauten._errors import TautenError

_NAME = re.compile(r"[A-Za-z_][A-Za-z0-9_]*|'[^'\r\n]+'")
_SCALAR_TYPES = ("int", "bool", "float")


def json_to_text(source: bytes, name: str) -> tuple[bytes, list[str]]:
    """Return the text, and for each of its lines the JSON entry that it came from."""
    try:
        # A Python hook lets other threads run, so a stop request is served during a long read.
        model = json.loads(source.decode(errors="replace"), object_hook=lambda entry: entry)
    except json.JSONDecodeError as error:
        raise TautenError(f"{name}:{error.lineno}:{error.colno}: invalid JSON: {error.msg}") from None
    except (RecursionError, ValueError):
        raise TautenError(f"{name}: the JSON is nested too deeply or holds an enormous number") from None
    origins: list[str] = []
    try:
        text = "\n".join(_lines(model, origins))
    except KeyError as error:
        raise TautenError(f"{name}: {origins[-1]}: expected the key {error}") from None
    except (TypeError, AttributeError, RecursionError):
        raise TautenError(f"{name}: {origins[-1]}: not in the form that FlatZinc JSON gives it") from None
    except ValueError as error:
        raise TautenError(f"{name}: {origins[-1]}: {error}") from None
    return text.encode(errors="replace"), origins


def _lines(model: dict[str, Any], origins: list[str]) -> Iterator[str]:
    """Each origin is noted before its line is made, so the last one places any error."""
    origins.append("the top level")
    variables, arrays = dict(model.get("variables", {})), dict(model.get("arrays", {}))
    constraints, outputs = list(model.get("constraints", ())), dict.fromkeys(model.get("output", ()))
    for output in outputs:
        if output not in variables and output not in arrays:
            raise ValueError(f"the output {output!r} is not declared")
    yield ""
    for name, variable in variables.items():
        origins.append(f"variable {name}")
        notes = "::output_var" * (name in outputs) + "::var_is_introduced" * bool(variable.get("introduced"))
        yield f"var {_type(variable)}: {_name(name)}{notes};"
    for name, array in arrays.items():
        origins.append(f"array {name}")
        index_set = f"1..{len(array['a'])}"
        notes = f"::output_array([{index_set}])" * (name in outputs)
        yield f"array [{index_set}] of var int: {_name(name)}{notes} = {_expression(array['a'])};"
    for name, variable in variables.items():
        if "rhs" in variable:
            origins.append(f"variable {name}")
            equality = "bool_eq" if variable["type"] == "bool" else "int_eq"
            yield f"constraint {equality}({_name(name)},{_expression(variable['rhs'])});"
    for position, constraint in enumerate(constraints):
        origins.append(f"constraints[{position}]")
        defines = f"::defines_var({_expression(constraint['defines'])})" if "defines" in constraint else ""
        yield f"constraint {_call(constraint)}{defines}{_annotations(constraint)};"
    origins.append("solve")
    solve = model["solve"]
    objective = "" if solve["method"] == "satisfy" else _expression(solve["objective"])
    yield f"solve{_annotations(solve)} {_name(solve['method'])} {objective};"


def _name(name: str) -> str:
    if _NAME.fullmatch(name):
        return name
    if _NAME.fullmatch(f"'{name}'"):
        return f"'{name}'"
    raise ValueError(f"{name!r} is not an identifier")


def _type(variable: dict[str, Any]) -> str:
    kind = variable["type"]
    if kind == "int" and "domain" in variable:
        return _set(variable["domain"])
    if kind not in (*_SCALAR_TYPES, "set of int"):
        raise ValueError(f"expected the type int, bool, float or set of int, found {kind!r}")
    return str(kind)


def _set(ranges: list[Any]) -> str:
    pairs = (entry if isinstance(entry, list) else (entry, entry) for entry in ranges)
    return "{" + ",".join(f"{_expression(low)}..{_expression(high)}" for low, high in pairs) + "}"


def _call(call: dict[str, Any]) -> str:
    return f"{_name(call['id'])}({','.join(map(_expression, call['args']))})"


def _annotations(entry: dict[str, Any]) -> str:
    return "".join(f"::{_expression(annotation)}" for annotation in entry.get("ann", ()))


def _expression(value: Any) -> str:
    if isinstance(value, str):
        return _name(value)
    if isinstance(value, bool | int | float):
        return str(value).lower()
    if isinstance(value, list):
        return f"[{','.join(map(_expression, value))}]"
    if "set" in value:
        return _set(value["set"])
    if "string" in value:
        return json.dumps(str(value["string"]))
    return _call(value)
