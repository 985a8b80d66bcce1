"""Groups a model's variables by its arrays, and counts the constraints within and between the groups.

A variable that MiniZinc introduced stands for the groups that it was made from, so a constraint of the model
links the arrays that it mentions, however many steps it was flattened into.
"""

from __future__ import annotations

import itertools
import re
from collections import Counter, defaultdict
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from tauten._model.columns import Ints, Mask, ints
from tauten_flatzinc._document import ABSENT, Document, ItemKind
from tauten_flatzinc._inspection.arrays import ModelArray, objective_variable
from tauten_flatzinc._inspection.compiler import Compiled
from tauten_flatzinc._inspection.origins import definitions_of, origins_of

_MOST_GROUPS = 28
_FEWEST_NUMBERED = 4
"""Names that differ only in their numbers are one group, if there are this many."""
_MOST_SWEEPS = 100
_WIDEST_JOINING_SUM = 4
_SUMS = (b"_lin_", b"bool_clause", b"array_bool_", b"maximum", b"minimum")


@dataclass
class Group:
    name: str
    shape: tuple[int, ...]
    """As declared. It may have fewer variables, if some are constant or in an earlier group."""
    variables: Ints
    is_objective: bool = False
    constraints: int = 0
    """Those on this group alone."""


@dataclass(frozen=True)
class ArrayGraph:
    groups: list[Group]
    links: Counter[tuple[int, int]]
    """The number of constraints on each pair of groups, the lesser first."""
    folded: int
    """The number of variables in no group."""


def array_graph(compiled: Compiled, arrays: list[ModelArray]) -> ArrayGraph:
    document = compiled.document
    groups = _groups(document, arrays)
    group_of = np.full(len(document.variable_type), ABSENT)
    for number, group in enumerate(groups):
        group_of[group.variables] = number
    defined = np.full(len(document.constraint_call), ABSENT)
    for variable, constraint in definitions_of(compiled, origins_of(compiled)).items():
        defined[constraint] = variable
    reach = _reach(document, group_of, defined)
    centre = np.append(group_of, ABSENT)[defined]
    is_stated = (defined == ABSENT) | (centre != ABSENT)
    links = Counter[tuple[int, int]]()
    kinds = Counter(zip(reach[is_stated].tolist(), centre[is_stated].tolist(), strict=True))
    for (bits, hub), count in kinds.items():
        members = [number for number in range(len(groups)) if bits >> number & 1]
        if len(members) == 1:
            groups[members[0]].constraints += count
        # A sum that defines the objective, or another variable, does not tie its terms to each other.
        hubs = {number for number in members if number == hub or groups[number].is_objective}
        links.update(
            {pair: count for pair in itertools.combinations(members, 2) if not hubs or hubs & {*pair}}
        )
    return ArrayGraph(groups, links, int(np.count_nonzero(group_of == ABSENT)))


def _groups(document: Document, arrays: list[ModelArray]) -> list[Group]:
    """A variable belongs to the first array that has it."""
    is_free = np.ones(len(document.variable_type), bool)
    objective = []
    if (x := objective_variable(document)) is not None:
        names = (each.name for each in arrays if not each.axes and each.variables[0] == x)
        objective.append(Group(next(names, "objective"), (), ints([x]), is_objective=True))
        is_free[x] = False
    by_pattern: dict[str, list[Group]] = defaultdict(list)
    for array in arrays:
        own = np.unique(array.variables[array.variables != ABSENT])
        if len(own := own[is_free[own]]):
            is_free[own] = False
            by_pattern[re.sub(r"\d+", "*", array.name)].append(
                Group(array.name, tuple(map(len, array.axes)), own)
            )
    groups = []
    for pattern, alike in by_pattern.items():
        groups += [_merged(pattern, alike)] if len(alike) >= _FEWEST_NUMBERED else alike
    if len(groups) + len(objective) > _MOST_GROUPS:
        groups.sort(key=lambda group: -len(group.variables))
        kept = _MOST_GROUPS - len(objective) - 1
        groups[kept:] = [_merged(f"{len(groups) - kept:,} others", groups[kept:])]
    return objective + groups


def _merged(name: str, groups: list[Group]) -> Group:
    return Group(name, (), np.concatenate([group.variables for group in groups]))


def _reach(document: Document, group_of: Ints, defined: Ints) -> NDArray[np.int64]:
    """For each constraint, a bit for each group that it bears on."""
    constraints, variables = _incidence(document)
    is_folded = group_of == ABSENT
    is_definition = defined[constraints] == variables

    def spread(marks: Ints, is_receiver: Mask) -> Ints:
        """Adds to each receiver the marks of its constraint's variables, and returns the constraints'."""
        gathered, receivers, senders = (
            np.zeros(len(defined), np.int64),
            variables[is_receiver],
            constraints[is_receiver],
        )
        for _ in range(_MOST_SWEEPS):
            before = marks.copy()
            np.bitwise_or.at(gathered, constraints, marks[variables])
            np.bitwise_or.at(marks, receivers, gathered[senders])
            if (marks == before).all():
                break
        return gathered

    # A decomposition's own variables have no definition, and join all the constraints that they are in.
    is_loose = is_folded.astype(np.int64)
    is_loose[defined[defined != ABSENT]] = 0
    spread(is_loose, is_definition & is_folded[variables])
    # But a sum of many such does not make them bear on each other, nor on its result.
    is_wide = np.bincount(constraints, minlength=len(defined)) > _WIDEST_JOINING_SUM
    is_sum = document.named(lambda name: any(word in name for word in _SUMS))
    is_joining = ~(is_wide & is_sum) & np.append(is_folded, True)[defined]
    is_joined = (is_loose[variables] > 0) & is_joining[constraints]
    bits = np.where(is_folded, 0, 1 << np.maximum(group_of, 0))
    return spread(bits, is_folded[variables] & (is_definition | is_joined))


def _incidence(document: Document) -> tuple[Ints, Ints]:
    """A constraint and a variable for each mention."""
    owners, spans = np.arange(len(document.constraint_call)), document.constraint_call
    found = [(ints([]), ints([]))]
    # A long array of constants, such as a table, may be named by many constraints.
    passed = np.append(0, np.cumsum(np.isin(document.item_kind, (ItemKind.VARIABLE, ItemKind.ARRAY))))
    while len(spans):
        starts, lengths = document.span_start[spans], document.span_length[spans]
        lengths = np.where(passed[starts + lengths] > passed[starts], lengths, 0)
        items = np.arange(lengths.sum()) + np.repeat(starts - np.cumsum(lengths) + lengths, lengths)
        owners, kinds, values = (
            np.repeat(owners, lengths),
            document.item_kind[items],
            document.item_value[items],
        )
        found.append((owners[kinds == ItemKind.VARIABLE], values[kinds == ItemKind.VARIABLE]))
        owners, spans = owners[kinds == ItemKind.ARRAY], values[kinds == ItemKind.ARRAY]
    constraints, variables = map(np.concatenate, zip(*found, strict=True))
    return constraints, variables
