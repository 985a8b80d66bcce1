"""Every public constraint of the standard library, of the installed MiniZinc and of 2.10, over our library.

No meaning is stated here. The reified use must give each assignment one truth value, and the others must have
the solutions that it calls true, or false. TAUTEN_LIBRARY_ROUNDS=2 adds the negated uses.
"""

import os
import re
from contextlib import closing
from functools import cache, partial

import pytest

from tauten_comparisons._fuzzing.library.batches import model_of, programs_of
from tauten_comparisons._fuzzing.library.cases import Case
from tauten_comparisons._fuzzing.library.trials import MODEL_NAME, CompileError, compile_with
from tauten_comparisons._running.solvers import find_solver
from tauten_flatzinc._registration import LIBRARY
from tauten_flatzinc._run import run_text
from tests.comparisons import current_minizinc
from tests.comparisons.standard_library import CurrentLibrary, files_in, installed_files, signatures
from tests.comparisons.standard_uses import plain, public_constraints, use_of

POSITIVE, NEGATED, REIFIED = "{}", "not ({})", "truth_@ <-> ({})"
CONTEXTS = [POSITIVE, REIFIED, *[NEGATED] * (int(os.environ.get("TAUTEN_LIBRARY_ROUNDS", 1)) > 1)]
# These functions are in files that a solver may not replace. Their predicates can be reified.
ONLY_POSITIVE = {
    "inverse": "its result is a free variable",
    "write": "its result is a free variable",
    "writes_seq": "its result is a free variable",
    "writes": "its result is a free variable in 2.6; 2.10 calls it total, though two writes may clash",
    "arg_val": "it is called total, though the value may be missing",
}
ONLY_POSITIVE_WHEN_OLD = {"nvalue": "its result is a free variable"}


@pytest.fixture(scope="module")
def current():
    if reason := current_minizinc.why_unavailable():
        pytest.skip(reason)
    with closing(CurrentLibrary()) as process:
        yield process


def case_of(use, context, number):
    is_reified = context == REIFIED
    items = f"{use.declarations} {'var bool: truth_@;' * is_reified} constraint {context.format(use.call)};"
    shown = [*use.shown, *["bool2int(truth_@)"] * is_reified]
    return Case(
        "globals.mzn", items.replace("@", number), [x.replace("@", number) for x in shown], frozenset()
    )


def compiled(cases, compiler):
    """For each case, its FlatZinc or the error. A batch that fails is divided."""
    if not cases:
        return []
    middle = len(cases) // 2
    try:
        if programs := programs_of(compiler(model_of(cases), False), cases):
            return programs
        failure = CompileError("MiniZinc finds no solution")
    except CompileError as error:
        failure = error
        if (blamed := re.search(rf"{MODEL_NAME}:(\d+)", str(error))) and int(blamed[1]) <= len(cases):
            middle = int(blamed[1]) - 1
            return [*compiled(cases[:middle], compiler), error, *compiled(cases[middle + 1 :], compiler)]
    return compiled(cases[:middle], compiler) + compiled(cases[middle:], compiler) if middle else [failure]


def renumbered(program):
    """Synonyms, and the two versions, often differ in nothing but names, and are then solved once."""
    names = {}
    return re.sub(
        r"\b(X_INTRODUCED_|x\d+_\d+_|truth_)\d+_?\b",
        lambda found: names.setdefault(found[0], f"v{len(names)}"),
        re.sub(r"(?m)^predicate .*\n", "", program),
    )


@cache
def solutions(program):
    printed = run_text(program.encode(), ["-a"])
    # Completeness is not claimed for integers without bounds.
    assert printed.endswith(("==========\n", "=====UNSATISFIABLE=====\n")) or "var int: v" in program
    return sorted(tuple(row.split(", ")[:-1]) for row in re.findall(r"\[(.*)\]", printed))


def fault(use, programs):
    if errors := [str(each) for each in programs.values() if isinstance(each, CompileError)]:
        return errors[0]
    found = {context: solutions(renumbered(program)) for context, program in programs.items()}
    if not found[POSITIVE]:
        return "it has no solution, and so shows nothing"
    if REIFIED not in found:
        return None
    if not len(found[REIFIED]) == len({row[:-1] for row in found[REIFIED]}) == use.assignments:
        return f"reified, it has {len(found[REIFIED])} solutions for {use.assignments} assignments"
    for context, truth in (POSITIVE, "1"), (NEGATED, "0"):
        if context in found and found[context] != [row[:-1] for row in found[REIFIED] if row[-1] == truth]:
            return f"{context.format(use.call)} disagrees with the reified use"
    return None


@pytest.mark.parametrize("is_current", [False, True], ids=["installed", "2.10"])
def test_every_public_constraint_is_solved_and_can_be_reified(request, tmp_path, is_current):
    if is_current:
        current = request.getfixturevalue("current")
        files, compiler = current.files(), partial(current.compile_with, LIBRARY, [])
    else:
        files, compiler = installed_files(), partial(compile_with, find_solver("tauten", tmp_path).selection)
    constraints = public_constraints(files)
    assert len(constraints) > 250
    # The compiler takes no named arguments for a name that it also has as a builtin.
    declared = (each for name, text in files.items() for each in signatures(name, text))
    builtins = {(each.name, len(each.types)) for each in declared if not each.has_body}
    uses = {
        each: use_of(each, is_current and (each.name, len(each.types)) not in builtins)
        for each in constraints
    }
    excepted = ONLY_POSITIVE | ({} if is_current else ONLY_POSITIVE_WHEN_OLD)
    wanted = [
        (each, context)
        for each in uses
        for context in CONTEXTS
        if context == POSITIVE or not (each.result and each.name in excepted)
    ]
    cases = [case_of(uses[each], context, str(k)) for k, (each, context) in enumerate(wanted)]
    programs = {each: {} for each in uses}
    for (each, context), program in zip(wanted, compiled(cases, compiler), strict=True):
        programs[each][context] = program
    faults = {str(each): fault(use, programs[each]) for each, use in uses.items()}
    assert {name: text for name, text in faults.items() if text} == {}


def test_our_parameters_have_the_standard_names(current):
    def key(signature):
        return signature.name, tuple(map(plain, signature.types))

    standard = {
        key(each): each.parameters
        for name, text in current.files().items()
        if "deprecated" not in name and name != "nosets.mzn"
        for each in signatures(name, text)
    }
    names = {}
    for each in (each for name, text in files_in(LIBRARY).items() for each in signatures(name, text)):
        name, types = key(each)
        stem = re.sub("_(reif|imp)$", "", name)
        # A form that the standard library lacks follows its nearest relative.
        expected = standard.get((name, types)) or standard.get((f"{stem}_reif", types))
        expected = expected or standard.get((stem, types)) or standard.get((stem, types[:-1]))
        if expected:
            names[str(each)] = each.parameters[: len(expected)], expected
    assert len(names) > 130
    assert {name: pair for name, pair in names.items() if pair[0] != pair[1]} == {}
