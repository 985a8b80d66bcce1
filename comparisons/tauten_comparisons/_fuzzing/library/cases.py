"""A small MiniZinc model, with all the solutions that the documented meaning gives it."""

from __future__ import annotations

import json
from collections.abc import Callable, Container, Sequence
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from random import Random

from tauten._model.errors import TautenError
from tauten_comparisons._fuzzing.library.catalogue import GENERATORS, Generator
from tauten_comparisons._fuzzing.library.sketches import EMPTY_ARRAYS, Sketch

Row = tuple[int, ...]
_MARK = "% expected:"
# Each way to use a constraint, and whether that is satisfied, given its truth and that of a further Boolean.
CONTEXTS: dict[str, Callable[[bool, bool], bool]] = {
    "{use}": lambda truth, _: truth,
    "not ({use})": lambda truth, _: not truth,
    "{flag} <-> ({use})": lambda truth, flag: truth == flag,
    "{flag} -> ({use})": lambda truth, flag: truth or not flag,
    "({use}) -> {flag}": lambda truth, flag: flag or not truth,
}
_MOST_DRAWS = 8


@dataclass(frozen=True)
class Case:
    include: str
    items: str
    """The declarations and the constraint. No other seed's have the same names."""
    shown: list[str]
    """Integer expressions, whose values are a solution."""
    solutions: frozenset[Row]
    open_rows: frozenset[Row] = frozenset()
    """These may be solutions or not."""

    def text(self) -> str:
        expected = {"shown": self.shown, "solutions": sorted(self.solutions), "open": sorted(self.open_rows)}
        return f'include "{self.include}";\n{EMPTY_ARRAYS}{self.items}{_MARK} {json.dumps(expected)}\n'


def read_case(path: Path) -> Case:
    model, _, rest = path.read_text(encoding="utf-8-sig", errors="replace").partition(_MARK)
    try:
        heading, items = model.split(EMPTY_ARRAYS)
        expected = json.loads(rest.partition("\n")[0])
        solutions, open_rows = (frozenset(map(tuple, expected[key])) for key in ("solutions", "open"))
        return Case(heading.split('"')[1], items, expected["shown"], solutions, open_rows)
    except (ValueError, LookupError, TypeError):
        raise TautenError(f"{path} is not a model that `fuzz --level minizinc` saved") from None


def random_case(seed: int, names: Sequence[str], only_at_root: Container[str] = ()) -> Case:
    """Consecutive seeds go through every generator, and then again in each context."""
    turn, place = divmod(seed, len(names))
    generator = GENERATORS[names[place]]
    can_be_reified = generator.can_be_reified and names[place] not in only_at_root
    context = list(CONTEXTS)[turn % len(CONTEXTS) if can_be_reified else 0]
    random = Random(seed)
    for _ in range(_MOST_DRAWS):
        case = _drawn(generator, context, Sketch(random, str(seed).replace("-", "n")))
        # A model without solutions costs a compilation of its own, and shows little.
        if case.solutions or random.random() < 0.03:
            break
    return case


def _drawn(generator: Generator, context: str, sketch: Sketch) -> Case:
    use = generator.draw(sketch)
    flag = sketch.new_boolean().name if "{flag}" in context else ""
    unknowns = sketch.unknowns
    solutions, open_rows = set(), set()
    for assignment in product(*(x.codes for x in unknowns)):
        values = {x.name: value for x, value in zip(unknowns, assignment, strict=True)}
        row = tuple(x.codes[values[x.name]] for x in unknowns)
        if (truth := use.holds(values)) is None:
            open_rows.add(row)
        elif CONTEXTS[context](truth, values.get(flag, False)):
            solutions.add(row)
    items = "".join(f"var {x.type}: {x.name};\n" for x in unknowns)
    items += f"constraint {context.format(use=use.text(), flag=flag)};\n"
    shown = [x.shown for x in unknowns]
    return Case(generator.include, items, shown, frozenset(solutions), frozenset(open_rows))
