"""`tauten inspect --conflict` and the cores of `assume`. Minimality is checked by brute force."""

import itertools
import json
import operator
import random
import re

import pytest

from tauten._insight.conflicts import Shrinking, Verdict
from tauten._model.deadline import Deadline
from tauten_flatzinc._inspection.compiler import Compiler
from tauten_flatzinc._inspection.inputs import Inputs
from tauten_flatzinc._inspection.items import Sources
from tauten_flatzinc._inspection.loops import Loops
from tauten_flatzinc._run import run_text
from tauten_flatzinc._tauten_command import main

COMPARISONS = {"int_lt": operator.lt, "int_ne": operator.ne, "int_eq": operator.eq, "int_le": operator.le}
DECLARATIONS = "".join(f"var 1..3: x{i} :: output_var; " for i in range(4))


def random_comparisons(seed, count):
    generator = random.Random(seed)
    return [(generator.choice(list(COMPARISONS)), *generator.sample(range(4), 2)) for _ in range(count)]


def solutions(comparisons):
    rows = itertools.product(range(1, 4), repeat=4)
    return [x for x in rows if all(COMPARISONS[name](x[a], x[b]) for name, a, b in comparisons)]


def assert_minimal(members, holds):
    assert not holds(members)
    assert all(holds(members[:place] + members[place + 1 :]) for place in range(len(members)))


@pytest.fixture
def conflict(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(files, *flags, code=0):
        for name, text in files.items():
            (tmp_path / name).parent.mkdir(exist_ok=True)
            (tmp_path / name).write_text(text, encoding="utf-8")
        assert main(["inspect", *(name for name in files if "/" not in name), "--conflict", *flags]) == code
        return capsys.readouterr().out

    return run


@pytest.mark.parametrize("seed", range(8))
def test_flatzinc_conflicts_are_minimal(conflict, seed):
    given = random_comparisons(seed, 7)
    lines = [f'constraint {name}(x{a}, x{b}) :: "c;{i}";' for i, (name, a, b) in enumerate(given)]
    text = conflict({"m.fzn": "\n".join([DECLARATIONS, *lines, "solve satisfy;"])})
    if solutions(given):
        assert "has a solution" in text
        return
    found = re.findall(r'm\.fzn:(\d+)  "c;(\d+)"', text)
    assert "is minimal" in text and all(int(line) == int(i) + 2 for line, i in found)
    assert_minimal([given[int(i)] for _, i in found], solutions)


def test_names_in_json(conflict):
    def named(name, *arguments):
        note = {"id": "mzn_constraint_name", "args": [{"string": name}]}
        return {"id": "int_lt", "args": arguments, "ann": [note]}

    model = {
        "variables": {"x": {"type": "int", "domain": [[1, 9]]}},
        "constraints": [named("low", "x", 3), named("idle", "x", 8), named("high", 5, "x")],
        "solve": {"method": "satisfy"},
    }
    assert re.findall(r'"(\w+)"', conflict({"m.fzn.json": json.dumps(model)})) == ["low", "high"]


def test_source_conflicts_include_what_the_compiler_absorbs(conflict):
    model = """include "rules/more.mzn"; int: top;
        array[1..4] of var 1..9: x; var 1..9: y;
        constraint :: "same" y = x[4];
        constraint x[1] != 7; % constraint false;
        constraint :: "rising" forall(i in 1..3)((x[i] < x[i + 1]) :: "step \\(i)");
        constraint x[2] >= 4;"""
    files = {"m.mzn": model, "rules/more.mzn": '\nconstraint :: "cap" y <= top', "d.dzn": "top = 5;"}
    text = conflict(files)
    assert re.findall(r"^  (\S+:\d+)", text, re.MULTILINE) == [
        "m.mzn:3",
        "m.mzn:5",
        "m.mzn:6",
        "rules/more.mzn:2",
    ]
    assert re.findall(r'  "(.*?)"', text) == ["same", "rising", "step 2", "step 3", "cap"]
    assert "is minimal" in text


def loop_values(text):
    return re.findall(r"^ +with (.*)", text, re.MULTILINE)


def test_loop_values_keep_their_enum_names_whichever_way_the_data_comes(conflict):
    # Only Cy is both senior and tired, and only on day 3 must a senior work.
    model = """include "rules.mzn"; enum Nurse; enum Ward; enum Kind; int: days;
        enum Shift = {Off} ++ Work(Kind); set of Nurse: Senior = {Ada, Cy};
        array[Nurse, 1..days] of var Shift: roster; array[Ward] of var 0..1: open;
        constraint forall(nurse in Senior)(forall(day in 1..days where day > 2)(roster[nurse, day] != Off))
            /\\ forall(who in index_set_1of2(roster) where who > Ada)(rests(roster[who, ..]));"""
    rules = """predicate rests(array[int] of var Shift: row) =
        forall(i in index_set(row), ward in {East}, shift in Work(Kind))
            (row[i] != shift \\/ open[ward] > 1);"""
    files = {"m.mzn": model, "lib/rules.mzn": rules, "data/n.dzn": "Nurse = {Ada, Bo, Cy};"}
    files["w.json"] = '{"Ward": [{"e": "West"}, {"e": "East"}]}'
    flags = "-I", "lib", "-d", "data/n.dzn", "-DKind={Early,Late}", "--cmdline-json-data", '{"days": 3}'
    assert sorted(loop_values(conflict(files, *flags))) == [
        "nurse = Cy, day = 3",
        "who = Cy, i = 3, ward = East, shift = Work(Early)",
        "who = Cy, i = 3, ward = East, shift = Work(Late)",
    ]


def test_passes_that_merge_variables_or_range_over_them_are_shown(conflict):
    model = """enum Town = {Ayr, Bath}; array[Town] of var 1..5: x; array[Town] of var 1..9: y;
        array[Town] of var 1..9: z; array[Town] of int: least = [1, 7];
        constraint forall(t in Town)(x[t] = y[t]) /\\ forall(t in Town, v in [z[t]])(v >= least[t])
            /\\ forall(n in 1..2)(array1d(1..2, y)[n] >= array1d(1..2, z)[n]);"""
    assert sorted(loop_values(conflict({"m.mzn": model}))) == ["n = 2", "t = Bath", "t = Bath, v = z[Bath]"]


@pytest.mark.parametrize(
    ("text", "demanded"),
    [
        ("forall(i, j in S where i < j,)(forall([p(k) | k in S]))", [("i", "j", "k")]),
        ("let {int: n = 2} in (forall(i in S)(p(i)) :: a /\\ forall(j in S)(p(j)))", [("i",), ("j",)]),
        ("forall(i in S)(b -> forall(j in S)(p(j)))", [("i",)]),
        ("a /\\ forall(i in S)(p(i)) -> b", []),
        ("not forall(i in S)(p(i))", []),
        ("forall(i in S)(p(i)) = b", []),
        ("exists(i in S)(p(i))", []),
    ],
)
def test_passes_are_left_out_only_where_that_loses_no_solution(tmp_path, text, demanded):
    (tmp_path / "m.mzn").write_text(f"constraint {text};")
    added = Loops(Sources(Inputs((tmp_path / "m.mzn",)))).insertions(only_demanded=True)
    assert [tuple(re.findall(r"show\((\w+)\)", added[place])) for place in sorted(added)] == demanded


def test_a_shared_subexpression_does_not_blame_its_first_user(conflict):
    def note(line, defines=""):
        return f':: mzn_path("m.mzn|{line}|1|{line}|9|ca|f;")' + f":: defines_var({defines})" * bool(defines)

    model = f"""var 1..9: x; var bool: free; var bool: big :: var_is_introduced;
        constraint int_lt_reif(5, x, big) {note(1, "big")}; constraint bool_clause([big, free], []) {note(1)};
        constraint bool_clause([big], []) {note(2)}; constraint int_lt(x, 3) {note(3)}; solve satisfy;"""
    assert re.findall(r"m\.mzn:(\d)", conflict({"m.fzn": model})) == ["2", "3"]


def test_items_are_found_past_strings_comments_and_lets(tmp_path):
    (tmp_path / "m.mzn").write_text(
        'string: s = "constraint \\(show("a;)" ++ ")")); \\" ;"; /* constraint ; */ int: \'constraint\';\n'
        "predicate p() = let { constraint true; } in true;\n"
        'constraint /* c */ :: "n" let { var 1..2: y; constraint y > 1 } in y < 3; % ;\n'
        "constraint my_constraint"
    )
    items = Sources(Inputs((tmp_path / "m.mzn",))).items
    found = [(item.first[0], item.name, item.text) for item in items]
    assert found == [(3, "n", "let { var 1..2: y; constraint y > 1 } in y < 3"), (4, "", "my_constraint")]


def test_what_is_not_proved_is_said(conflict, monkeypatch):
    model = {"m.fzn": "var 1..9: x;\nconstraint int_lt(x, 3);\nconstraint int_lt(5, x);\nsolve satisfy;"}
    assert "declarations alone" in conflict({"m.fzn": "var 1..0: x; constraint int_lt(x, 3); solve satisfy;"})
    verdicts = {2: Verdict.UNSATISFIABLE, 1: Verdict.UNDECIDABLE, 0: Verdict.SATISFIABLE}
    judge = "tauten_flatzinc._inspection.parts.judge_document"
    monkeypatch.setattr(judge, lambda _, constraints, *__: verdicts[len(constraints)])
    text = conflict(model)
    assert "Not proved minimal" in text and text.count("? m.fzn") == 2
    verdicts[2] = Verdict.UNFINISHED
    assert "time ran out" in conflict(model, code=3)


def test_a_long_solve_is_put_off_and_then_given_longer():
    def judge(members, most_slices):
        if {3, 17} <= set(members):
            return Verdict.UNSATISFIABLE if most_slices > 1000 or 9 in members else Verdict.UNFINISHED
        return Verdict.SATISFIABLE

    found = Shrinking(range(30), judge).run(Deadline(None))
    assert (found.members, found.unproved) == ([3, 17], [])
    assert Shrinking(range(30), judge).run(Deadline(0)).unproved == list(range(30))


@pytest.mark.parametrize("seed", range(18))
def test_cores_of_assumptions_are_minimal(seed):
    hard, *assumed = given = random_comparisons(seed, 6)
    goal = ("satisfy", "minimize x0", "maximize x0")[seed % 3]
    model = DECLARATIONS + "".join(f"var bool: b{i}; " for i in range(5))
    model += "".join(f"constraint {n}_reif(x{a}, x{b}, b{i}); " for i, (n, a, b) in enumerate(assumed))
    model += "constraint {}(x{}, x{}); ".format(*hard)
    model += f"constraint fzn_assume([b0, b1, true]); constraint fzn_assume([b2, b3, b4, b0]); solve {goal};"
    text, rows = run_text(model.encode(), ["-a"]), solutions(given)
    if rows and goal == "satisfy":
        assert text.count("----------") == len(rows) and "mzn-core" not in text
        return
    core = re.search(r"%%%mzn-core: \[(.*)\]\n", text)[1].split(", ")
    assert text.endswith("==========\n" if rows else "=====UNSATISFIABLE=====\n")
    sign = -1 if "max" in goal else 1
    best = min((sign * x[0] for x in rows), default=99)
    if rows:
        assert core.pop() == f"x0 {'<' if sign > 0 else '>'} {sign * best}"
    members = [assumed[int(name[1:])] for name in core]
    assert_minimal(members, lambda some: any(sign * x[0] < best for x in solutions([hard, *some])))


def test_a_false_assumption_is_its_own_core():
    text = run_text(b"var bool: b; constraint fzn_assume([b, false]); solve satisfy;", [])
    assert text == "%%%mzn-core: [false]\n=====UNSATISFIABLE=====\n"


def test_a_function_that_restricts_its_argument_is_part_of_the_conflict(conflict):
    lines = ["var -5.0..5.0: f; var -9.0..9.0: g;", "constraint g = ln(f);", "constraint f <= -1.0;"]
    text = conflict({"m.mzn": "\n".join([*lines, "constraint g <= 8.0;"])})
    assert re.findall(r"m\.mzn:(\d)", text) == ["2", "3"] and "The set is minimal" in text


def test_many_items_need_few_compilations(conflict, monkeypatch):
    compiled, compile_model = [], Compiler.compile
    monkeypatch.setattr(Compiler, "compile", lambda *a, **k: (compiled.append(1), compile_model(*a, **k))[1])
    chain = [f"constraint x[{i}] < x[{i + 1}];" for i in range(1, 40)]
    text = conflict(
        {"m.mzn": "\n".join(["array [1..40] of var 1..99: x;", *chain, "constraint x[20] < x[10];"])}
    )
    assert list(map(int, re.findall(r"m\.mzn:(\d+)", text))) == [*range(11, 21), 41] and len(compiled) < 10
