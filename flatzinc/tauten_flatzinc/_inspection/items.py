"""Finds the constraint items of a MiniZinc model, and writes copies of it that have only some of them."""

from __future__ import annotations

import bisect
import os
import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from tauten._model.errors import TautenError
from tauten_flatzinc._inspection.inputs import Inputs
from tauten_flatzinc._inspection.syntax import Node, statements

_GAP = r"(?:\s|%[^\n]*|/\*.*?\*/)*+"
_NAMED = re.compile(rf'constraint{_GAP}(?:::{_GAP}"((?:[^"\\]|\\.)*)"{_GAP})?', re.DOTALL)
_COMMENT_OR_STRING = re.compile(r'%[^\n]*|/\*.*?\*/|("(?:[^"\\]|\\.)*")', re.DOTALL)
_INCLUDE = re.compile(rf'include{_GAP}"([^"\0]+)"', re.DOTALL)


@dataclass(frozen=True)
class Item:
    file: Path
    nodes: list[Node]
    """After the name."""
    span: slice
    first: tuple[int, int]
    last: tuple[int, int]
    """Each is a line and a column, counting from 1."""
    name: str
    text: str
    """After the name, and without comments."""


class Sources:
    """The model's own files: those given, and those that they include from beside them or through -I."""

    def __init__(self, inputs: Inputs) -> None:
        self._inputs = inputs
        self.texts: dict[Path, str] = {}
        self.statements: dict[Path, list[list[Node]]] = {}
        self.items: list[Item] = []
        pending = list(map(_absolute, inputs.models))
        for file in pending:
            if file not in self.texts:
                pending += self._read(file)

    def write(
        self, folder: Path, kept: Collection[int], insertions: Mapping[tuple[Path, int], str] | None = None
    ) -> Inputs:
        """What is left keeps its lines. Each insertion goes before the character at an offset in a file."""
        characters = {file: [*text, ""] for file, text in self.texts.items()}
        for (file, offset), text in (insertions or {}).items():
            characters[file][offset] = text + characters[file][offset]
        for place in set(range(len(self.items))).difference(kept):
            item = self.items[place]
            characters[item.file][item.span] = re.sub(r"[^\n]", " ", self.texts[item.file][item.span])
        for file, parts in characters.items():
            copy_of(file, folder).parent.mkdir(parents=True, exist_ok=True)
            copy_of(file, folder).write_bytes("".join(parts).encode(errors="surrogateescape"))
        searched = self._inputs.search_folders
        copies = [copy for each in searched if (copy := copy_of(each, folder)).is_dir()]
        models = tuple(copy_of(file, folder) for file in self._inputs.models)
        return replace(self._inputs, models=models, search_folders=(*copies, *searched))

    def _read(self, file: Path) -> list[Path]:
        """Returns the files that it may include."""
        try:
            text = self.texts[file] = file.read_bytes().decode("utf-8-sig", errors="surrogateescape")
        except OSError as error:
            raise TautenError(f"cannot read {file}: {error.strerror}") from None
        included, line_starts = [], [0, *(end.end() for end in re.finditer("\n", text))]

        def place(offset: int) -> tuple[int, int]:
            line = bisect.bisect_right(line_starts, offset)
            return line, offset - line_starts[line - 1] + 1

        self.statements[file] = statements(text)
        for nodes in self.statements[file]:
            start, end = nodes[0].start, nodes[-1].end
            if nodes[0].word == "constraint" and (named := _NAMED.match(text, start)):
                body = [node for node in nodes if node.start >= named.end() and node.word != ";"]
                code = _COMMENT_OR_STRING.sub(r"\1", text[named.end() : end]).rstrip().removesuffix(";")
                self.items.append(
                    Item(file, body, slice(start, end), place(start), place(end - 1), named[1] or "", code)
                )
            elif (include := _INCLUDE.match(text, start)) and not os.path.isabs(include[1]):
                folders = (*self._inputs.search_folders, file.parent)
                included += [_absolute(folder / include[1]) for folder in folders]
        return [path for path in included if path.is_file()]


def copy_of(file: Path, folder: Path) -> Path:
    """The copies mirror the originals' folders, so that relative includes find each other."""
    file = _absolute(file)
    return folder / file.relative_to(file.anchor)


def _absolute(file: Path) -> Path:
    return Path(os.path.abspath(file))
