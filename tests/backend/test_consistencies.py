"""Each level against the literal definitions, at the root and along a random walk of decisions."""

import os
import random
from functools import cache, partial

import pytest

from tauten._model.options import OPTIONS
from tests.backend.networks import Driven
from tests.definitions import brute_force
from tests.definitions.arc import forward_checking, gac, sac
from tests.definitions.bounds import bc
from tests.definitions.fixpoint import within
from tests.definitions.pairwise import full_pwc, max_rpwc
from tests.definitions.path import max_rpc
from tests.definitions.random_networks import binary_network, linear_network, table_network
from tests.definitions.shared_sums import pwbc_linear
from tests.definitions.thesis_examples import EXAMPLES

SEEDS = int(os.environ.get("TAUTEN_TEST_SEEDS", "25"))
CHOICES = {option.name: option.choices for option in OPTIONS}
STEPS = 8


def merged(level):
    return lambda network: level(network.merged())


# The networks, a setting, and the definitions that the result must lie between, the stronger first.
FULL_PATHS = ("maxrpc3", "maxrpc3rm", "maxrpc3-resopt", "maxrpc3-start")
LEVELS = [
    (binary_network, ("binary", "fc"), merged(gac), merged(forward_checking)),
    (binary_network, ("binary", "ac"), merged(gac), merged(gac)),
    *((binary_network, ("binary", name), max_rpc, max_rpc) for name in FULL_PATHS),
    *((binary_network, ("binary", "l" + name), max_rpc, merged(gac)) for name in FULL_PATHS),
    (binary_network, ("singleton", "search"), merged(sac), merged(sac)),
    (table_network, ("singleton", "search"), sac, sac),
    (table_network, ("tables", "ct"), gac, gac),
    (table_network, ("tables", "str2"), gac, gac),
    (table_network, ("tables", "maxrpwc"), max_rpwc, max_rpwc),
    *((table_network, ("tables", name), max_rpwc, gac) for name in ("gac+", "maxrpwc+", "maxrpwc+r")),
    *((table_network, ("tables", name), full_pwc, full_pwc) for name in ("estr", "fhostr")),
    *((table_network, ("tables", name), full_pwc, gac) for name in ("estr-weak", "hostr")),
    (linear_network, ("linear", "bc"), bc, bc),
    (linear_network, ("linear", "rpwbc"), brute_force.solution_domains, bc),
    (linear_network, ("linear", "pwbc"), brute_force.solution_domains, partial(pwbc_linear, rounded=False)),
]
WEAK_LEVELS = {binary_network: merged(gac), table_network: gac, linear_network: bc}


@cache
def network_and_solutions(make, seed):
    network = make(seed)
    return network, sorted(brute_force.solutions(network))


def walk(driven, network, chance):
    """Yields each network that is decided on, with the domains that the kernel left of it."""
    path = [(network, driven.root())]
    yield path[-1]
    for _ in range(STEPS):
        decided, domains = path[-1]
        open_variables = [x for x, domain in enumerate(domains or ()) if len(domain) > 1]
        if open_variables and (len(path) == 1 or chance.random() < 0.7):
            x = chance.choice(open_variables)
            value, is_equal = chance.choice(sorted(domains[x])), chance.random() < 0.4
            narrowed = decided.assigned(x, value) if is_equal else decided.without(x, value)
            path.append((narrowed, driven.assume(x, value, is_equal)))
            yield path[-1]
        elif len(path) > 1:
            driven.kernel.retract()
            path.pop()


@pytest.mark.parametrize(
    ("make", "setting", "stronger", "weaker"),
    LEVELS,
    ids=[f"{level[0].__name__}-{level[1][1]}" for level in LEVELS],
)
def test_a_level_lies_between_its_definitions(make, setting, stronger, weaker):
    beat_the_weak_level = 0
    for seed in range(SEEDS):
        network, solutions = network_and_solutions(make, seed)
        chance = random.Random(seed)
        order = {name: chance.choice(CHOICES[name]) for name in ("queue_order", "order_at")}
        driven = Driven(network, solutions, learning=("on", "off")[seed % 2], **dict([setting]), **order)
        for decided, found in walk(driven, network, chance):
            lower = stronger(decided)
            assert within(lower, found), seed
            assert within(found, lower if weaker is stronger else weaker(decided)), seed
            beat_the_weak_level += not within(WEAK_LEVELS[make](decided), found)
    assert bool(beat_the_weak_level) == (setting[1] not in ("fc", "ac", "ct", "str2", "bc"))


@pytest.mark.parametrize("make", list(WEAK_LEVELS))
@pytest.mark.parametrize("adapt", CHOICES["adapt"])
def test_search_keeps_every_solution_under_any_settings(make, adapt):
    varied = ("binary", "tables", "linear", "singleton", "branching", "var_order", "queue_order", "presolve")
    for seed in range(SEEDS):
        network, solutions = network_and_solutions(make, seed)
        chance = random.Random(f"{adapt}{seed}")
        settings = {name: chance.choice(CHOICES[name]) for name in varied}
        for learning in ("on", "off"):
            driven = Driven(network, solutions, learning=learning, adapt=adapt, **settings)
            assert driven.solutions() == solutions, (seed, settings)


EXAMPLE_SETTINGS = {
    "forward_checking": {"binary": "fc"},
    "gac": {},
    "bc": {},
    "max_rpwc": {"tables": "maxrpwc"},
    "full_pwc": {"tables": "estr"},
    "full_hostr": {"tables": "fhostr"},
    "pwbc_linear": {"linear": "pwbc"},
    "rpwbc_linear": {"linear": "rpwbc"},
}


@pytest.mark.parametrize(
    ("name", "level"),
    [
        (name, level)
        for name, example in EXAMPLES.items()
        for level in example.removals
        # Tables are never held at bounds consistency.
        if level in EXAMPLE_SETTINGS and not (level == "bc" and example.network.tables)
    ],
)
def test_the_worked_examples_of_the_thesis(name, level):
    example = EXAMPLES[name]
    assert Driven(example.network, **EXAMPLE_SETTINGS[level]).root() == example.expected(level)
