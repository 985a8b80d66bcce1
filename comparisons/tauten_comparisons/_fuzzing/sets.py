"""Random models with set variables, over small universes or over wide ones that few members fill."""

from __future__ import annotations

from collections.abc import Collection
from random import Random
from typing import Any

from tauten_comparisons._checker.meanings import SET_MEANINGS, Meaning
from tauten_comparisons._checker.sets import difference, union
from tauten_comparisons._fuzzing.constraints import random_constraint
from tauten_comparisons._fuzzing.drafts import Draft, Numbers
from tauten_comparisons._terms import Term, interval, members, set_of, size_of
from tauten_flatzinc._document import Goal, VariableType
from tauten_flatzinc._program import Call, IntSet, Variable

_ATTEMPTS = 4
_MOST_SPARSE_MEMBERS = 3
_DISCRETE = [("bool_clause", 2), ("bool2int", 2), ("int_lin_le", 3), ("int_ne", 2), ("int_le", 2)]


class SetDraft(Draft):
    def __init__(self, random: Random, predicates: Collection[tuple[str, int]], is_wide: bool) -> None:
        super().__init__(random, predicates, Numbers.SMALL, room=40)
        low = random.choice([1, 1, 0, -2, -600 if is_wide else 3])
        high = low + (
            random.choice([1001, 1024, 1200, 1500, 5000, 100_000]) if is_wide else random.randint(2, 5)
        )
        self.is_wide = is_wide
        self._whole = interval(low, high)
        inner = random.randint(low, high - 1)
        chosen = {low, high, inner, inner + 1, random.randint(low, high)} if is_wide else members(self._whole)
        self.points = sorted(chosen)
        """The values of which constants and planted sets are made."""
        self._is_huge = high - low > 1500
        self._free_sets = 0

    def some(self, values: Collection[int], most: int) -> list[int]:
        return self.random.sample(
            sorted(values), min(len(values), max(self.random.randint(0, most), self.chance(0.6)))
        )

    def constant_set(self, may_be_wide: bool) -> IntSet:
        if self.chance(0.2) and (may_be_wide or not self.is_wide):
            return interval(*sorted(self.random.choices(self.points, k=2)))
        return set_of(self.some(self.points, 4))

    def _declared(self, value: IntSet, universe: IntSet) -> Variable:
        index = len(self.planted)
        x = Variable(index, f"s{index}", VariableType.SET, None, introduced=False, universe=universe)
        self.planted[x] = value
        return x

    def _wide_universe(self, value: IntSet) -> IntSet:
        holes = set_of(self.some(self.points, 2) if self.chance(0.25) and not self._is_huge else [])
        return union(difference(self._whole, holes), value)

    def _limit(self, x: Variable, most: int) -> None:
        size = size_of(self.planted[x])
        sizes = interval(self.random.choice([0, 0, size]), most)
        count = size if self.chance(0.25) else self.variable(size, sizes)
        self.constraints.append(Call("set_card", [x, count]))

    def new_set(self) -> Variable:
        self._free_sets += 1
        if self.is_wide and (self._free_sets == 1 or self.chance(0.7)):
            return self._sparse_set()
        universe = self.some(self.points, 4) if self.chance(0.6) else self.points[:3]
        return self._declared(set_of(self.some(universe, 3)), set_of(universe))

    def _sparse_set(self) -> Variable:
        """Brute force needs few values: it is within a small constant set, or is just its known members."""
        pool = self.random.sample(self.points, min(len(self.points), 4))
        value = set_of(chosen := self.some(pool, _MOST_SPARSE_MEMBERS))
        x = self._declared(value, self._wide_universe(value))
        if self.chance(0.5):
            spare = [point for point in self.points if point not in chosen]
            for member in chosen:
                values = [member, *([spare.pop()] if spare and self.chance(0.8) else [])]
                self.constraints.append(Call("set_in", [self.variable(member, set_of(values)), x]))
            self._limit(x, len(chosen))
            return x
        # Behind a Boolean, the small set cannot simply become the universe.
        form = self.random.choice(
            ["", "_reif", "_reif", "_imp" if ("set_subset_imp", 3) in self.predicates else ""]
        )
        guards: list[Any] = [self.new_boolean(True)] if form else []
        self.constraints.append(Call(f"set_subset{form}", [x, set_of(pool), *guards]))
        self.constraints += [Call("bool_clause", [guards, []])] * len(guards)
        self._limit(x, self.random.randint(len(chosen), _MOST_SPARSE_MEMBERS))
        return x

    def set_term(self, may_be_wide: bool) -> Variable | IntSet:
        pool = self.existing(VariableType.SET)
        if pool and self.chance(0.2):
            return self.constant_set(may_be_wide)
        if pool and (self._free_sets >= 3 - self.is_wide or self.chance(len(pool) / (len(pool) + 1.2))):
            return self.random.choice(pool)
        return self.new_set()

    def set_for(self, value: IntSet) -> Variable | IntSet:
        """A term for a function's result, nearly always planted at this value."""
        if self.chance(0.2):
            return value if self.chance(0.5) else self.set_term(may_be_wide=False)
        if not self.is_wide or self.chance(0.2):
            return self._declared(value, union(value, set_of(self.some(self.points, 8))))
        x = self._declared(value, self._wide_universe(value))
        if self._is_huge or self.chance(0.8):
            self._limit(x, max(size_of(value), self.random.randint(1, _MOST_SPARSE_MEMBERS + 1)))
        return x

    def member(self) -> Term:
        return self.term_for(self.random.choice(self.points), self.some(self.points, 3))

    def extreme_for(self, value: int) -> Term:
        if self.is_wide and self.chance(0.5):
            return self.variable(value, union(self._whole, set_of([value])))
        return self.term_for(value, self.points)


def set_model(draft: SetDraft) -> tuple[Goal, Term | None]:
    random, predicates = draft.random, list(draft.predicates)
    odds = [1 if name.endswith(("_reif", "_imp")) else 2 for name, _ in predicates]
    for name, arity in random.choices(predicates, odds, k=random.choice([1, 1, 2, 2, 3, 4])):
        for _ in range(_ATTEMPTS if draft.chance(0.9) else 1):
            constraint = Call(name, _arguments(draft, name, SET_MEANINGS[name, arity]))
            if SET_MEANINGS[name, arity].result or draft.is_planted_in(constraint):
                break
        draft.constraints.append(constraint)
    if draft.chance(0.25):
        draft.constraints.append(random_constraint(draft, *random.choice(_DISCRETE)))
    goal = random.choices(list(Goal), weights=[4, 1, 1])[0]
    if goal == Goal.SATISFY:
        return goal, None
    name, arity = random.choice([("set_card", 2), ("tauten_set_min", 3), ("tauten_set_max", 3)])
    if (name, arity) not in predicates or draft.chance(0.3):
        return goal, draft.term()
    arguments = _arguments(draft, name, SET_MEANINGS[name, arity])
    draft.constraints.append(Call(name, arguments))
    return goal, arguments[-1]


def _arguments(draft: SetDraft, name: str, meaning: Meaning) -> list[Any]:
    """The result, if there is one, comes last."""
    count, gives_a_set = draft.random.randint(1, 3), meaning.result and meaning.signature[-1] == "v"
    arguments: list[Any] = []
    for letter in meaning.signature[: meaning.result_position]:
        match letter:
            case "i" if name.endswith("_element"):
                arguments.append(draft.term_for(draft.random.randint(1, count), range(1, count + 1)))
            case "i":
                arguments.append(draft.member())
            case "c":
                arguments.append(draft.random.choice([draft.points[0], draft.points[-1], 0]))
            case "b":
                arguments.append(draft.term(VariableType.BOOL))
            case "v":
                arguments.append(draft.set_term(may_be_wide=not gives_a_set))
            case _:
                draw = draft.set_term if letter == "V" else draft.constant_set
                arguments.append([draw(may_be_wide=False) for _ in range(count)])
    if meaning.result is None:
        return arguments
    result = meaning.result(*draft.value(arguments))
    if gives_a_set:
        return [*arguments, draft.set_for(result or interval(1, 0))]
    if meaning.signature[-1] == "b":
        return [*arguments, draft.term_for(result, kind=VariableType.BOOL)]
    return [*arguments, draft.term_for(result, range(4)) if name == "set_card" else draft.extreme_for(result)]


def set_searches(draft: SetDraft) -> list[Call]:
    random, pool = draft.random, draft.existing(VariableType.SET)
    if not draft.chance(0.4):
        return []
    xs: list[Any] = random.sample(pool, random.randint(len(pool) // 2, len(pool)))
    xs += [draft.constant_set(may_be_wide=False)] * draft.chance(0.1)
    choice = random.choice(
        ["input_order", "first_fail", "anti_first_fail", "smallest", "largest", "dom_w_deg"]
    )
    value = random.choice(
        ["indomain_min", "indomain_max", "outdomain_min", "outdomain_max", "indomain_random"]
    )
    return [Call("set_search", [xs, *(Call(word, []) for word in (choice, value, "complete"))])]
