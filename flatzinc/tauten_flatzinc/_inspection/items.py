"""Finds the constraint items of a MiniZinc model, and writes copies of it that have only some of them."""

from __future__ import annotations

import bisect
import os
import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from pathlib import Path

from tauten._model.errors import TautenError

_CODE = re.compile(r"""%[^\n]*|/\*.*?\*/|'[^'\n]*'|\w+|["()\[\]{};]""", re.DOTALL)
# The rest of a string, up to its end or to an interpolation.
_STRING = re.compile(r'(?:[^"\\]|\\[^(])*+("|\\\(|\Z)', re.DOTALL)
_GAP = r"(?:\s|%[^\n]*|/\*.*?\*/)*+"
_NAMED = re.compile(rf'constraint{_GAP}(?:::{_GAP}"((?:[^"\\]|\\.)*)"{_GAP})?', re.DOTALL)
_COMMENT_OR_STRING = re.compile(r'%[^\n]*|/\*.*?\*/|("(?:[^"\\]|\\.)*")', re.DOTALL)
_INCLUDE = re.compile(rf'include{_GAP}"([^"\0]+)"', re.DOTALL)


@dataclass(frozen=True)
class Item:
    file: Path
    span: slice
    first: tuple[int, int]
    last: tuple[int, int]
    """Each is a line and a column, counting from 1."""
    name: str
    text: str
    """After the name, and without comments."""


class Sources:
    """The model's own files: those given, and those that they include by a relative path."""

    def __init__(self, files: list[Path]) -> None:
        self._files = [Path(os.path.abspath(file)) for file in files]
        self._texts: dict[Path, str] = {}
        self.items: list[Item] = []
        pending = [file for file in self._files if file.suffix == ".mzn"]
        for file in pending:
            if file not in self._texts:
                pending += self._read(file)

    def write(self, folder: Path, kept: Collection[int]) -> list[Path]:
        """Returns the files to compile. What is left of them keeps its lines and columns."""
        characters = {file: list(text) for file, text in self._texts.items()}
        for place in set(range(len(self.items))).difference(kept):
            item = self.items[place]
            characters[item.file][item.span] = re.sub(r"[^\n]", " ", self._texts[item.file][item.span])
        for file, text in characters.items():
            copy_of(file, folder).parent.mkdir(parents=True, exist_ok=True)
            copy_of(file, folder).write_bytes("".join(text).encode(errors="surrogateescape"))
        return [copy_of(file, folder) if file in self._texts else file for file in self._files]

    def _read(self, file: Path) -> list[Path]:
        """Returns the files that it includes."""
        try:
            text = self._texts[file] = file.read_bytes().decode("utf-8-sig", errors="surrogateescape")
        except OSError as error:
            raise TautenError(f"cannot read {file}: {error.strerror}") from None
        included, line_starts = [], [0, *(end.end() for end in re.finditer("\n", text))]

        def place(offset: int) -> tuple[int, int]:
            line = bisect.bisect_right(line_starts, offset)
            return line, offset - line_starts[line - 1] + 1

        for start, end in _items(text):
            if named := _NAMED.match(text, start):
                code = _COMMENT_OR_STRING.sub(r"\1", text[named.end() : end])
                body = code.rstrip().removesuffix(";")
                self.items.append(
                    Item(file, slice(start, end), place(start), place(end - 1), named[1] or "", body)
                )
            elif (include := _INCLUDE.match(text, start)) and not os.path.isabs(include[1]):
                included.append(Path(os.path.abspath(file.parent / include[1])))
        return [path for path in included if path.is_file()]


def copy_of(file: Path, folder: Path) -> Path:
    """The copies mirror the originals' folders, so that relative includes find each other."""
    return folder / file.relative_to(file.anchor)


def _items(text: str) -> Iterator[tuple[int, int]]:
    """The span of each `constraint` and `include` item, with its semicolon."""
    opened: list[str] = []
    start, position = None, 0
    while token := _CODE.search(text, position):
        word, position = token[0], token.end()
        closes_interpolation = word in (")", "]", "}") and bool(opened) and opened.pop() == "\\("
        if word == '"' or closes_interpolation:
            rest = _STRING.match(text, position)
            position = rest.end() if rest else len(text)
            opened += ["\\("] * bool(rest and rest[1] == "\\(")
        elif word in ("(", "[", "{"):
            opened.append(word)
        elif not opened and word in ("constraint", "include"):
            start = token.start()
        elif not opened and word == ";" and start is not None:
            yield start, position
            start = None
    if start is not None:
        yield start, len(text)
