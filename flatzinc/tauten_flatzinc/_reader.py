"""From FlatZinc, as text or JSON, to a `Document`."""

from __future__ import annotations

import os
import re

from tauten._model.errors import TautenError
from tauten_flatzinc import _scanner
from tauten_flatzinc._document import Document
from tauten_flatzinc._source import file_content, plain_text

_ONLY_IN_MINIZINC = rb'(?m)^(?:include "|output \[|enum |function |/\*|constraint forall ?\()'
_SAMPLE_BYTES = 2**16


def read_file(path: str | os.PathLike[str]) -> Document:
    """Read FlatZinc text or JSON from a file, or from standard input for `-`."""
    return read_bytes(file_content(path), "<stdin>" if str(path) == "-" else str(path))


def read_bytes(source: bytes, name: str = "<text>") -> Document:
    source = plain_text(source, name)
    first = re.search(rb"\S", source)
    if first is None:
        raise TautenError(f"{name} is empty; a FlatZinc file has at least a solve item")
    if first.group() == b"{":
        return _read_json(source, name)
    try:
        return Document(place=lambda line: f"{name}:{line}", **_scanner.scan(source))
    except _scanner.ScanError as error:
        raise TautenError(f"{name}:{error}{_advice(source[:_SAMPLE_BYTES], name)}") from None


def _advice(beginning: bytes, name: str) -> str:
    if b"\0" in beginning:
        return "\nThis looks like a binary file, not FlatZinc."
    is_named_so = name.lower().endswith((".mzn", ".dzn"))
    if is_named_so or re.search(_ONLY_IN_MINIZINC, beginning):
        model = name if is_named_so else "MODEL.mzn"
        return f"\nThis looks like MiniZinc, not FlatZinc. Run: minizinc --solver tauten {model}"
    return ""


def _read_json(source: bytes, name: str) -> Document:
    from tauten_flatzinc._json_form import json_to_text

    text, origins = json_to_text(source, name)

    def place(line: int) -> str:
        return f"{name}: {origins[line - 1]}"

    try:
        return Document(place=place, **_scanner.scan(text))
    except _scanner.ScanError as error:
        line, _, cause = str(error).split(":", 2)
        raise TautenError(f"{place(int(line))}:{cause}") from None
