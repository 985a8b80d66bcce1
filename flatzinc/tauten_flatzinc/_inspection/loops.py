"""Finds a model's loops, and gives each one more generator, whose value labels the pass.

The compiler's paths hold an enum's members as numbers. The label is made by `show`, so its names come from
MiniZinc's own types. A `where` on that generator can also leave passes out.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from pathlib import Path

from tauten_flatzinc._inspection.items import Sources
from tauten_flatzinc._inspection.syntax import Node, quoted, sequences, split

LABEL = "tauten_label_"
PASS_MARKER = "tauten_pass_:"
_WEAKER_THAN_AND = {"\\/", "->", "<-", "<->", "xor", "if", "let"}
_TRANSPARENT = {"redundant_constraint", "symmetry_breaking_constraint", "implied_constraint"}


@dataclass(frozen=True)
class Loop:
    file: Path
    end: int
    """The offset just after its generators."""
    variables: tuple[str, ...]
    item: int | None = None
    """The constraint item that demands every pass, if one plainly does. Then passes can be left out."""


@dataclass(frozen=True)
class _Comprehension:
    generators: list[Node]
    body: list[Node]

    @property
    def end(self) -> int:
        return self.generators[-2 if self.generators[-1].word == "," else -1].end

    @property
    def variables(self) -> tuple[str, ...]:
        firsts = (piece[0] for piece in split(self.generators, ",") if piece)
        return tuple(node.word for node in firsts if node.is_name and node.word != "_")


class Loops:
    def __init__(self, sources: Sources) -> None:
        found = {
            (file, each.end): Loop(file, each.end, each.variables)
            for file, statements in sources.statements.items()
            for nodes in statements
            if nodes[0].word in ("constraint", "predicate", "function")
            for each in _comprehensions(nodes)
        }
        for place, item in enumerate(sources.items):
            for end, variables in _demanded(item.nodes):
                found[item.file, end] = Loop(item.file, end, variables, place)
        self._loops = [loop for loop in found.values() if loop.variables]

    def insertions(self, only_demanded: bool = False) -> dict[tuple[Path, int], str]:
        """For `Sources.write`. The result needs the text of `pass_filter`."""
        return {
            (loop.file, loop.end): _generator(number, loop)
            for number, loop in enumerate(self._loops)
            if loop.item is not None or not only_demanded
        }

    def read(self, label: str) -> tuple[Loop, list[tuple[str, str]]]:
        """The loop, and each variable with its value. That is empty for a decision variable."""
        number, *values = label.split("\t")
        loop = self._loops[int(number)]
        return loop, list(zip(loop.variables, values, strict=False))


def pass_filter(dropped: Collection[str]) -> str:
    """MiniZinc that traces the labels of the demanded passes, and leaves out those with these labels."""
    ordered = sorted(dropped, key=lambda label: label.encode(errors="surrogateescape"))
    return f"""
        array[int] of string: tauten_dropped_ = [{", ".join(map(quoted, ordered))}];
        test tauten_absent_(string: label, int: low, int: high) =
            if low > high then true else let {{ int: middle = (low + high) div 2 }} in
                if label < tauten_dropped_[middle] then tauten_absent_(label, low, middle - 1)
                elseif label = tauten_dropped_[middle] then false
                else tauten_absent_(label, middle + 1, high) endif
            endif;
        test tauten_kept_(string: label) =
            trace("\\n{PASS_MARKER}" ++ label ++ "\\n", tauten_absent_(label, 1, {len(ordered)}));
    """


def steady_labels(labels: list[str]) -> list[str]:
    """Each once, less those of loops over decision variables, which one subset fixes and another does not."""
    cells = {label: label.split("\t") for label in labels}
    unsteady = {number for number, *values in cells.values() if "" in values}
    return [label for label, (number, *_) in cells.items() if number not in unsteady]


def _generator(number: int, loop: Loop) -> str:
    shown = (f'if is_fixed({name}) then show({name}) else "" endif' for name in loop.variables)
    generator = f', {LABEL} = join("\\t", ["{number}", {", ".join(shown)}])'
    return generator if loop.item is None else f"{generator} where tauten_kept_({LABEL})"


def _comprehensions(nodes: list[Node]) -> Iterator[_Comprehension]:
    for sequence in sequences(nodes):
        for place, node in enumerate(sequence):
            if found := _generator_call(sequence[place : place + 3]) or _array_comprehension(node):
                yield found


def _generator_call(nodes: list[Node]) -> _Comprehension | None:
    if len(nodes) == 3 and nodes[0].is_name and nodes[1].word == nodes[2].word == "(" and nodes[1].inside:
        return _Comprehension(nodes[1].inside, nodes[2].inside)
    return None


def _array_comprehension(node: Node) -> _Comprehension | None:
    pieces = split(node.inside, "|") if node.word == "[" else []
    return _Comprehension(pieces[1], pieces[0]) if len(pieces) == 2 and all(pieces) else None


def _forall(nodes: list[Node]) -> _Comprehension | None:
    """If that is all that they are."""
    nodes = _bare(nodes)
    if not nodes or nodes[0].word != "forall":
        return None
    if len(nodes) == 2 and len(nodes[1].inside) == 1:
        return _array_comprehension(nodes[1].inside[0])
    return _generator_call(nodes)


def _bare(nodes: list[Node]) -> list[Node]:
    """Without the parentheses, annotations, `let` or marking call around them."""
    words = [node.word for node in nodes]
    if words == ["("] or (len(words) == 2 and words[0] in _TRANSPARENT):
        return _bare(nodes[-1].inside)
    if words[:3] == ["let", "{", "in"]:
        return _bare(nodes[3:])
    return _bare(nodes[:-2]) if words[-2:-1] == ["::"] else nodes


def _demanded(nodes: list[Node]) -> Iterator[tuple[int, tuple[str, ...]]]:
    """The end of the innermost generators of each nest of `forall` in a conjunction, and its variables."""
    nodes = _bare(nodes)
    if any(node.word in _WEAKER_THAN_AND for node in nodes):
        return
    if len(conjuncts := split(nodes, "/\\")) > 1:
        for conjunct in conjuncts:
            yield from _demanded(conjunct)
    elif loop := _forall(nodes):
        variables = loop.variables
        while (inner := _forall(loop.body)) and set(variables).isdisjoint(inner.variables):
            loop, variables = inner, variables + inner.variables
        yield loop.end, variables
