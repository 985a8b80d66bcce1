"""Set variables, as Booleans and in slots, against Python's sets."""

import itertools
import operator
import pickle
import random

import numpy as np
import pytest

import tauten_flatzinc
from tauten._driver.check import Check
from tauten._kernel import RowCheck
from tauten._model.errors import FailedCheck
from tauten_flatzinc._arguments import FIRST_VARIABLE
from tauten_flatzinc._reader import read_bytes
from tauten_flatzinc._sets import bulk
from tauten_flatzinc._sets.constraints import SetConstraints
from tauten_flatzinc._sets.layout import set_layouts
from tauten_flatzinc._translation import translate
from tests.flatzinc.in_process.harness import SEEDS, text_of
from tests.flatzinc.in_process.printed import COMPLETE, UNSATISFIABLE, run

RELATIONS = {
    "set_eq": ("ss", operator.eq),
    "set_ne": ("ss", operator.ne),
    "set_subset": ("ss", operator.le),
    "set_superset": ("ss", operator.ge),
    "set_le": ("ss", lambda x, y: sorted(x) <= sorted(y)),
    "set_lt": ("ss", lambda x, y: sorted(x) < sorted(y)),
    "set_in": ("is", lambda x, s: x in s),
}
MEANINGS = {
    **RELATIONS,
    **{
        f"{name}_reif": (types + "b", lambda x, y, b, holds=holds: holds(x, y) == b)
        for name, (types, holds) in RELATIONS.items()
    },
    **{
        f"{name}_imp": (types + "b", lambda x, y, b, holds=holds: holds(x, y) >= b)
        for name, (types, holds) in RELATIONS.items()
    },
    "set_union": ("sss", lambda x, y, z: x | y == z),
    "set_intersect": ("sss", lambda x, y, z: x & y == z),
    "set_diff": ("sss", lambda x, y, z: x - y == z),
    "set_symdiff": ("sss", lambda x, y, z: x ^ y == z),
    "set_card": ("si", lambda x, size: len(x) == size),
    "array_var_set_element": ("iSs", lambda i, xs, z: 1 <= i <= len(xs) and xs[i - 1] == z),
    "tauten_set_min": ("ski", lambda x, empty, least: min(x, default=empty) == least),
    "tauten_set_max": ("ski", lambda x, empty, most: max(x, default=empty) == most),
}


def subsets(values):
    return [frozenset(c) for size in range(len(values) + 1) for c in itertools.combinations(values, size)]


def read_set(text):
    return frozenset(int(word) for word in text.strip("{}").split(",") if word)


class SetModel:
    def __init__(self, seed):
        self.random = random.Random(seed)
        self.lines, self.constraints, self.domains = [], [], {}

    def declare(self, kind, values):
        self.domains[name := f"x{len(self.domains)}"] = values
        self.lines.append(f"var {kind}: {name} :: output_var;")
        return name

    def argument(self, letter):
        pick = self.random
        if letter == "S":
            return [self.argument("s") for _ in range(pick.randint(0, 2))]
        if letter == "k" or (letter == "i" and pick.random() < 0.25):
            return pick.randint(-1, 3)
        if letter in "ib":
            low = pick.randint(-1, 1)
            if letter == "i":
                return self.declare(f"{low}..{low + 2}", range(low, low + 3))
            return self.declare("bool", [False, True]) if pick.random() < 0.7 else pick.random() < 0.5
        values = frozenset(pick.sample(range(-1, 4), pick.randint(0, 3)))
        known = [name for name, domain in self.domains.items() if isinstance(domain[0], frozenset)]
        sort = pick.choice(["constant", "known" if known else "bits", "bits", "bits", "slots", "slots"])
        if sort in ("constant", "known"):
            return values if sort == "constant" else pick.choice(known)
        if sort == "bits":
            return self.declare(f"set of {text_of(values)}", subsets(values))
        name = self.declare(f"set of {min(values, default=0)}..{1100 + pick.randint(0, 1)}", subsets(values))
        self.constraints.append(f"set_subset({name},{text_of(values)})")
        return name


def value_of(argument, values):
    if isinstance(argument, list):
        return [value_of(each, values) for each in argument]
    return values[argument] if isinstance(argument, str) else argument


def cases(name, count):
    """The text, every assignment, and those that are solutions."""
    types, holds = MEANINGS[name]
    for seed in range(count):
        model = SetModel(f"{name}{seed}")
        arguments = [model.argument(letter) for letter in types]
        calls = [*model.constraints, f"{name}({text_of(arguments)[1:-1]})"]
        text = "".join([*model.lines, *(f"constraint {call};" for call in calls), "solve satisfy;"])
        rows = [
            dict(zip(model.domains, row, strict=True)) for row in itertools.product(*model.domains.values())
        ]
        yield text, rows, [row for row in rows if holds(*value_of(arguments, row))]


@pytest.mark.parametrize("name", MEANINGS)
def test_each_builtin_has_the_solutions_of_its_meaning(name):
    for text, _, solutions in cases(name, max(4, SEEDS // 5)):
        expected = [{x: text_of(v) for x, v in row.items()} for row in solutions]
        printed = run(text, "-a")
        assert sorted(map(str, printed.solutions)) == sorted(map(str, expected)), text
        assert printed.status == (COMPLETE if expected else UNSATISFIABLE), text


@pytest.mark.parametrize("name", MEANINGS)
def test_the_check_accepts_exactly_the_solutions_of_each_meaning(name):
    for text, rows, solutions in cases(name, SEEDS):
        document = read_bytes(text.encode())
        model, layouts = translate(document), set_layouts(document)
        if not layouts and name.startswith("set_in"):
            continue  # Membership of a constant set is an integer constraint.
        values = np.tile(model.lower, (len(rows), 1))
        for row, own in zip(rows, values, strict=True):
            for x, value in enumerate(row.values()):
                if x in layouts:
                    own[layouts[x].variables] = layouts[x].values_for([(v, v) for v in sorted(value)])
                else:
                    own[FIRST_VARIABLE + x] = value
        # Slots are only as many as a solution needs.
        fits = [
            all(
                len(value) <= len(layouts[x].variables)
                for x, value in enumerate(row.values())
                if x in layouts
            )
            for row in rows
        ]
        [block] = model.stated_sets
        fits = np.array(fits)
        fits[RowCheck("sets", len(block), block.for_kernel()).violations(values) // len(block)] = False
        assert list(itertools.compress(rows, fits)) == solutions, text


def test_the_check_refuses_a_member_in_a_hole_of_the_universe():
    document = read_bytes(b"var set of {1..2000,3000}: s; constraint set_card(s,1); solve satisfy;")
    model, [layout] = translate(document), set_layouts(document).values()
    model.blocks, values = [], model.lower[None].copy()
    for member in (1, 2000, 3000):
        values[0, layout.variables] = member
        Check(model, 0).require(values, "test")
    values[0, layout.variables] = 2001
    with pytest.raises(FailedCheck):
        Check(model, 0).require(values, "test")


def two_sets(top, call):
    text = "".join(f"var set of 1..{top}: {x} :: output_var;" for x in "st") + "var bool: b :: output_var;"
    text += "constraint set_subset(s,1..2); constraint set_subset(t,1..2);"
    return f"{text}\nconstraint {call}; solve satisfy;"


@pytest.fixture
def forgotten_order(monkeypatch):
    monkeypatch.setattr(SetConstraints, "less", lambda *_: None)


@pytest.mark.parametrize("top", [2, 9000])
@pytest.mark.parametrize("call", ["set_lt(s,t)", "set_le_reif(s,t,b)", "set_le_imp(s,t,b)"])
def test_a_fault_in_the_lowering_is_caught(forgotten_order, top, call):
    with pytest.raises(FailedCheck, match=f"breaks {call.partition('(')[0]} at <text>:2"):
        run(two_sets(top, call), "-a")


def test_a_fault_in_the_bulk_lowering_is_caught(monkeypatch):
    monkeypatch.setitem(bulk._GATES, b"set_union", bulk._GATES[b"set_intersect"])
    with pytest.raises(FailedCheck, match="breaks set_union at <text>:2"):
        run(two_sets(2, "set_union(s,t,t)"), "-a")


def test_the_check_follows_a_model_that_is_extended_or_pickled(forgotten_order, tmp_path):
    (path := tmp_path / "sets.fzn").write_text(two_sets(2, "set_lt(s,s)"))
    extended = tauten_flatzinc.read(path)
    extended.add(extended.integer(0, 3) >= 1)
    with pytest.raises(FailedCheck, match=r"breaks set_lt at .*sets\.fzn:2"):
        extended.solve()
    model = pickle.loads(pickle.dumps(translate(read_bytes(path.read_bytes()))))
    model.blocks = []
    with pytest.raises(FailedCheck, match="breaks a constraint of kind sets"):
        Check(model, 0).require(model.lower[None], "test")


def test_a_relaxation_is_not_held_to_the_set_constraints_that_it_drops():
    text = "var int: x :: output_var; var set of 1..2: s; var bool: b; constraint set_in_reif(x,s,b);"
    printed = run(text + "constraint bool_eq(b,true); constraint int_le(3,x); solve satisfy;")
    assert printed.solutions == []


@pytest.mark.parametrize(
    ("text", "members"),
    [
        ("1..infinity", [1, 2, 3]),
        ("-infinity..0", [-1, 0]),
        ("-infinity..infinity", [-1, 0, 1, 2, 3]),
        ("-infinity..-1 union {} union {1} union 3..infinity", [-1, 1, 3]),
    ],
)
def test_a_constant_set_may_have_an_infinite_end(text, members):
    printed = run(f"var -1..3: x :: output_var; constraint set_in(x,{text}); solve satisfy;", "-a")
    assert sorted(printed.values("x")) == members


def test_a_wide_set_with_few_members_has_few_variables():
    text = (
        "var set of 1..1000000000: s :: output_var; var set of 1..1000000000: t :: output_var;"
        "constraint set_card(t,3); constraint set_subset(s,t); constraint set_in(77,s);"
        "constraint set_in(999999999,t); constraint set_ne(s,t); solve satisfy;"
    )
    assert [len(layout.variables) for layout in set_layouts(read_bytes(text.encode())).values()] == [3, 3]
    s, t = map(read_set, run(text).solutions[0].values())
    assert {77} <= s < t and len(t) == 3 and 999999999 in t


@pytest.mark.parametrize("top", [9, 9000])
@pytest.mark.parametrize(
    ("choice", "ends"), [("indomain_min", 1), ("indomain_max", 0), ("outdomain_min", 0), ("outdomain_max", 1)]
)
def test_set_search_takes_elements_in_or_leaves_them_out(top, choice, ends):
    text = f"var set of 1..{top}: s :: output_var; constraint set_card(s,2);"
    printed = run(text + f"solve :: set_search([s],input_order,{choice},complete) satisfy;")
    assert read_set(printed.solutions[0]["s"]) == ({1, 2} if ends else {top - 1, top})


@pytest.mark.parametrize(("choice", "winner"), [("input_order", "s"), ("first_fail", "t"), ("largest", "s")])
def test_set_search_chooses_among_the_sets(choice, winner):
    text = "var set of 1..3: s :: output_var; var set of 1..2: t :: output_var;"
    text += "constraint set_intersect(s,t,{});"
    printed = run(text + f"solve :: set_search([s,t],{choice},indomain_min,complete) satisfy;")
    assert 1 in read_set(printed.solutions[0][winner])


@pytest.mark.parametrize("top", [9, 9000])
def test_a_warm_start_on_a_set_is_the_first_solution(top):
    text = f"var set of 1..{top}: s :: output_var; var 0..3: n; constraint set_card(s,n);"
    assert run(text + "solve :: warm_start([s],[{2,5}]) satisfy;").solutions == [{"s": "{2,5}"}]


def test_aliases_arrays_and_json():
    text = "var set of 1..3: s; var set of 2..4: t = s;"
    text += "array[1..2] of var set of 1..2: a :: output_array([1..2]) = [t,{1}];"
    assert {each["a"] for each in run(text + "solve satisfy;", "-a").solutions} == {
        "array1d(1..2, [{}, 1..1])",
        "array1d(1..2, [{2}, 1..1])",
    }
    json = """{"variables": {"s": {"type": "set of int", "domain": [[1, 1], [5, 5]]}}, "output": ["s"],
        "constraints": [{"id": "set_card", "args": ["s", 2]}], "solve": {"method": "satisfy"}}"""
    assert run(json).solutions == [{"s": "{1,5}"}]
