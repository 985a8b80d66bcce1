"""Builds seeded models from the meanings, and compares the solver with brute force on them."""

import itertools
import math
import os
import random
from dataclasses import dataclass

from tauten._engines.kernel.loading import load
from tauten._engines.kernel.relaxation import LoadedRelaxation, Use
from tauten._engines.kernel.turn import Outcome
from tauten._model.annotations import ValueChoice, VariableChoice
from tauten._model.columns import LARGEST, ints
from tauten._model.options import Settings
from tauten._presolve.passes import presolve
from tauten_flatzinc._annotations import stated_search
from tauten_flatzinc._arguments import FIRST_VARIABLE
from tauten_flatzinc._reader import read_bytes
from tauten_flatzinc._translation import translate
from tests.flatzinc.in_process.meanings import MEANINGS

SEEDS = int(os.environ.get("TAUTEN_TEST_SEEDS", "32"))
MOST_ASSIGNMENTS = 3200
STRENGTHS = [
    *[""] * 6,
    *["::domain"] * 3,
    "::bounds",
    *(f"::{kind}_consistency" for kind in ("path", "pairwise", "singleton")),
]
RESTARTS = [
    "restart_none",
    "restart_constant(2)",
    "restart_linear(1)",
    "restart_luby(1)",
    "restart_geometric(1.5,1)",
]


@dataclass(frozen=True)
class Variable:
    index: int
    is_boolean: bool
    domain: tuple

    def __str__(self):
        return f"x{self.index}"


def text_of(argument):
    if isinstance(argument, list):
        return f"[{','.join(map(text_of, argument))}]"
    if isinstance(argument, frozenset):
        return f"{{{','.join(map(str, sorted(argument)))}}}"
    return str(argument).lower()


def value_of(argument, assignment):
    if isinstance(argument, list):
        return [value_of(element, assignment) for element in argument]
    return assignment[argument.index] if isinstance(argument, Variable) else argument


class RandomModel:
    def __init__(self, seed, reuse=0.15):
        self.random = random.Random(seed)
        self.variables = []
        self.constraints = []
        self.reuse = reuse
        self.least = self.random.randint(-2, 2)
        self.outliers = self.random.choice(
            [
                (),
                (),
                (),
                (),
                (-70, 64, 130),
                (-9000, 5000, 5001),
                (-LARGEST, 2**31, 2**62, LARGEST - 1, LARGEST),
            ]
        )

    def integer(self):
        return (
            self.random.choice(self.outliers)
            if self.outliers and self.random.random() < 0.2
            else self.random.randint(-3, 5)
        )

    def domain(self):
        low = self.random.randint(-4, 2)
        values = {
            value for value in range(low, low + self.random.randint(2, 7)) if self.random.random() < 0.85
        }
        return tuple(sorted({*values, self.integer()}))

    def operand(self, is_boolean):
        domain = (0, 1) if is_boolean else self.domain()
        is_full = self.is_full(domain)
        known = [x for x in self.variables if x.is_boolean == is_boolean]
        if self.random.random() < 0.12 or (is_full and not known):
            return self.random.random() < 0.5 if is_boolean else self.integer()
        if known and (is_full or self.random.random() < self.reuse):
            return self.random.choice(known)
        self.variables.append(Variable(len(self.variables), is_boolean, domain))
        return self.variables[-1]

    def modest(self, low, high, constant_chance):
        """An operand of a global, most of whose values make sense there."""
        domain = tuple(v for v in range(low, high + 1) if self.random.random() < 0.9) or (low,)
        known = [x for x in self.variables if not x.is_boolean and max(map(abs, x.domain)) < 2**31]
        if known and self.random.random() < self.reuse / 2:
            return self.random.choice(known)
        if self.random.random() < constant_chance or self.is_full(domain):
            return self.random.choice(domain)
        self.variables.append(Variable(len(self.variables), False, domain))
        return self.variables[-1]

    def is_full(self, domain):
        return math.prod(len(x.domain) for x in self.variables) * len(domain) > MOST_ASSIGNMENTS

    def argument(self, letter, length):
        if letter == "P":
            return [self.modest(self.least, self.least + length - 1, 0.05) for _ in range(length)]
        if letter == "M":
            return [
                self.modest(low, low + self.random.randint(1, 5), 0.1)
                for low in self.random.choices(range(-2, 7), k=length)
            ]
        if letter in "Dd":
            amounts = [self.modest(self.random.choice((-1, 0, 1, 1, 1, 1)), 3, 0.6) for _ in range(length)]
            return amounts if letter == "D" else self.modest(2, 5, 0.5)
        if letter == "V":
            return self.random.choices(range(self.least, self.least + length + 1), k=min(length, 3))
        if letter in "NL":
            return [
                self.modest(0, 2 if letter == "N" else 6, 0.1)
                for _ in range(min(length, 3 if letter == "N" else 2))
            ]
        if letter == "Q":
            return [
                self.modest(self.least, self.least + self.random.choice((1, 1, 2)), 0.05)
                for _ in range(length)
            ]
        if letter == "W":
            return self.random.choices((-1, 0, 1, 2, 2, 3), k=length)
        if letter == "X":
            return [
                self.modest(low, low + 2, 0.1)
                for low in self.random.choices((0, 1, 2, 3, 9000), (5, 5, 5, 5, 1), k=length)
            ]
        if letter in "EGARn":
            return self.graph_part(letter, min(length, 4))
        if letter == "o":
            return self.least
        if letter in "ib":
            return self.operand(letter == "b")
        if letter in "IB":
            return [self.operand(letter == "B") for _ in range(length)]
        if letter == "k":
            return self.integer()
        if letter == "S":
            return frozenset(self.integer() for _ in range(self.random.randint(0, 5)))
        if letter in "TU":
            length *= self.random.randint(0, 4 * 3**length if letter == "T" else 2**length)
        if letter in "ZU":
            return [self.random.random() < 0.5 for _ in range(length)]
        if letter == "T":
            return [self.integer() for _ in range(length)]
        unit = self.random.random() < 0.4
        return [
            self.random.choice((1, -1)) if unit else max(-(2**40), min(self.integer(), 2**40))
            for _ in range(length)
        ]

    def graph_part(self, letter, nodes):
        edges = 2 * nodes - (nodes > 2)
        if letter in "En":
            return [self.random.randint(1, nodes) for _ in range(edges)] if letter == "E" else nodes
        usual, count = {"G": (True, nodes), "A": (True, edges), "R": (False, nodes)}[letter]
        return [usual if self.random.random() < 0.25 else self.operand(True) for _ in range(count)]

    def add(self, key):
        types, holds = MEANINGS[key]
        length = self.random.choice([1, 2, 2, 3, 3, 4] if "table" in key[0] else [0, 1, 2, 2, 3, 3, 4, 5, 6])
        self.constraints.append((key[0], holds, [self.argument(letter, length) for letter in types]))

    def solutions(self):
        return [
            assignment
            for assignment in itertools.product(*(x.domain for x in self.variables))
            if all(holds(*value_of(arguments, assignment)) for _, holds, arguments in self.constraints)
        ]

    def annotation(self):
        pick = self.random.choice
        order = self.random.sample(self.variables, len(self.variables))
        choices = f"{pick(list(VariableChoice)).name},{pick(list(ValueChoice)).name}".lower()
        return f"::int_search({text_of(order)},{choices},complete)::{pick(RESTARTS)}"

    def text(self, goal="satisfy"):
        lines = [
            f"var {'bool' if x.is_boolean else text_of(frozenset(x.domain))}: {x};" for x in self.variables
        ]
        lines += [
            f"constraint {name}({text_of(arguments)[1:-1]}){self.random.choice(STRENGTHS)};"
            for name, _, arguments in self.constraints
        ]
        return "\n".join([*lines, f"solve{self.annotation()} {goal};"])


def solve(text, expected, shown=None, is_run=True, **settings):
    """The rows that the kernel reports. In the checked build, every explanation is tested on `expected`."""
    document = read_bytes(text.encode())
    model = translate(document)
    variables = ints(range(len(document.variable_type))) + FIRST_VARIABLE
    model.outputs = variables if shown is None else variables[shown]
    stated, warnings = stated_search(document, model)
    assert not warnings
    settings = Settings(**settings)
    presolved = presolve(model, stated, settings)
    kernel = load(presolved, stated, settings)
    for solution in expected:
        kernel.expect_solution(variables, ints(solution))
    if settings.relaxation in ("root", "search") and kernel.propagate(10**9):
        LoadedRelaxation(kernel, presolved, settings.seed)
        kernel.use_relaxation(Use.ROOT if settings.relaxation == "root" else Use.ALWAYS)
    if not is_run:
        return [], kernel
    outcome, count, values = kernel.run(10**9, 10**9)
    assert outcome == Outcome.EXHAUSTED, text
    reported = [*model.outputs, *[model.objective] * (model.objective is not None)]
    return [tuple(row) for row in values.reshape(count, model.variable_count)[:, reported].tolist()], kernel


def mixed_model(seed):
    """Constraints on shared variables, each kept only if solutions survive it."""
    model = RandomModel(seed, reuse=0.5)
    for _ in range(model.random.randint(3, 9)):
        model.add(model.random.choice(sorted(MEANINGS)))
        if len(model.solutions()) < 3:
            model.constraints.pop()
    return model
