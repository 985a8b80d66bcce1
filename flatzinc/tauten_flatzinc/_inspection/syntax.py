"""Just enough of MiniZinc's syntax to find items and loops: words, strings and nested brackets."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

_TOKEN = re.compile(r"""%[^\n]*|/\*.*?\*/|'[^'\n]*'|\w+|/\\|\\/|<->|->|<-|::|\S""", re.DOTALL)
# The rest of a string, up to its end or to an interpolation.
_STRING = re.compile(r'(?:[^"\\]|\\[^(])*+("|\\\(|\Z)', re.DOTALL)
_ESCAPED = {"t": "\t", "n": "\n"}


@dataclass(slots=True)
class Node:
    word: str
    """Of a bracketed group or a string, the character that opens it."""
    start: int
    end: int
    inside: list[Node] = field(default_factory=list)

    @property
    def is_name(self) -> bool:
        return self.word.isidentifier() or self.word.startswith("'")


def statements(text: str) -> list[list[Node]]:
    """Each item, with its semicolon."""
    found: list[list[Node]] = [[]]
    for node in _nodes(text):
        found[-1].append(node)
        if node.word == ";":
            found.append([])
    return [nodes for nodes in found if nodes]


def split(nodes: list[Node], separator: str) -> list[list[Node]]:
    pieces: list[list[Node]] = [[]]
    for node in nodes:
        if node.word == separator:
            pieces.append([])
        else:
            pieces[-1].append(node)
    return pieces


def sequences(nodes: list[Node]) -> Iterator[list[Node]]:
    """These nodes, and those in each group at any depth, outside strings."""
    pending = [nodes]
    while pending:
        yield (sequence := pending.pop())
        pending += [node.inside for node in sequence if node.inside and node.word != '"']


def quoted(text: str) -> str:
    return '"' + re.sub(r'["\\]', r"\\\g<0>", text).replace("\t", r"\t").replace("\n", r"\n") + '"'


def unquoted(literal: str) -> str:
    return re.sub(r"\\(.)", lambda escape: _ESCAPED.get(escape[1], escape[1]), literal[1:-1])


def _nodes(text: str) -> list[Node]:
    opened, position = [Node("", 0, len(text))], 0
    while token := _TOKEN.search(text, position):
        word, position = token[0], token.end()
        if word.startswith(("%", "/*")):
            continue
        if word in (")", "]", "}") and len(opened) > 1:
            if opened[-1].word != '"':
                opened.pop().end = position
                continue
        else:
            opened[-1].inside.append(node := Node(word, token.start(), position))
            if word in ("(", "[", "{", '"'):
                opened.append(node)
            if word != '"':
                continue
        # A string has begun, or an interpolation in it has ended.
        rest = _STRING.match(text, position)
        position = rest.end() if rest else len(text)
        if not (rest and rest[1] == "\\("):
            opened.pop().end = position
    return opened[0].inside
