"""From a file, in whatever form it was saved, to a `Document`."""

from __future__ import annotations

import codecs
import os
import re
import sys

from tauten._errors import TautenError
from tauten_flatzinc import _scanner
from tauten_flatzinc._document import Document

_GZIP_MAGIC = b"\x1f\x8b"
# UTF-32 comes first because its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_file(path: str | os.PathLike[str]) -> Document:
    """Read FlatZinc text or JSON from a file, or from standard input for `-`."""
    if str(path) == "-":
        return read_bytes(sys.stdin.buffer.read(), "<stdin>")
    try:
        with open(path, "rb") as file:
            source = file.read()
    except OSError as error:
        raise TautenError(f"cannot read {path}: {error.strerror}") from None
    return read_bytes(source, str(path))


def read_bytes(source: bytes, name: str = "<text>") -> Document:
    source = _as_utf8(_unzipped(source, name), name)
    first = re.search(rb"\S", source)
    if first is None:
        raise TautenError(f"{name} is empty; a FlatZinc file has at least a solve item")
    if first.group() == b"{":
        return _read_json(source, name)
    try:
        return Document(place=lambda line: f"{name}:{line}", **_scanner.scan(source))
    except _scanner.ScanError as error:
        message = f"{name}:{error}"
        if name.endswith((".mzn", ".dzn")):
            message += f"\nThis looks like MiniZinc, not FlatZinc. Run: minizinc --solver tauten {name}"
        raise TautenError(message) from None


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


def _unzipped(source: bytes, name: str) -> bytes:
    if not source.startswith(_GZIP_MAGIC):
        return source
    import gzip
    import zlib

    try:
        return gzip.decompress(source)
    except (OSError, EOFError, zlib.error) as error:
        raise TautenError(f"{name} is a damaged gzip file: {error}") from None


def _as_utf8(source: bytes, name: str) -> bytes:
    """Code pages are left alone: their extra letters can only be in comments and strings."""
    encoding = next((encoding for mark, encoding in _MARKS if source.startswith(mark)), None)
    if encoding is None and source[:2].count(0) == 1:
        encoding = "utf-16-be" if source[0] == 0 else "utf-16-le"
    if encoding is None:
        return source.removeprefix(codecs.BOM_UTF8)
    try:
        return source.decode(encoding).encode()
    except UnicodeError as error:
        raise TautenError(f"{name} starts as {encoding.upper()} text but is not: {error}") from None
