"""A formula in conjunctive normal form that refuses to grow too large."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path

from tauten._model.errors import TautenError
from tauten_comparisons._outcomes import Undecided
from tauten_comparisons._references.task import Settings

TRUE = 1
FALSE = -TRUE
MOST_CLAUSES = 3_000_000
_LARGEST_PAIRWISE = 6


class Formula:
    def __init__(self, settings: Settings) -> None:
        self.clauses: list[list[int]] = [[TRUE]]
        self.variable_count = 1
        self._settings = settings
        self._conjunctions: dict[frozenset[int], int] = {}

    def new_literal(self) -> int:
        self.variable_count += 1
        return self.variable_count

    def reserve(self, count: int, purpose: str) -> None:
        if len(self.clauses) + count > MOST_CLAUSES:
            raise Undecided(f"the encoding is too large: {purpose} takes it past {MOST_CLAUSES:,} clauses")

    def add(self, *literals: int) -> None:
        if TRUE in literals:
            return
        self.clauses.append([literal for literal in literals if literal != FALSE] or [FALSE])
        if len(self.clauses) % 20_000 == 0:
            self.reserve(1, "the number of constraints")
            self._settings.seconds_left()

    def all_of(self, literals: Iterable[int]) -> int:
        """A literal equivalent to the conjunction."""
        parts = frozenset(literals) - {TRUE}
        if FALSE in parts:
            return FALSE
        if len(parts) <= 1:
            return next(iter(parts), TRUE)
        if parts not in self._conjunctions:
            whole = self._conjunctions[parts] = self.new_literal()
            self.add(whole, *(-part for part in parts))
            for part in parts:
                self.add(-whole, part)
        return self._conjunctions[parts]

    def any_of(self, literals: Iterable[int]) -> int:
        return -self.all_of(-literal for literal in literals)

    def differ(self, a: int, b: int) -> int:
        """A literal equivalent to the exclusive or."""
        if TRUE in (abs(a), abs(b)):
            return -a * b
        result = self.new_literal()
        self.add(-a, -b, -result)
        self.add(a, b, -result)
        self.add(-a, b, result)
        self.add(a, -b, result)
        return result

    def at_most_one(self, literals: list[int]) -> None:
        earlier: list[int] = []
        for literal in literals:
            for other in earlier:
                self.add(-other, -literal)
            earlier.append(literal)
            if len(earlier) == _LARGEST_PAIRWISE:
                earlier = [self.any_of(earlier)]

    def write_dimacs(self, path: Path, comments: Iterable[str]) -> None:
        try:
            with path.open("w", encoding="utf-8") as file:
                file.writelines(f"c {comment}\n" for comment in comments)
                file.write(f"p cnf {self.variable_count} {len(self.clauses)}\n")
                file.writelines(" ".join(map(str, clause)) + " 0\n" for clause in self.clauses)
        except OSError as error:
            raise TautenError(f"cannot write {path}: {error.strerror}") from None
