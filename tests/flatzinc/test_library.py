"""The MiniZinc library: each global has the solutions that its documented meaning gives by brute force."""

import json
import os
import re
import subprocess
from collections.abc import Callable
from dataclasses import dataclass, replace
from inspect import signature
from itertools import combinations, pairwise, product

import pytest

from tauten_flatzinc._registration import register

PREAMBLE = """include "globals.mzn";
enum Colour = {Red, Green, Blue};
array[1..0] of var 0..1: no_ints;
array[1..0] of var bool: no_bools;
array[1..0] of int: no_constants = [];
"""
BOOLEANS = ("p", "q", "r", "s", "holds")


@dataclass(frozen=True)
class Use:
    """A constraint on the variables that `meaning` names as its parameters."""

    call: str
    meaning: Callable[..., bool]
    values: range = range(3)
    also: str = "unbounded reified"
    """The other forms in which it is tried."""
    has_bounds: bool = True
    is_reified: bool = False

    def __str__(self):
        return "holds <-> " * self.is_reified + self.call + " % unbounded" * (not self.has_bounds)

    def forms(self):
        yield self
        if "unbounded" in self.also:
            yield replace(self, has_bounds=False)
        if "reified" in self.also:
            yield replace(self, is_reified=True)

    def domains(self):
        names = [*signature(self.meaning).parameters, *["holds"] * self.is_reified]
        return {name: range(2) if name in BOOLEANS else self.values for name in names}

    def solutions(self):
        rows = product(*self.domains().values())
        if self.is_reified:
            return [row for row in rows if self.meaning(*row[:-1]) == row[-1]]
        return [row for row in rows if self.meaning(*row)]


def counts(xs, cover):
    return [xs.count(value) for value in cover]


def loads(bins, weights, indices):
    return [sum(w for place, w in zip(bins, weights, strict=True) if place == index) for index in indices]


def packs(bins, weights, capacities):
    totals = dict(zip(capacities, loads(bins, weights, capacities), strict=True))
    return set(bins) <= set(capacities) and all(totals[index] <= capacities[index] for index in totals)


def precedes(chain, xs):
    return all(s in xs[:i] for s, t in pairwise(chain) for i, x in enumerate(xs) if x == t)


def first(extremum, xs, least):
    return least + xs.index(extremum(xs))


def differ(xs, exempt):
    return all(x != y or x in exempt for x, y in combinations(xs, 2))


def is_tour(xs, least, may_skip):
    successor = dict(enumerate(xs, least))
    moving = [node for node in successor if successor[node] != node]
    if set(xs) != set(successor) or not (may_skip or len(moving) == len(xs)):
        return False
    walk = moving[:1]
    for _ in moving[1:]:
        walk.append(successor[walk[-1]])
    return sorted(walk) == moving


def peak(starts, durations, demands):
    tasks = list(zip(starts, durations, demands, strict=True))
    return max(sum(r for s, d, r in tasks if s <= time < s + d) for time in range(-5, 9))


def boxes_are_apart(*boxes):
    cells = [cell for x, y, dx, dy in boxes for cell in product(range(x, x + dx), range(y, y + dy))]
    return len(cells) == len(set(cells))


AROUND_ZERO = range(-1, 2)
WIDER = range(-1, 3)
TO_THREE = range(4)

COUNTING = [
    Use(
        "global_cardinality(array1d(-1..0, [a, b]), array1d(0..1, [2, -1]), array1d(0..1, [c, d]))",
        lambda a, b, c, d: counts([a, b], [2, -1]) == [c, d],
        WIDER,
    ),
    Use(
        "global_cardinality([a, b, a], [1, 1], [c, b])",
        lambda a, b, c: counts([a, b, a], [1, 1]) == [c, b],
        TO_THREE,
    ),
    Use("global_cardinality([a, b], [0, 2]) = [c, 1]", lambda a, b, c: counts([a, b], [0, 2]) == [c, 1]),
    Use("global_cardinality(no_ints, [1], [a])", lambda a: a == 0),
    Use("global_cardinality([a, b], no_constants, no_ints)", lambda a, b: True),
    Use(
        "global_cardinality_closed(array1d(Colour, [a, b, 2]), [2, 0], [c, 1])",
        lambda a, b, c: {a, b} <= {2, 0} and counts([a, b, 2], [2, 0]) == [c, 1],
    ),
    Use(
        "global_cardinality([a, b, c], array1d(-1..0, [0, 2]), array1d(-1..0, [-1, 1]),"
        " array1d(-1..0, [1, 9]))",
        lambda a, b, c: [a, b, c].count(0) <= 1 <= [a, b, c].count(2),
    ),
    Use(
        "global_cardinality_low_up([a, b, c], [1, 1], [0, 2], [2, 3])",
        lambda a, b, c: [a, b, c].count(1) == 2,
    ),
    Use(
        "global_cardinality_low_up_closed([a, b, c], [2, 0], [1, 0], [2, 3])",
        lambda a, b, c: {a, b, c} == {0, 2},
    ),
    Use(
        "global_cardinality_closed([a, b, c], [2, 0, 2], [2, 0, 2], [3, 1, 2])",
        lambda a, b, c: sorted([a, b, c]) == [0, 2, 2],
    ),
    Use("nvalue(d, array1d(-1..1, [a, b, c]))", lambda a, b, c, d: d == len({a, b, c})),
    # MiniZinc 2.6 cannot reify this function.
    Use("nvalue(array1d(Colour, [a, b, 1])) = a", lambda a, b: a == len({a, b, 1}), WIDER, "unbounded"),
    Use("nvalue(a, no_ints)", lambda a: a == 0),
    Use("alldifferent_except_0(array1d(-1..1, [a, b, c]))", lambda a, b, c: differ([a, b, c], {0})),
    Use(
        "alldifferent_except(array1d(Colour, [a, b, a]), {-1, 2})",
        lambda a, b: differ([a, b, a], {-1, 2}),
        WIDER,
    ),
    Use("alldifferent_except([a, b], {})", lambda a, b: a != b),
    Use("alldifferent_except_0(no_ints)", lambda a: True),
]

PACKING = [
    Use(
        "bin_packing(3, array1d(0..2, [a, b, c]), array1d(0..2, [2, 1, 2]))",
        lambda a, b, c: max(loads([a, b, c], [2, 1, 2], AROUND_ZERO)) <= 3,
        AROUND_ZERO,
    ),
    Use(
        "bin_packing(2, [1000000000 * a, 1000000000 * b, 0], [2, 1, 1])",
        lambda a, b: max(loads([a, b, 0], [2, 1, 1], range(3))) <= 2,
        also="",
    ),
    Use(
        "bin_packing_capa(array1d(-1..0, [3, 2]), array1d(Colour, [a, b, c]), array1d(Colour, [2, 0, 1]))",
        lambda a, b, c: packs([a, b, c], [2, 0, 1], {-1: 3, 0: 2}),
        AROUND_ZERO,
    ),
    Use(
        "bin_packing_capa(array1d(Colour, [0, 9, 1]), [to_enum(Colour, x) | x in [a, b]], [1, 2])",
        lambda a, b: packs([a, b], [1, 2], {1: 0, 2: 9, 3: 1}),
        range(1, 4),
    ),
    Use(
        "bin_packing_load(array1d(-1..0, [c, d]), array1d(3..4, [a, b]), array1d(3..4, [1, 1]))",
        lambda a, b, c, d: {a, b} <= {-1, 0} and loads([a, b], [1, 1], [-1, 0]) == [c, d],
        WIDER,
    ),
    Use(
        "bin_packing_load([a, b], [1, 2])[0] = c",
        lambda a, b, c: loads([a, b], [1, 2], [0]) == [c],
        WIDER,
        "reified",
    ),
]

LEXICOGRAPHIC = [
    Use("lex_less(array1d(-1..0, [a, b]), array1d(4..5, [c, d]))", lambda a, b, c, d: [a, b] < [c, d]),
    Use("lex_lesseq(array1d(Colour, [a, b, 1]), [c, a, b])", lambda a, b, c: [a, b, 1] <= [c, a, b]),
    Use("lex_less(array1d(0..0, [a]), [b, c])", lambda a, b, c: [a] < [b, c]),
    Use("lex_less([a, b], [c])", lambda a, b, c: [a, b] < [c]),
    Use("lex_lesseq([a], array1d(0..1, [b, c]))", lambda a, b, c: [a] <= [b, c]),
    Use("lex_lesseq([a, b], [c])", lambda a, b, c: [a, b] <= [c]),
    Use("lex_greater([a, b], [c, 1])", lambda a, b, c: [a, b] > [c, 1]),
    Use("lex_less(no_ints, [a]) /\\ lex_lesseq(no_ints, no_ints)", lambda a: True),
    Use("lex_less(array1d(0..1, [p, q]), [r, s])", lambda p, q, r, s: [p, q] < [r, s], also="reified"),
    Use("lex_less([p, q], [r, s, p])", lambda p, q, r, s: [p, q] < [r, s, p], also="reified"),
    Use("lex_lesseq([p, q], array1d(-1..0, [r, s]))", lambda p, q, r, s: [p, q] <= [r, s], also="reified"),
    Use("lex_lesseq([p, q, true], [r, s])", lambda p, q, r, s: [p, q, 1] <= [r, s], also="reified"),
    Use("lex_lesseq(no_bools, [p])", lambda p: True, also="reified"),
    Use(
        "lex2(array2d(0..1, -2..-1, [a, b, c, d]))", lambda a, b, c, d: [a, b] <= [c, d] and [a, c] <= [b, d]
    ),
    Use(
        "lex_chain_less(array2d(0..1, Colour, [a, b, 1, c, 1, a]))",
        lambda a, b, c: [a, c] < [b, 1] < [1, a],
    ),
    Use("lex_chain_lesseq(array2d(0..1, 0..1, [a, b, c, 1]))", lambda a, b, c: [a, c] <= [b, 1]),
    Use("lex_chain_lesseq([|p, q|r, s|])", lambda p, q, r, s: [p, r] <= [q, s], also="reified"),
]

PRECEDENCE = [
    Use(
        "value_precede(1, -1, array1d(-1..1, [a, b, c]))", lambda a, b, c: precedes([1, -1], [a, b, c]), WIDER
    ),
    Use("value_precede(1, 1, [a, b])", lambda a, b: 1 not in (a, b)),
    Use(
        "value_precede(Blue, Red, [to_enum(Colour, a), to_enum(Colour, b)])",
        lambda a, b: precedes([3, 1], [a, b]),
        range(1, 4),
    ),
    Use("value_precede(1, 2, no_ints)", lambda a: True),
    Use(
        "value_precede_chain(array1d(0..2, [2, -1, 0]), array1d(Colour, [a, b, c]))",
        lambda a, b, c: precedes([2, -1, 0], [a, b, c]),
        WIDER,
    ),
    Use("value_precede_chain([0, 1, 2, 1], [a, b, c])", lambda a, b, c: precedes([0, 1, 2, 1], [a, b, c])),
    Use("value_precede_chain(no_constants, [a]) /\\ value_precede_chain([1, 2], no_ints)", lambda a: True),
    Use(
        "seq_precede_chain(array1d(-1..1, [a, b, c]))",
        lambda a, b, c: precedes(range(1, 5), [a, b, c]),
        range(-1, 5),
    ),
    Use("seq_precede_chain([a, b])", lambda a, b: True, range(-2, 1)),
    Use("seq_precede_chain(no_ints)", lambda a: True),
]

EXTREMA = [
    Use(
        "d = arg_max(array1d(-1..1, [a, b, c]))",
        lambda a, b, c, d: d == first(max, [a, b, c], -1),
        AROUND_ZERO,
    ),
    Use("d = arg_min(array1d(0..2, [a, b, c]))", lambda a, b, c, d: d == first(min, [a, b, c], 0)),
    Use("arg_max(array1d(Colour, [a, b, 1])) = Green", lambda a, b: first(max, [a, b, 1], 1) == 2),
    Use("maximum_arg(array1d(0..1, [a, b]), c)", lambda a, b, c: c == first(max, [a, b], 0), WIDER),
    Use("minimum_arg(array1d(-1..1, [a, b, a]), b)", lambda a, b: b == first(min, [a, b, a], -1), WIDER),
    Use("a = arg_max(array1d(-1..1, [p, q, r]))", lambda a, p, q, r: a == first(max, [p, q, r], -1), WIDER),
    Use(
        "to_enum(Colour, a) = arg_min(array1d(Colour, [p, q, r]))",
        lambda a, p, q, r: a == first(min, [p, q, r], 1),
        TO_THREE,
    ),
    Use("maximum_arg(array1d(0..1, [p, q]), a)", lambda a, p, q: a == first(max, [p, q], 0), WIDER),
    Use("minimum_arg(array1d(-1..0, [p, q]), a)", lambda a, p, q: a == first(min, [p, q], -1), WIDER),
    Use("p \\/ a = arg_max(no_ints)", lambda a, p: p == 1, also=""),
    Use("p \\/ maximum_arg(no_ints, a)", lambda a, p: p == 1, also=""),
]

ROUTING_AND_SCHEDULING = [
    Use(
        "circuit(array1d(-1..2, [a, b, c, d]))",
        lambda a, b, c, d: is_tour([a, b, c, d], -1, may_skip=False),
        WIDER,
        "unbounded",
    ),
    Use(
        "subcircuit(array1d(-1..2, [a, b, c, d]))",
        lambda a, b, c, d: is_tour([a, b, c, d], -1, may_skip=True),
        WIDER,
        "unbounded",
    ),
    Use(
        "subcircuit(array1d(Colour, [to_enum(Colour, x) | x in [a, b, c]]))",
        lambda a, b, c: is_tour([a, b, c], 1, may_skip=True),
        range(1, 4),
        "",
    ),
    Use("circuit(no_ints) /\\ subcircuit(no_ints) /\\ inverse(no_ints, no_ints)", lambda a: True, also=""),
    Use(
        "inverse(array1d(-1..0, [a, b]), array1d(1..2, [c, d]))",
        lambda a, b, c, d: {(-1, a), (0, b)} == {(c, 1), (d, 2)},
        WIDER,
    ),
    Use(
        "cumulative(array1d(-1..1, [a, b, 0]), array1d(-1..1, [2, abs(c), 1]), array1d(-1..1, [1, 1, 1]), d)",
        lambda a, b, c, d: peak([a, b, 0], [2, abs(c), 1], [1, 1, 1]) <= d,
        WIDER,
        "reified",
    ),
    Use(
        "cumulative(array1d(Colour, [a, b, 0]), array1d(Colour, [2, 2, 1]), array1d(Colour, [1, 2, 1]), c)",
        lambda a, b, c: peak([a, b, 0], [2, 2, 1], [1, 2, 1]) <= c,
        TO_THREE,
        "unbounded",
    ),
    Use(
        "disjunctive(array1d(0..2, [a, b, 1]), array1d(0..2, [2, 0, 1]))",
        lambda a, b: peak([a, b, 1], [2, 0, 1], [1, 1, 1]) <= 1,
        WIDER,
    ),
    Use(
        "disjunctive_strict(array1d(-1..0, [a, b]), array1d(-1..0, [2, c]))",
        lambda a, b, c: a + 2 <= b or b + c <= a,
        also="reified",
    ),
    Use(
        "diffn(array1d(0..2, [a, b, 0]), array1d(0..2, [c, 0, d]), array1d(0..2, [2, 1, 1]),"
        " array1d(0..2, [1, 2, 1]))",
        lambda a, b, c, d: boxes_are_apart((a, c, 2, 1), (b, 0, 1, 2), (0, d, 1, 1)),
        AROUND_ZERO,
    ),
    Use(
        "cumulative(array1d(0..2, [if p then a else <> endif, b, 0]), array1d(0..2, [2, 2, 1]),"
        " array1d(0..2, [1, 2, 1]), 2)",
        lambda a, b, p: peak([a, b, 0], [2, 2, 1], [p, 2, 1]) <= 2,
        WIDER,
        "",
    ),
    Use(
        "disjunctive_strict(array1d(0..1, [if p then a else <> endif, b]), array1d(0..1, [2, c]))",
        lambda a, b, c, p: not p or a + 2 <= b or b + c <= a,
        also="",
    ),
    Use("diffn(no_ints, no_ints, no_ints, no_ints)", lambda a: True),
]

AUTOMATA = [
    Use(
        "regular(array1d(-1..1, [a, b, c]), 2, 2, [|1, 2|1, 0|], 1, {1})",
        lambda a, b, c: re.fullmatch("(1|21)*", f"{a}{b}{c}") is not None,
        TO_THREE,
        "unbounded",
    ),
    Use(
        "regular(array1d(Colour, [a, b, c]), 2, -1..0, array2d(1..2, -1..0, [1, 2, 1, 0]), 1, {2})",
        lambda a, b, c: re.fullmatch("(-1|0-1)*0", f"{a}{b}{c}") is not None,
        AROUND_ZERO,
        "unbounded",
    ),
    Use("regular(no_ints, 2, 2, [|1, 2|1, 0|], 1, {1})", lambda a: True, also=""),
    Use(
        "mdd(array1d(-1..0, [a, b]), 3, [1, 2, 2], 4, [1, 1, 2, 3], [{-1}, {0, 2}, {1, 2}, {-1}],"
        " [2, 3, 0, 0])",
        lambda a, b: (a, b) in {(-1, 1), (-1, 2), (0, -1), (2, -1)},
        WIDER,
        "unbounded",
    ),
]

FAMILIES = {
    "counting": COUNTING,
    "packing": PACKING,
    "lexicographic": LEXICOGRAPHIC,
    "precedence": PRECEDENCE,
    "extrema": EXTREMA,
    "routing and scheduling": ROUTING_AND_SCHEDULING,
    "automata": AUTOMATA,
}
REFUTED = [
    "global_cardinality([x, y], [1], [3], [4])",
    "bin_packing_load(no_ints, [x], [1])",
    "bin_packing(1, [x, y], [2, 0])",
]


def model_of(uses):
    """One model for them all, to save start-ups, whose solutions are those of each use in turn.

    The selector cannot guard a call, as that would reify it. It pins the other uses to one solution instead.
    """
    lines = [PREAMBLE, f"var 0..{len(uses) - 1}: selected;", "array[1..5] of var -9..9: shown;"]
    for number, use in enumerate(uses):
        domains = use.domains()
        for position, (name, values) in enumerate(domains.items()):
            x, span = f"{name}_{number}", f"{values[0]}..{values[-1]}"
            kind = "bool" if name in BOOLEANS else span if use.has_bounds else "int"
            lines += [
                f"var {kind}: {x};",
                f"constraint selected = {number} -> ({x} = shown[{position + 1}] /\\ {x} in {span});",
                f"constraint selected != {number} -> {x} = {use.solutions()[0][position]};",
            ]
        lines.append(f"constraint selected = {number} -> forall(i in {len(domains) + 1}..5)(shown[i] = 0);")
        call = f"holds <-> ({use.call})" if use.is_reified else use.call
        call = re.sub(rf"\b({'|'.join(domains)})\b", rf"\1_{number}", call)
        lines.append(f"constraint {call};")
    lines.append("solve :: int_search([selected] ++ shown, input_order, indomain_min) satisfy;")
    return "\n".join([*lines, "output [show([selected] ++ shown)];"])


@pytest.fixture
def solve(tmp_path):
    def solve(model):
        (tmp_path / "model.mzn").write_text(model)
        # Under the real HOME, MiniZinc 2.6 would prefer a registered Tauten to the file.
        environment = os.environ | {"HOME": str(tmp_path), "MZN_SOLVER_PATH": ""}
        command = ["minizinc", "--solver", register(tmp_path), "-a", "--non-unique", tmp_path / "model.mzn"]
        finished = subprocess.run(command, env=environment, capture_output=True, text=True, timeout=60)
        assert finished.returncode == 0, finished.stderr
        return finished

    return solve


@pytest.mark.parametrize("family", FAMILIES)
def test_the_solutions_are_those_of_the_documented_meaning(family, solve):
    uses = [form for use in FAMILIES[family] for form in use.forms()]
    finished = solve(model_of(uses))
    *lines, status = finished.stdout.splitlines()
    found = {str(use): [] for use in uses}
    for number, *values in (json.loads(line) for line in lines if line.startswith("[")):
        found[str(uses[number])].append(tuple(values[: len(uses[number].domains())]))
    # Tauten claims completeness only if it can infer bounds for every variable.
    assert status == "==========" or "covered all the values that it can hold" in finished.stderr
    assert {use: sorted(rows) for use, rows in found.items()} == {str(use): use.solutions() for use in uses}


@pytest.mark.parametrize("call", REFUTED)
def test_an_impossible_use_has_no_solution(call, solve):
    finished = solve(f"{PREAMBLE} var 0..2: x; var 0..2: y; constraint {call};")
    assert finished.stdout == "=====UNSATISFIABLE=====\n"


@pytest.mark.parametrize(
    ("file", "call", "meaning"),
    [
        ("nosets", "set2bools({0, 2})[x]", lambda x, y: x != 1),
        ("nosets", "reverse_map_ab2si([x = 1, y = 1]) = {2}", lambda x, y: x != 1 and y == 1),
        ("subcircuit", "alldifferent([x, y])", lambda x, y: x != y),
        ("tree", "subgraph([1], [2], [x = 1, true], [y = 1])", lambda x, y: x == 1 or y != 1),
        ("connected", "reachable([1], [2], 1, [true, x = 1], [y = 1])", lambda x, y: (x == 1) == (y == 1)),
        ("path", "tree([1], [2], 1, [true, x = 1], [y = 1])", lambda x, y: (x == 1) == (y == 1)),
        ("neural_net", "neuron_relu([x], [2.0], -2.0) = y", lambda x, y: y == max(0, 2 * x - 2)),
        ("table", "x = aux_is_in_table([1, 2], [|0, 0|1, 2|])", lambda x, y: x == 1),
    ],
)
def test_a_file_brings_in_what_the_standard_one_does(file, call, meaning, solve):
    printed = solve(
        f'include "{file}.mzn"; var 0..2: x; var 0..2: y; constraint {call}; output [show([x, y])];'
    )
    found = [tuple(json.loads(line)) for line in printed.stdout.splitlines() if line.startswith("[")]
    assert sorted(found) == [pair for pair in product(range(3), repeat=2) if meaning(*pair)]
