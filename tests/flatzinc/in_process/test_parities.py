"""Systems of parities: small ones against brute force, and large ones against their planted answers."""

import itertools
import random

import pytest

from tauten._model import tuning
from tauten._model.kinds import PARITY_SYSTEM
from tests.backend.faults import rig
from tests.flatzinc.in_process.harness import SEEDS
from tests.flatzinc.in_process.printed import COMPLETE, UNSATISFIABLE, run
from tests.flatzinc.in_process.test_parallel import problem_of

SPELLINGS = [
    "xor",
    "chain",
    "equivalences",
    "distances",
    "mod",
    "weighted",
    "halved",
    "tested",
    "values",
    "clauses",
    "cases",
    "table",
]
PLAIN = ("--eliminate", "off", "--local-search", "off", "--symmetry", "off", "-s")


class System:
    """Each row is its variables' places and whether their sum is odd."""

    def __init__(self, seed, count, height, length, spellings, high=1):
        self.random, self.count, self.high = random.Random(seed), count, high
        self.planted = [self.random.randint(0, high) for _ in range(count)]
        self.rows, self.clauses, self.spellings = [], [], spellings
        for _ in range(height):
            places = self.random.sample(range(count), length)
            self.rows.append((places, sum(self.planted[i] for i in places) % 2))

    def contradict(self):
        """Adds the sum of half the rows, with the wrong parity."""
        places, odd = set(), 1
        for row, parity in self.rows[::2]:
            places, odd = places ^ set(row), odd ^ parity
        self.rows.append((sorted(places), odd))

    def add_clauses(self, count):
        for _ in range(count):
            i, j, k = self.random.sample(range(self.count), 3)
            self.clauses.append([(i, self.planted[i]), (j, 0), (k, 1)])

    def holds(self, values):
        return all(sum(values[i] for i in places) % 2 == odd for places, odd in self.rows) and all(
            any(values[i] == value for i, value in clause) for clause in self.clauses
        )

    def solutions(self):
        return list(filter(self.holds, itertools.product(range(self.high + 1), repeat=self.count)))

    def printed(self, printed):
        return [tuple(int(each[f"x{i}"]) for i in range(self.count)) for each in printed.solutions]

    def text(self, goal="satisfy"):
        xs = [f"x{i}" for i in range(self.count)]
        self.variables, self.lines = [f"var 0..{self.high}: {x} :: output_var;" for x in xs], []
        self.flags = [self.new("bool") for _ in xs if self.high == 1]
        for flag, x in zip(self.flags, xs, strict=False):
            self.post("bool2int", flag, x)
        for places, odd in self.rows:
            spelling = self.random.choice(self.spellings)
            is_too_long = len(places) < 2 or (len(places) > 6 and spelling in ("clauses", "cases", "table"))
            self.spell("mod" if is_too_long else spelling, places, odd)
        for clause in self.clauses:
            self.post("bool_clause", *([self.flags[i] for i, v in clause if v == side] for side in (1, 0)))
        if goal != "satisfy":
            goal += " " + self.total([1] * self.count, xs)
        return "\n".join([*self.variables, *self.lines, f"solve {goal};"])

    def new(self, domain):
        self.variables.append(f"var {domain}: t{len(self.variables)} :: var_is_introduced;")
        return f"t{len(self.variables) - 1}"

    def post(self, name, *arguments):
        self.lines.append(f"constraint {name}({', '.join(map(str, arguments))});".replace("'", ""))

    def total(self, weights, xs, domain=None):
        total = self.new(domain or f"0..{sum(weights) * self.high}")
        self.post("int_lin_eq", [*weights, -1], [*xs, total], 0)
        return total

    def spell(self, spelling, places, odd):
        xs, ones, most = [f"x{i}" for i in places], [1] * len(places), len(places) * self.high
        flags = [self.flags[i] for i in places if self.flags]
        patterns = itertools.product((0, 1), repeat=len(places))
        match spelling:
            case "xor":
                self.post("array_bool_xor", [*flags, "false" if odd else "true"])
            case "chain" | "equivalences":
                last, name = flags[0], "bool_xor" if spelling == "chain" else "bool_eq_reif"
                for flag in flags[1:]:
                    self.post(name, last, flag, last := self.new("bool"))
                    odd ^= spelling == "equivalences"
                self.post("bool_eq", last, "true" if odd else "false")
            case "mod":
                self.post("int_mod", self.total(ones, xs), 2, odd)
            case "weighted":
                weights = [self.random.choice((1, 3, 5)) for _ in xs]
                idle = f"x{self.random.randrange(self.count)}"
                self.post("int_mod", self.total([*weights, 4], [*xs, idle]), 2, odd)
            case "halved":
                self.post("int_lin_eq", [*ones, -2], [*xs, self.new(f"0..{most // 2}")], odd)
            case "tested":
                self.post("int_mod", self.total(ones[1:], xs[1:]), 2, rest := self.new("-1..1"))
                self.post("int_eq_reif", rest, 1 - odd, flags[0])
            case "values":
                self.total(ones, xs, str(set(range(odd, most + 3, 2))))
            case "distances":
                last = xs[0]
                for x in xs[1:]:
                    self.post("int_abs", self.total([1, -1], [last, x], "-1..1"), last := self.new("0..1"))
                self.post("int_eq", last, odd)
            case "cases":
                tests = [[self.new("bool"), self.new("bool")] for _ in xs]
                for (x, pair), value in itertools.product(zip(xs, tests, strict=True), (0, 1)):
                    self.post("int_ne_reif", x, value, pair[value])
                for pattern in (each for each in patterns if sum(each) % 2 != odd):
                    self.post("bool_clause", [pair[v] for pair, v in zip(tests, pattern, strict=True)], [])
            case "clauses":
                for pattern in (each for each in patterns if sum(each) % 2 != odd):
                    signs = list(zip(flags, pattern, strict=True))
                    self.post("bool_clause", *([x for x, sign in signs if sign == side] for side in (0, 1)))
            case "table":
                self.post(
                    "tauten_table_int", xs, [v for each in patterns if sum(each) % 2 == odd for v in each]
                )


def small_system(seed):
    if seed % 4 == 0:
        return System(seed, 5, 3, 4, ("mod", "weighted", "halved"), high=3)
    system = System(seed, 10, 3 + seed % 6, 4, SPELLINGS)
    system.add_clauses(seed % 7)
    if seed % 11 == 0:
        system.contradict()
    return system


def systems_of(text):
    blocks = problem_of(text).presolved.blocks
    return [row for block in blocks if block.kind is PARITY_SYSTEM for row in block.rows()]


@pytest.mark.parametrize("learning", ["on", "off"])
@pytest.mark.parametrize("bits", [tuning.PARITY_BITS, (0, 2**25), (0, 60)])
def test_the_solutions_are_those_of_brute_force(monkeypatch, learning, bits):
    monkeypatch.setattr(tuning, "PARITY_BITS", bits)
    for seed in range(SEEDS):
        system = small_system(seed)
        printed = run(system.text(), *PLAIN, "-a", "--learning", learning, "-r", str(seed))
        assert sorted(system.printed(printed)) == system.solutions(), seed


def test_every_explanation_keeps_every_solution(monkeypatch):
    """The checked build is told of the solutions, so these spellings have no variables of their own."""
    for seed in range(SEEDS):
        system = System(seed, 11, 5, 5, ("xor", "clauses", "table"))
        system.add_clauses(12)
        expected = system.solutions()
        rig(monkeypatch, solutions=[each + each for each in expected])
        printed = run(system.text(), *PLAIN, "-a", "--learning", "on", "-r", str(seed))
        assert sorted(system.printed(printed)) == expected, seed


@pytest.mark.parametrize("threads", ["1", "2"])
def test_the_optimum_is_that_of_brute_force(threads):
    for seed in range(SEEDS):
        system = small_system(seed)
        printed = run(system.text("maximize"), *PLAIN, "-p", threads)
        sums = [sum(each) for each in system.solutions()]
        assert printed.status == (COMPLETE if sums else UNSATISFIABLE), seed
        assert not sums or sum(system.printed(printed)[-1]) == max(sums), seed


@pytest.mark.parametrize("spellings", [*((each,) for each in SPELLINGS), SPELLINGS])
def test_a_large_system_needs_next_to_no_search(spellings):
    system = System(1, 150, 140, 6, spellings)
    printed = run(system.text(), *PLAIN, "-t", "20000")
    assert system.holds(system.printed(printed)[0]) and int(printed.statistics["failures"]) < 1000
    system.contradict()
    printed = run(system.text(), *PLAIN, "-t", "20000")
    assert (printed.status, int(printed.statistics["nodes"])) == (UNSATISFIABLE, 0)


@pytest.mark.parametrize("learning", ["on", "off"])
def test_a_system_alone_never_fails(learning):
    """Whatever the order, since a value that is left has a solution."""
    system = System(2, 200, 192, 7, ("xor",))
    printed = run(system.text(), *PLAIN, "-a", "--learning", learning, "-t", "20000")
    found = system.printed(printed)
    assert len(set(found)) == len(found) >= 2**8 and all(map(system.holds, found))
    assert (printed.status, len(found).bit_count(), printed.statistics["failures"]) == (COMPLETE, 1, "0")


def test_side_constraints_leave_it_on():
    system = System(3, 300, 270, 7, ("xor", "mod"))
    system.add_clauses(100)
    printed = run(system.text(), *PLAIN, "-t", "20000")
    assert system.holds(system.printed(printed)[0]) and int(printed.statistics["failures"]) < 20_000


def test_even_terms_do_not_hide_a_lone_parity():
    lines = [f"var 0..1: x{i} :: output_var;" for i in range(40)]
    weights, xs = [2 * (1000 + 37 * i) for i in range(40)], ", ".join(f"x{i}" for i in range(40))
    lines += [
        "var 0..99999: s :: var_is_introduced;",
        f"constraint int_lin_eq({[*weights, -1]}, [{xs}, s], 0);",
    ]
    printed = run(
        "\n".join([*lines, "constraint int_mod(s, 2, 1);", "solve satisfy;"]), *PLAIN, "-t", "20000"
    )
    assert (printed.status, printed.statistics["nodes"]) == (UNSATISFIABLE, "0")


def test_plain_gates_and_rows_without_a_cycle_get_no_matrix():
    pairs = list(itertools.combinations(range(12), 2))
    lines = [f"var bool: b{i} :: output_var;" for i in range(12)]
    gates = [f"var bool: c{i}_{j} :: output_var;" for i, j in pairs]
    gates += [f"constraint bool_xor(b{i}, b{j}, c{i}_{j});" for i, j in pairs]
    rows = [f"constraint array_bool_xor([b{i}, b{i + 1}, b{i + 2}, b{i + 3}]);" for i in (0, 3, 6)]
    for constraints in (gates, rows):
        assert not systems_of("\n".join([*lines, *constraints, "solve satisfy;"]))


def test_a_system_keeps_within_its_budget(monkeypatch):
    text = System(4, 40, 30, 6, ("chain",)).text()
    for most, has_one in ((2**25, True), (30 * 40, True), (100, False)):
        monkeypatch.setattr(tuning, "PARITY_BITS", (most, most))
        sizes = [len(each["lengths"]) * len(set(each["variables"]) - {1}) for each in systems_of(text)]
        assert bool(sizes) == has_one and sum(sizes) <= most
