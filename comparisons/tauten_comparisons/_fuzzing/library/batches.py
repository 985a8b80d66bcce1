"""Many cases as one model, and its FlatZinc as one program for each.

Starting MiniZinc takes far longer than compiling or solving a case. The cases share no variable, so the
FlatZinc falls apart again. A call without a body, which MiniZinc passes on, marks each case's variables.
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Sequence

from tauten_comparisons._fuzzing.library.cases import Case
from tauten_comparisons._fuzzing.library.sketches import EMPTY_ARRAYS

_MARKER = "fuzzed_case"
_MARKER_CALL = re.compile(rf"constraint {_MARKER}\((\d+), ?(\w+|\[.*?\])\)")
_DECLARATION = re.compile(r"(?!constraint |predicate |solve\b)([^:]*): *(\w+)")
_WORD = re.compile(r'"(?:\\.|[^"\\])*"|\w+')


def model_of(cases: Sequence[Case]) -> str:
    """Case k is on line k + 1."""
    lines = [
        case.items.replace("\n", " ") + f"constraint {_MARKER}({number}, [{', '.join([*case.shown, '0'])}]);"
        for number, case in enumerate(cases)
    ]
    lines += [f'include "{name}";' for name in sorted({case.include for case in cases})]
    return "\n".join(
        [*lines, EMPTY_ARRAYS, f"predicate {_MARKER}(int: k, array[int] of var int: xs);", "output [];"]
    )


def programs_of(flatzinc: str, cases: Sequence[Case]) -> list[str] | None:
    """Each prints its case's values and a zero as one array. None if the compiler refuted the model."""
    items = [line for line in flatzinc.splitlines() if line and not line.startswith(("%", "solve"))]
    markers = {
        int(found[1]): (place, found[2])
        for place, item in enumerate(items)
        if (found := _MARKER_CALL.match(item))
    }
    if len(markers) < len(cases):
        return None
    declared = {found[2]: place for place, item in enumerate(items) if (found := _DECLARATION.match(item))}
    is_variable = {place: "var " in items[place].partition(":")[0] for place in declared.values()}
    links: dict[int, list[int]] = defaultdict(list)
    for place, item in enumerate(items):
        for other in (declared[word] for word in _WORD.findall(item) if word in declared):
            links[place].append(other)
            if is_variable[other]:
                links[other].append(place)
    parts = [_reached([markers[number][0]], links) for number in range(len(cases))]
    # What no case reaches, such as a global on constants alone, may still have no solution.
    claimed = set().union(*parts)
    parts[0] |= _reached(
        [p for p, item in enumerate(items) if p not in claimed and item.startswith("constraint")], links
    )
    heading = [item for item in items if item.startswith("predicate") and _MARKER not in item]
    programs = []
    for number, (case, part) in enumerate(zip(cases, parts, strict=True)):
        own = [items[place] for place in sorted(part) if not _MARKER_CALL.match(items[place])]
        terms, size = markers[number][1], len(case.shown) + 1
        if terms in declared:
            terms = items[declared[terms]].rpartition("=")[2].strip(" ;")
        output = f"array [1..{size}] of var int: shown :: output_array([1..{size}]) = {terms};"
        constraints = [item for item in own if item.startswith("constraint")]
        declarations = [item for item in own if not item.startswith("constraint")]
        programs.append("\n".join([*heading, *declarations, output, *constraints, "solve satisfy;\n"]))
    return programs


def _reached(starts: list[int], links: dict[int, list[int]]) -> set[int]:
    reached, waiting = set(starts), list(starts)
    while waiting:
        news = set(links[waiting.pop()]) - reached
        reached |= news
        waiting += news
    return reached
