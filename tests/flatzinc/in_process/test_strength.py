"""What each level and global prunes at the root, through `--root-domains`, and when the strong levels run."""

import itertools
import json
import random

import pytest

from tauten_flatzinc._run import run_text
from tests.flatzinc.in_process.printed import COMPLETE, UNSATISFIABLE, run

PLAIN = ("--presolve", "off")


def model(domains, *constraints):
    lines = [f"var {domain}: {name} :: output_var;" for name, domain in domains.items()]
    return "".join([*lines, *(f"constraint {constraint};" for constraint in constraints), "solve satisfy;"])


def root(text, *flags):
    return json.loads(run_text(text.encode(), ["--root-domains", *flags]))


def test_root_domains_lists_ranges_for_scalars_and_arrays():
    text = """var 1..9: x :: output_var; var {0,7000,7001,9000000}: wide; var bool: b;
        array [1..3] of var int: all :: output_array([1..3]) = [wide, 4, b];
        constraint int_ne(x,5); constraint int_ne(x,9); solve satisfy;"""
    wide = [[0, 0], [7000, 7001], [9000000, 9000000]]
    assert root(text) == {"x": [[1, 4], [6, 8]], "all": [wide, [[4, 4]], [[0, 1]]]}
    assert root(model({"x": "1..2"}, "int_lt(x,1)")) is None


TRIANGLE = model({"x": "{1,3,5}", "y": "{1,5}", "z": "{1,5}"}, "int_ne(x,y)", "int_ne(x,z)", "int_ne(y,z)")


@pytest.mark.parametrize(
    "flags", [("--binary", "maxrpc3"), ("--binary", "lmaxrpc3rm"), ("--singleton", "root")]
)
def test_a_named_level_reaches_disequalities_without_presolve(flags):
    assert root(TRIANGLE, *PLAIN)["x"] == [[1, 1], [3, 3], [5, 5]]
    assert root(TRIANGLE, *PLAIN, *flags)["x"] == [[3, 3]]


def test_presolve_folds_definitions_so_that_a_level_sees_one_relation():
    """|x - y| > 2 over 1..4, as MiniZinc flattens it."""
    text = "var -3..3: d :: var_is_introduced; var 3..3: far :: var_is_introduced;"
    text += model({"x": "1..4", "y": "1..4"}, "int_lin_eq([1,-1,-1],[x,y,d],0)", "int_abs(d,far)")
    assert root(text, *PLAIN)["x"] == [[1, 4]]
    assert root(text, "--singleton", "off")["x"] == [[1, 1], [4, 4]]


def test_sums_that_share_terms_are_refuted_without_search():
    text = model(
        dict.fromkeys("abcd", "0..1000"),
        "int_lin_le([-1,-1,-1],[a,b,c],-900)",
        "int_lin_le([1,1,1,1],[a,b,c,d],899)",
    )
    assert root(text, *PLAIN, "--linear", "bc") is not None
    assert root(text, *PLAIN, "--linear", "pwbc") is None
    assert root(text, "--singleton", "off") is None


def test_all_different_with_the_domain_annotation_keeps_exactly_the_values_of_solutions():
    for seed in range(60):
        chance = random.Random(seed)
        domains = {name: chance.sample(range(6), chance.randint(2, 4)) for name in "abcde"}
        solutions = [row for row in itertools.product(*domains.values()) if len(set(row)) == len(row)]
        declared = {name: str(set(values)) for name, values in domains.items()}
        found = root(model(declared, "fzn_all_different_int([a,b,c,d,e]) :: domain"), *PLAIN)
        left = found and [{v for low, high in found[name] for v in range(low, high + 1)} for name in domains]
        assert left == ([set(column) for column in zip(*solutions, strict=True)] or None)


def test_edge_finding_puts_a_task_after_two_that_fill_its_window():
    text = model({"a": "1..5", "b": "1..5", "c": "0..20"}, "tauten_disjunctive([a,b,c],[3,3,3])")
    assert root(text, *PLAIN)["c"] == [[7, 20]]


def test_time_tabling_moves_a_task_past_a_compulsory_part():
    text = model({"a": "1..2", "b": "1..2", "c": "0..20"}, "tauten_cumulative([a,b,c],[4,4,3],[1,1,1],2)")
    assert root(text, *PLAIN)["c"] == [[5, 20]]


def test_a_circuit_needs_one_connected_graph():
    halves = dict.fromkeys("abc", "1..3") | dict.fromkeys("def", "4..6")
    assert root(model(halves, "tauten_circuit([a,b,c,d,e,f],1)"), *PLAIN) is None


def test_a_negative_table_too_large_to_complement_still_prunes():
    wide = dict.fromkeys("xyz", "1..100")
    text = model(
        wide, "int_le(y,2)", "int_le(z,1)", "tauten_negative_table_int([x,y,z],[7,1,1, 7,2,1, 8,1,1])"
    )
    text = text.replace("int_le(y,2)", "int_max(y,2,2)").replace("int_le(z,1)", "int_max(z,1,1)")
    assert root(text, *PLAIN)["x"] == [[1, 6], [8, 100]]


def test_a_cycle_of_differences_over_huge_domains_is_refuted_at_once():
    text = model(dict.fromkeys("xyz", f"0..{10**15}"), "int_lt(x,y)", "int_le(y,z)", "int_le(z,x)")
    assert run(text, "-t", "20000").status == UNSATISFIABLE


@pytest.mark.parametrize("learning", ["on", "off"])
@pytest.mark.parametrize(
    ("link", "is_feasible"),
    [
        (["int_lin_le([1,1,-1],[y,d,z],0)"], lambda d, e: d + e <= 0),
        (["int_lin_eq([1,1,-1],[y,d,z],0)"], lambda d, e: d + e <= 0),
        (["int_lin_le([2,1,-1],[y,d,w],0)", "int_lin_le([1,-2],[w,z],0)"], lambda d, e: d + 2 * e <= 0),
        (["int_lin_le([1,1,-1],[y,d,w],0)", "int_max(w,5,z)"], lambda d, e: d + e <= 0),
        (["int_lin_le([1,1,-1],[y,d,w],0)", "array_var_int_element(i,[w,w],z)"], lambda d, e: d + e <= 0),
        (["int_lin_le([1,1,-1],[y,d,w],0)", "int_eq_reif(w,z,true)"], lambda d, e: d + e <= 0),
        (["int_lin_le([1,1,-1],[y,d,w],0)", "tauten_lex_less([1,w],[1,z])"], lambda d, e: d + e < 0),
        (["int_lin_le([1,1,-1],[y,d,w],0)", "tauten_lex_lesseq([w,i],[z,2])"], lambda d, e: d + e <= 0),
        (["int_lin_le([1,1,-1],[y,d,w],0)", "tauten_arg_max([w,z],1,2)"], lambda d, e: d + e < 0),
        (["int_lin_le([1,1,-1],[y,d,w],0)", "tauten_arg_min([w,z],1,1)"], lambda d, e: d + e <= 0),
    ],
)
def test_a_cycle_through_longer_sums_is_refuted_at_once_and_no_other(learning, link, is_feasible):
    """z is at least y + d, or y + d / 2, and y at least z + e."""
    text = "".join(f"var 0..{10**15}: {name};" for name in "wyz") + "var 1..2: i;"
    text += model({"d": "-2..3", "e": "-1..1"}, *link, "int_lin_le([1,1,-1],[z,e,y],0)")
    text = text.replace("solve", "solve :: int_search([i,d,e],input_order,indomain_max,complete)")
    printed = run(text, "-a", "-t", "20000", "--learning", learning, *PLAIN)
    expected = [(d, e) for d in range(-2, 4) for e in (-1, 0, 1) if is_feasible(d, e)]
    assert sorted(zip(printed.values("d"), printed.values("e"), strict=True)) == expected
    assert printed.status == COMPLETE


def test_energy_pushes_a_task_past_a_window_that_time_tabling_leaves_open():
    """Four tasks of energy 2 fill 0..4 at capacity 2, and none has a compulsory part."""
    domains = dict.fromkeys("abcd", "0..2") | {"late": "0..9"}
    text = model(domains, "tauten_cumulative([a,b,c,d,late],[2,2,2,2,3],[1,1,1,1,1],2)")
    assert root(text, *PLAIN)["late"] == [[4, 9]]


def test_a_load_is_a_sum_that_its_items_can_make():
    domains = dict.fromkeys("abc", "1..2") | {"first": "1..13", "second": "0..20"}
    text = model(domains, "tauten_bin_packing_load([first,second],1,[a,b,c],[4,5,6])")
    assert root(text, *PLAIN)["first"] == [[4, 11]]


def test_disjoint_domains_use_up_the_count_of_values():
    text = model({"a": "{1,3}", "b": "{2,5}", "c": "1..6"}, "tauten_nvalue(2,[a,b,c])")
    assert root(text, *PLAIN)["c"] == [[1, 3], [5, 5]]


@pytest.fixture(scope="module")
def random_tables():
    chance = random.Random(1)
    names = [f"x{i}" for i in range(11)]
    rows = list(itertools.product(range(6), repeat=3))
    tables = []
    for _ in range(40):
        values = [value for row in chance.sample(rows, 132) for value in row]
        tables.append(f"tauten_table_int([{','.join(chance.sample(names, 3))}],{values})")
    return model(dict.fromkeys(names, "0..5"), *tables)


def counts(text, *flags):
    fixed = ("-a", "-s", *PLAIN, "--learning", "off", "--var-order", "dom/ddeg", "--eliminate", "off")
    return {name: float(value) for name, value in run(text, *fixed, *flags).statistics.items()}


@pytest.mark.parametrize("policy", ["dwo", "del", "dwo-var", "del-var", "left", "right", "auto"])
def test_an_adaptive_policy_lies_between_the_weak_level_and_the_strong(random_tables, policy):
    weak = counts(random_tables, "--tables", "ct")
    strong = counts(random_tables, "--tables", "maxrpwc", "--adapt", "off")
    adaptive = counts(random_tables, "--tables", "maxrpwc", "--adapt", policy)
    assert weak["strongRevisions"] == weak["strongPrunings"] == 0
    assert strong["nodes"] < adaptive["nodes"] < weak["nodes"]
    assert adaptive["strongPrunings"] > 0
    assert adaptive["strongRevisions"] / adaptive["nodes"] < strong["strongRevisions"] / strong["nodes"]


def test_branching_schemes():
    """Once x = 1 is refuted, y has fewer values than x, and only d-way branching stays with x."""
    table = [v for x in range(1, 5) for y in range(1, 6) if x == 1 or y < 3 for v in (x, y)]
    text = model({"x": "1..4", "y": "1..5"}, f"tauten_table_int([x,y],{table})")
    flags = ("-a", "-s", "--learning", "off", "--var-order", "dom", "--branching")
    assert run(text, *flags, "2-way").values("x")[5:] == [2, 3, 4, 2, 3, 4]
    assert run(text, *flags, "d-way").values("x")[5:] == [2, 2, 3, 3, 4, 4]
    assert run(model({"x": "1..16"}), *flags, "split").statistics["peakDepth"] == "4"


def test_a_variable_repeated_in_all_different_is_seen_without_search():
    domains = {"x": "-1..5000", "y": "0..3"}
    assert root(model(domains, "tauten_all_different_except([x,y,x],{-1,1})"), *PLAIN)["x"] == [
        [-1, -1],
        [1, 1],
    ]
    assert root(model(domains, "fzn_all_different_int([x,y,x])"), *PLAIN) is None


@pytest.mark.parametrize(("tables", "propagators"), [("ct", 4), ("str2", 3)])
def test_str2_takes_binary_tables_too(tables, propagators):
    """Bit matrices have a propagator for each variable, and STR2 one for each table."""
    text = "".join(f"var 1..3: x{i} :: output_var;" for i in range(4))
    text += "".join(f"constraint tauten_table_int([x{i},x{i + 1}],[1,2,2,3,3,1]);" for i in range(3))
    printed = run(text + "solve satisfy;", "-a", "-s", "--tables", tables)
    assert (sorted(printed.values("x3")), printed.statistics["propagators"]) == ([1, 2, 3], str(propagators))
