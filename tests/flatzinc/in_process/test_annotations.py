"""What an annotation on one constraint asks for, against the definition of that consistency."""

import itertools
import random

import pytest

from tests.flatzinc.in_process.harness import SEEDS, text_of
from tests.flatzinc.in_process.meanings import MEANINGS
from tests.flatzinc.in_process.printed import run
from tests.flatzinc.in_process.test_strength import PLAIN, model, root

NAMES = list("abcd")
# Nothing optional runs below the root, and there is no table but for those that an annotation asks for.
WEAK = (*PLAIN, "--binary", "ac", "--tables", "ct", "--linear", "bc")
CALLS = {
    "int_lin_eq": lambda x: ([2, -3, 5, 1], x, 7),
    "int_times": lambda x: x[:3],
    "int_div": lambda x: x[:3],
    "int_max": lambda x: x[:3],
    "int_abs": lambda x: x[:2],
    "fzn_all_different_int": lambda x: [x],
    "tauten_all_different_except": lambda x: (x, frozenset({0})),
    "tauten_lex_less": lambda x: (x[:2], x[2:]),
    "tauten_lex_lesseq": lambda x: (x[:2], x[2:]),
    "tauten_value_precede_chain": lambda x: ([2, 1], x),
}


def values_left(text, *flags):
    found = root(text, *flags)
    return found and [[v for low, high in found[name] for v in range(low, high + 1)] for name in NAMES]


def supported(domains, holds):
    solutions = [row for row in itertools.product(*domains) if holds(list(row))]
    return [sorted(set(column)) for column in zip(*solutions, strict=True)] or None


def random_domains(seed):
    chance = random.Random(seed)
    domains = [chance.sample(range(-1, 4), chance.randint(1, 3)) for _ in NAMES]
    return domains, dict(zip(NAMES, (text_of(frozenset(domain)) for domain in domains), strict=True))


@pytest.mark.parametrize("name", CALLS)
def test_domain_leaves_exactly_the_supported_values(name):
    arguments = list(CALLS[name](NAMES))
    holds = MEANINGS[name, len(arguments)][1]
    for seed in range(SEEDS):
        domains, declared = random_domains(seed)
        text = model(declared, f"{name}({text_of(arguments)[1:-1]}) :: domain")
        assert values_left(text, *WEAK) == supported(domains, lambda row: holds(*CALLS[name](row))), text


def test_domain_on_a_cardinality_with_upper_limits():
    for seed in range(SEEDS):
        domains, declared = random_domains(seed)
        call = "tauten_global_cardinality([a,b,c,d],[-1,0,1,2],[i,j,k,l]) :: domain"
        text = model(declared | {"i": "0..1", "j": "0..2", "k": "0..1", "l": "0..1"}, call)
        limits = {-1: 1, 0: 2, 1: 1, 2: 1}.items()
        assert values_left(text, *WEAK) == supported(
            domains, lambda row, m=limits: all(row.count(v) <= n for v, n in m)
        )


def test_domain_on_an_equation_too_long_to_list():
    """Fourteen multiples of three make a multiple of three, which bounds do not show."""
    terms = [f"x{i}" for i in range(14)]
    domains = dict.fromkeys(terms, "0..1") | {"total": "1..10"}
    call = f"int_lin_eq({[3] * 14 + [-1]},[{','.join(terms)},total],0)"
    assert root(model(domains, call), *WEAK)["total"] == [[1, 10]]
    assert root(model(domains, f"{call} :: domain"), *WEAK)["total"] == [[3, 3], [6, 6], [9, 9]]


def test_bounds_keeps_presolve_from_making_a_table():
    domains, call = {"x": "{0,4}", "y": "{0,4}", "z": "0..12"}, "int_lin_eq([3,3,-2],[x,y,z],0)"
    flags = ("--singleton", "off")
    assert root(model(domains, call), *flags)["z"] == [[0, 0], [6, 6], [12, 12]]
    assert root(model(domains, f"{call} :: bounds"), *flags)["z"] == [[0, 12]]


@pytest.mark.parametrize(
    ("annotation", "arity", "kept", "always"),
    [
        ("path_consistency", 2, 0.62, ("--binary", "lmaxrpc3rm")),
        ("pairwise_consistency", 3, 0.72, ("--tables", "estr")),
        ("singleton_consistency", 3, 0.72, ("--singleton", "search")),
    ],
)
def test_a_stronger_consistency_runs_at_every_node(annotation, arity, kept, always):
    """So the tree is about that of the option for the whole model, and smaller than auto's."""
    chance = random.Random(2)
    names = [f"x{i}" for i in range(16 if arity == 2 else 9)]
    tables = []
    for scope in chance.sample(list(itertools.combinations(names, arity)), 60 if arity == 2 else 42):
        rows = [
            row
            for row in itertools.product(range(9 if arity == 2 else 5), repeat=arity)
            if chance.random() < kept
        ]
        tables.append(f"tauten_table_int([{','.join(scope)}],{[value for row in rows for value in row]})")

    def search(suffix, *flags):
        text = model(dict.fromkeys(names, "0..8"), *(table + suffix for table in tables))
        printed = run(text, "-a", "-s", "--learning", "off", "--var-order", "lex", *flags)
        return printed.solutions, int(printed.statistics["failures"])

    (solutions, failures), (plain_solutions, plain_failures) = search(f" :: {annotation}"), search("")
    assert solutions == plain_solutions
    assert failures <= 2 + search("", *always, "--adapt", "off")[1] and failures < 0.8 * plain_failures
