"""Each MiniZinc library of ours against the documented meanings, under the installed MiniZinc and under 2.10.

TAUTEN_LIBRARY_ROUNDS=20 makes a longer campaign. A further round tries each generator in each context.
"""

import json
import os
import re
import shlex
from contextlib import closing
from functools import partial
from itertools import product
from operator import eq, ge, le
from pathlib import Path

import pytest

from tauten_comparisons._fuzzing.library.cases import CONTEXTS, Case, random_case
from tauten_comparisons._fuzzing.library.catalogue import available
from tauten_comparisons._fuzzing.library.trials import LibraryTrials, compile_with
from tauten_comparisons._fuzzing.subjects import find_subject
from tauten_comparisons._judging.models import CHECKER_LIBRARY
from tauten_comparisons._running.driver import driver
from tauten_comparisons._running.solvers import find_solver
from tauten_flatzinc._registration import LIBRARY
from tests.comparisons import current_minizinc
from tests.flatzinc.in_process.printed import run

ROUNDS = int(os.environ.get("TAUTEN_LIBRARY_ROUNDS", 1))
# The references leave the other constraints to the standard library.
GENERATORS = {
    "tauten": "",
    "ref-cpsat": "^(all_different|(sub)?circuit|clause|inverse|nvalue|bin_packing(_capa)?)$"
    "|^(arg_m.._int|cumulative|diffn|disjunctive(_strict|$)|lex_)|^global_cardinality(_low_up)?$"
    "|^(value_precede|seq_precede_chain)$"
    "|^(max|min|regular|regular_set|table_bool|table_int|sets)$",
    "ref-sat": "^all_different$|^bin_packing_.*_opt|^global_cardinality(_low_up_closed)?$|^mdd$"
    "|precede(_chain)?(_opt)?$|^regular(_set)?$|sets|^table_(bool|int)"
    "|^((sub)?circuit|cost_mdd|dag|mdd_nondet|seq_precede_chain_set|sliding_sum)$",
}
ONLY_OURS_REIFIES = ("cost_mdd", "dag", "seq_precede_chain_set")
# These steer the search, so their solutions are not those of a meaning.
BEYOND_FUZZING = "on_restart"
ONLY_RECENT = r"assume|bin_packing.*opt|count_eq_set|cumulatives|fzn_increasing|half_reified|2\.7\.1"


def known(constraint, meaning, **domains):
    """Variables are written $x. None in a domain makes the variable optional."""
    suffix = re.sub(r"\W", "", constraint)
    items, shown = "", []
    for name, values in domains.items():
        listed = ", ".join(str(value) for value in values if value is not None)
        items += f"var {'opt' * (None in values)} {{{listed}}}: ${name};\n"
        shown.append(f"({name}_{suffix} default 99)" if None in values else f"{name}_{suffix}")
    items = re.sub(r"\$(\w)", rf"\1_{suffix}", f"{items}constraint {constraint};\n")
    rows = (row for row in product(*domains.values()) if meaning(*row))
    return Case(
        "globals.mzn", items, shown, frozenset(tuple(99 if x is None else x for x in row) for row in rows)
    )


def in_each_context(constraint, meaning, **domains):
    """At the root, and with a further variable for its truth."""
    yield known(constraint, meaning, **domains)
    for arrow, agrees in ("<->", eq), ("->", le):
        yield known(
            f"$t = {len(arrow)} {arrow} {constraint}",
            lambda t, *row, arrow=arrow, agrees=agrees: agrees(t == len(arrow), meaning(*row)),
            t=[0, len(arrow)],
            **domains,
        )


def spans(start, duration, starts, durations, most=9):
    tasks = [(s, s + d) for s, d in zip(starts, durations, strict=True) if s is not None]
    if start is None or not tasks:
        return start is None and not tasks and duration == 0
    begins, ends = zip(*tasks, strict=True)
    return len(tasks) <= most and (start, start + duration) == (min(begins), max(ends))


def spanning_examples(name, most):
    holds = partial(spans, most=most)
    # MiniZinc stores an absent value as 0, and differently if 0 is in the domain.
    for letter, times in zip(
        "uvwz", ([None, -1, 0, 1], [None, 1, 2], [None, -3, -2], [-1, 0, 2]), strict=True
    ):
        yield from in_each_context(
            f"{name}(${letter}, $d, array1d(0..1, [$x, $y]), array1d(0..1, [$e, 2]))",
            lambda s, d, x, y, e: holds(s, d, [x, y], [e, 2]),
            **{letter: times},
            d=range(-1, 4),
            x=times,
            y=times if None in times or most > 1 else [None, 0],
            e=[-1, 0, 3],
        )
    for starts, durations, listed in (
        ("[]", "[]", lambda x: ([], [])),
        ("[<>, $x]", "[1, 2]", lambda x: ([None, x], [1, 2])),
        ("[$x]", "[1]", lambda x: ([x], [1])),
    ):
        yield from in_each_context(
            f"{name}($s, $d, {starts}, {durations})",
            lambda s, d, x, listed=listed: holds(s, d, *listed(x)),
            s=[None, 0, 1],
            d=range(3),
            x=range(2),
        )
    yield from in_each_context(
        f"{name}(<>, $d, [$x], [1])", lambda d, x: holds(None, d, [x], [1]), d=range(2), x=[None, 0]
    )


def fits_machines(starts, durations, demands, machines, bounds, compare):
    tasks = [task for task in zip(starts, durations, demands, machines, strict=True) if task[0] is not None]
    loads = (
        ([r for s, d, r, m in tasks if m == machine and s <= time < s + d], bound)
        for machine, bound in enumerate(bounds)
        for time in range(-2, 6)
    )
    return all(compare(sum(running), bound) for running, bound in loads if running)


def machine_examples():
    for side, compare, letter, demands, starts in (
        ("upper", le, "r", range(3), [-1, 1]),
        ("upper", le, "o", [0, 2], [None, 1]),
        ("upper", le, "q", [-1, 2], [-1, 1]),
        ("lower", ge, "r", [0, 2], [-1, 1]),
    ):
        yield from in_each_context(
            f"cumulatives([$x, 0, 1], [$d, 2, 1], [${letter}, 1, 1], [$m, $n, 0],"
            f" {side}_bound: array1d(0..2, [2, $b, -1]))",
            lambda x, d, r, m, n, b, compare=compare: fits_machines(
                [x, 0, 1], [d, 2, 1], [r, 1, 1], [m, n, 0], [2, b, -1], compare
            ),
            x=starts,
            d=[0, 2],
            **{letter: demands},
            m=range(3),
            n=range(2),
            b=[-1, 0, 2],
        )


EXAMPLES = [
    known(
        "not regular([$x, $y], 1, 2, [|1, 1|], 1, {1})",
        lambda x, y: not {x, y} <= {1, 2},
        x=range(4),
        y=range(4),
    ),
    known(
        "not regular([$x], 1, 0..1, array2d(1..1, 0..1, [1, 0]), 1, {1})", lambda x: x != 0, x=range(-1, 4)
    ),
    known(
        "disjunctive_strict([$x, $y], [$d, 2])",
        lambda x, y, d: d >= 0 and (None in (x, y) or x + d <= y or y + 2 <= x),
        x=[None, 0, 1, 2],
        y=[None, 0, 1],
        d=range(-5, 3),
    ),
    known("disjunctive([$x, <>, 1], [1, $d, 1])", lambda x, d: x != 1, x=[None, 0, 1], d=range(2)),
    known("cumulative([$x, <>, 1], [1, 2, 1], [1, 1, 1], 1)", lambda x: x != 1, x=[None, 0, 1]),
    known(
        "not table(array1d(0..1, [$x, $y]), array2d(1..1, 0..1, [0, 1]))",
        lambda x, y: (x, y) != (0, 1),
        x=range(2),
        y=range(2),
    ),
    known("not table([$x, $y], [|0, 9000|])", lambda x, y: (x, y) != (0, 9000), x=[0, 9000], y=[0, 9000]),
    known(
        "not mdd(array1d(3..4, [$x, $y]), 2, [1, 2], 2, [1, 2], [{0}, {1}], [2, 0])",
        lambda x, y: (x, y) != (0, 1),
        x=range(2),
        y=range(2),
    ),
    known("mdd(array1d(3..3, [$x]), 1, [1], 1, [1], [{0, 2}], [0])", lambda x: x != 1, x=range(3)),
    known(
        "mdd_nondet(array1d(3..4, [$x, $y]), 3, [1, 2, 2], 4, [1, 1, 2, 3],"
        " [{0}, 0..1, {0}, {1}], [2, 3, 0, 0])",
        lambda x, y: (x, y) != (1, 0),
        x=range(2),
        y=range(2),
    ),
    known("dag([1], [2], [$x = 1, true], [$y = 1])", lambda x, y: x >= y, x=range(2), y=range(2)),
    known("table([$x, $y], [|0, 1|1, 0|])", lambda x, y: x != y, x=range(2), y=range(2)),
    known("value_precede(1, 0, [$x])", lambda x: True, x=[None, 1, 2]),
    known("value_precede_chain([0, 1], [$x, $y])", lambda x, y: 1 not in (x, y), x=[None, 1], y=[None, 1]),
    known("bin_packing(1, [$x, $y], [1, 0])", lambda x, y: True, x=range(2), y=range(2)),
    known("global_cardinality([$x, $y], [0, 1], [0, 0], [2, 2])", lambda x, y: True, x=range(3), y=range(3)),
    known("cumulative([$x], [0], [$y], 1)", lambda x, y: True, x=[None, 0], y=range(3)),
    known(
        "let { var set of 0..1: s; var set of 1..2: t } in s = 0..$x /\\ t = 1..$y /\\ card(s symdiff t) = 2",
        lambda x, y: (x, y) in ((0, 1), (1, 2)),
        x=range(2),
        y=range(1, 3),
    ),
    known("global_cardinality([$x], [1, 1], [$y, $y])", lambda x, y: x == y, x=range(2), y=range(2)),
]
OWN_EXAMPLES = [
    *spanning_examples("span", most=2),
    *spanning_examples("alternative", most=1),
    known("pow($x, 3) = $y", lambda x, y: x**3 == y, x=range(-2, 3), y=[-8, 0, 1, 2]),
    known(
        "not regular_nfa([$x, $y], 2, 0..1, array2d(1..2, 0..1, [1..2, {}, {}, {2}]), 1, {2})",
        lambda x, y: x != 0 or y > 1,
        x=range(2),
        y=range(3),
    ),
    known(
        "diffn_nonstrict([0, $x, $y], [0, 0, 0], [2, 1, $d], [1, 1, 1])",
        lambda x, y, d: x > 1 and (d == 0 or y not in (0, 1, x)),
        x=range(4),
        y=range(4),
        d=range(2),
    ),
    known(
        "let { var set of 1..2: s; var set of 2..3: t } in s = 1..$x /\\ t = $y..3 /\\ "
        "$d = card(set_union(s, t)) + 4 * card(set_intersect(s, t)) + 16 * card(set_diff(s, t))",
        lambda x, y, d: (
            d == len((s := {*range(1, x + 1)}) | (t := {*range(y, 4)})) + 4 * len(s & t) + 16 * len(s - t)
        ),
        x=range(3),
        y=range(2, 5),
        d=range(40),
    ),
    known(
        "let { var set of {1, 3}: s } in $x = sum(v in 1..3)(v * set2bools(s)[v]) /\\ "
        "$y = sum(setarray2bools([s, {5, 7}, s])) + sum(set2bools(s, 2..4))",
        lambda x, y: (x, y) in ((0, 2), (1, 4), (3, 5), (4, 7)),
        x=range(5),
        y=range(8),
    ),
    known(
        "alldifferent_except([$x, $y], 1..infinity)", lambda x, y: x != y or x >= 1, x=range(3), y=range(3)
    ),
    known(
        "not alldifferent_except([$x, $y], -infinity..0 union 2..infinity)",
        lambda x, y: x == y == 1,
        x=range(3),
        y=range(3),
    ),
    known("among($y, [$x], -infinity..1)", lambda x, y: y == (x <= 1), x=range(3), y=range(3)),
    known(
        "let { var set of -1..1: s } in s = $x..1 /\\ $y = card(s intersect (-infinity..0))",
        lambda x, y: y == 1 - x,
        x=range(-1, 2),
        y=range(3),
    ),
    *(
        known(
            f"{sign} {name}([$x, $y], 2, [1, 2], 2, [1, 2], [1..infinity, -infinity..0], {rest})",
            lambda x, y, sign=sign: (x >= 1 and y <= 0) != bool(sign),
            x=range(3),
            y=range(-1, 2),
        )
        for name, rest in (("mdd", "[2, 0]"), ("mdd_nondet", "[2, 0]"), ("cost_mdd", "[1, 2], [2, 0], 3"))
        for sign in ("", "not")
    ),
]
OWN_RECENT_EXAMPLES = [
    *machine_examples(),
    known(
        "(not forall([$x != 0, $x = $y])) + ($y = 1) <= 0", lambda x, y: x == y == 2, x=range(3), y=range(3)
    ),
    known(
        "not (($x != 0) + ($x < $y) + ($y = 0) >= 2)",
        lambda x, y: x == 0 or 0 < y <= x,
        x=range(3),
        y=range(3),
    ),
    known(
        "not increasing([$x, $y, $d])",
        lambda *xs: (present := [x for x in xs if x is not None]) != sorted(present),
        x=[None, -1, 1],
        y=[None, -2, 1],
        d=[None, -1, 2],
    ),
    known(
        "clause([not not forall([$x = 1, $y = 1])], [$d = 1])",
        lambda x, y, d: x * y >= d,
        x=range(2),
        y=range(2),
        d=range(2),
    ),
]
RECENT_EXAMPLES = [
    known("bin_packing_capa([1, 1], [$x], [1])", lambda x: x != 3, x=[None, 1, 2, 3]),
    known(
        "bin_packing_load([$y], [$x], [1])",
        lambda x, y: (x, y) in ((None, 0), (1, 1)),
        x=[None, 1, 2],
        y=range(2),
    ),
]


def liveliness(case):
    """Whether the last variable, which in an equivalence is its truth, is left open; and their number."""
    return [len(set(column)) > 1 for column in zip(*case.solutions, strict=True)][-1:], len(case.shown)


def short_round(names, draw, shift):
    """Each generator at the root and in an equivalence, which between them reach every file, and once more.

    The first two are the liveliest of a few draws, since a trivial case may leave nothing to post.
    """
    size, cases = len(names) * len(CONTEXTS), []
    for k in range(len(names)):
        root, equivalence, other = (
            context * len(names) + k for context in (0, 2, [1, 3, 4, 5][(k + shift) % 4])
        )
        cases += [
            max((draw(seed + turn * size) for turn in range(2, 6)), key=liveliness)
            for seed in (root, equivalence)
        ]
        cases.append(draw(other))
    # A case without solutions needs a compilation of its own, so only the longer campaign has any.
    return [case for case in cases if case.solutions]


@pytest.fixture(scope="module")
def campaign(tmp_path_factory):
    """Gives the trials of a solver's cases, and the FlatZinc, which names the files that it came from."""
    scratch = tmp_path_factory.mktemp("solvers")
    started = []

    def campaign(label, is_current):
        solver = find_solver(label, scratch)
        version, compiler = (
            driver().parsed_version,
            partial(compile_with, [*solver.selection, "--keep-paths"]),
        )
        if is_current:
            if reason := current_minizinc.why_unavailable():
                pytest.skip(reason)
            started[:] = started or [current_minizinc.CurrentMiniZinc()]
            version = current_minizinc.VERSION
            compiler = partial(started[0].compile_with, solver.library, ["--keep-paths"])
        flatzinc = []

        def recording(model, is_standard):
            flatzinc.append(compiler(model, is_standard))
            return flatzinc[-1]

        names = [name for name in available(version, label == "tauten") if re.search(GENERATORS[label], name)]
        draw = partial(random_case, names=names, only_at_root=() if label == "tauten" else ONLY_OURS_REIFIES)
        size = len(names) * len(CONTEXTS)
        batches = [short_round(names, draw, shift=is_current)]
        batches += [[draw(turn * size + k) for k in range(size)] for turn in range(ROUNDS - 1)]
        is_recent = version >= current_minizinc.VERSION
        batches[0] += EXAMPLES + RECENT_EXAMPLES * is_recent
        if label == "tauten":
            batches[0] += OWN_EXAMPLES + OWN_RECENT_EXAMPLES * is_recent
        with closing(LibraryTrials(find_subject(label, scratch), recording, seconds=60)) as trials:
            ran = [(cases[k], trial) for cases in batches for k, trial in trials.run(dict(enumerate(cases)))]
        return ran, "".join(flatzinc)

    yield campaign
    for process in started:
        process.close()


def unreached(library, flatzinc):
    files = set(re.findall(r"([\w.-]+\.mzn)\|", flatzinc))
    posted = set(re.findall(r"^constraint (\w+)\(", flatzinc, re.MULTILINE))

    def is_reached(file):
        text = re.sub("%.*", "", file.read_text())
        defined = re.findall(r"^predicate (\w+)", text, re.MULTILINE)
        if file.name in files or posted & set(defined):
            return True
        if "function" in text:
            return any(file.name in user.read_text() for user in own if user.name in files)
        if defined or not text.strip():
            return not defined
        # It only includes a file, or hides the standard one of a reified form.
        included = re.findall(r'include "(\w+\.mzn)"', text) or [file.name.replace("_reif", "")]
        return set(included) <= files

    own = [file for file in library.rglob("*.mzn") if CHECKER_LIBRARY.parent.name not in file.read_text()]
    return sorted(file.name for file in own if not is_reached(file))


@pytest.mark.parametrize("is_current", [False, True], ids=["installed", "2.10"])
@pytest.mark.parametrize("label", GENERATORS)
def test_a_library_has_the_documented_solutions_and_every_file_is_tried(
    campaign, tmp_path, label, is_current
):
    ran, flatzinc = campaign(label, is_current)
    assert [(case.items, trial) for case, trial in ran if trial.ending in ("failed", "undecided")] == []
    assert sum(trial.ending == "agreed" for _, trial in ran) >= 0.95 * len(ran)
    examples = EXAMPLES + RECENT_EXAMPLES + OWN_EXAMPLES + OWN_RECENT_EXAMPLES
    assert all(trial.ending == "agreed" for case, trial in ran if case in examples)
    libraries = [find_solver(label, tmp_path).library, *[CHECKER_LIBRARY] * (label == "ref-sat")]
    untried = [name for library in libraries for name in unreached(library, flatzinc)]
    excused = BEYOND_FUZZING if is_current else f"{BEYOND_FUZZING}|{ONLY_RECENT}"
    assert [name for name in untried if not re.search(excused, name)] == []


@pytest.mark.parametrize(
    ("heading", "flags"), [('include "globals.mzn";', []), ("", ["--no-half-reifications"])]
)
def test_the_wrong_clauses_of_an_earlier_minizinc_are_avoided(heading, flags):
    if reason := current_minizinc.why_unavailable(current_minizinc.EARLIER_PACKAGE):
        pytest.skip(reason)
    model = "var 0..2: u; var 0..2: v; constraint (not forall([u != 0, u = v])) + (v = 1) <= 0;"
    with closing(current_minizinc.CurrentMiniZinc(current_minizinc.EARLIER_PACKAGE)) as compiler:
        flatzinc = compiler.compile_with(LIBRARY, flags, heading + model, False)
    assert run(flatzinc, "-a").solutions == [{"u": "2", "v": "2"}]


@pytest.mark.parametrize("package", [current_minizinc.PACKAGE, current_minizinc.EARLIER_PACKAGE])
def test_cumulatives_is_one_cumulative_for_each_machine(package):
    if reason := current_minizinc.why_unavailable(package):
        pytest.skip(reason)
    model = """include "globals.mzn"; array[1..3] of var 0..9: s; array[1..3] of var 1..2: m;
        constraint cumulatives(s, [2, 3, 4], [1, 2, 1], m, [2, 3], true);"""
    with closing(current_minizinc.CurrentMiniZinc(package)) as compiler:
        flatzinc = compiler.compile_with(LIBRARY, [], model, False)
    assert flatzinc.count("constraint tauten_cumulative(") == 2 and "int_lin_le" not in flatzinc


@pytest.mark.parametrize("label", ["ref-cpsat", "ref-sat"])
def test_a_reference_has_each_correction_of_the_checker(label, tmp_path):
    library = find_solver(label, tmp_path).library
    for file in CHECKER_LIBRARY.glob("fzn_*.mzn"):
        if (label, file.name) == ("ref-cpsat", "fzn_global_cardinality.mzn"):
            continue  # It is native there.
        [included] = re.findall(r'include "(.*)"', (library / file.name).read_text())
        assert (library / included).samefile(file)


@pytest.mark.parametrize(
    ("body", "kind"),
    [("true", "bad-solution"), ("forall(i, j in index_set(x) where i < j)(x[i] < x[j])", "missing-solution")],
)
def test_a_wrong_library_is_caught_saved_and_replayed(compare, write, faulty, tmp_path, body, kind):
    (tmp_path / "library").mkdir()
    write(
        "library/fzn_all_different_int.mzn",
        f"predicate fzn_all_different_int(array[int] of var int: x) = {body};",
    )
    options = ["--level", "minizinc", "--predicates", "^all_different$", "--count", 1, "--seed", 0]
    solver = write("wrong.msc", json.dumps(json.loads(faulty("none").read_text()) | {"mznlib": "library"}))
    assert compare("fuzz", "--solver", solver, *options)[0] == 1
    [saved] = Path("fuzz-failures").iterdir()
    assert saved.name == f"{kind}-0.mzn"
    assert compare(*shlex.split(saved.read_text().partition("% replay: tauten-compare")[2]))[0] == 1
    assert compare("fuzz", "--solver", "gecode -G std", "--replay", saved)[0] == 0


def test_a_model_that_was_not_saved_by_the_fuzzer_is_not_replayed(compare, write):
    code, _, messages = compare("fuzz", "--replay", write("own.mzn", "var 1..2: x;"))
    assert (code, "own.mzn is not a model that" in messages) == (2, True)
