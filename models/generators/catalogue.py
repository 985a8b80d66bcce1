"""The classes by name, with the papers' parameters as defaults.

The sources are Paparrizou's thesis, "Efficient Algorithms for Strong Local Consistencies and Adaptive
Techniques in Constraint Satisfaction Problems"; Larrosa, "Boosting Search with Variable Elimination"; and
Sánchez, Meseguer and Larrosa, "Using Constraints with Memory to Implement Variable Elimination".
Each entry names its table or figure, and after "Open:" what the source leaves to us.
"""

from collections.abc import Callable

import numpy as np

from . import boolean, linears, puzzles, quasigroups, random_tables
from .instance import Instance, require

SWITCHES = {"forced", "satisfiable", "consistent", "linked", "ragged", "all_different"}


class ProblemClass:
    def __init__(self, build: Callable[..., Instance], source: str, **defaults: int) -> None:
        self.build = build
        self.source = source
        self.defaults = defaults

    def generate(self, seed: int, **parameters: int) -> Instance:
        for name, value in {"seed": seed, **parameters}.items():
            require(value >= 0, f"{name} must not be negative")
            require(value <= 1 or name not in SWITCHES, f"{name} must be 0 or 1")
        return self.build(np.random.default_rng(seed), **(self.defaults | parameters))


def _positive(
    source: str, arity: int, variables: int, values: int, constraints: int, tuples: int, forced: int = 0
) -> ProblemClass:
    """The numbers come in the order of the thesis's instance names."""
    sizes = {"arity": arity, "variables": variables, "values": values, "constraints": constraints}
    return ProblemClass(random_tables.positive, source, **sizes, tuples=tuples, forced=forced)


def _connected(
    build: Callable[..., Instance], source: str, variables: int, values: int, constraints: int, forbidden: int
) -> ProblemClass:
    sizes = {"variables": variables, "values": values, "constraints": constraints}
    return ProblemClass(build, source, **sizes, forbidden=forbidden)


CLASSES = {
    "random-binary": _positive(
        "Thesis, table 4.3 (rand-2-40-11-414-200). Open: the other sizes averaged in table 4.4.",
        2, 40, 11, 414, 97,
    ),
    "random-binary-forced": _positive(
        "Thesis, table 4.4. Open: the size; this is random-binary's.", 2, 40, 11, 414, 97, forced=1
    ),
    "random-ternary": _positive("Thesis, tables 6.1 and 7.4 (rand-3-20-20-60-632).", 3, 20, 20, 60, 2944),
    "random-ternary-forced": _positive("Thesis, table 6.1 (Random-fcd).", 3, 20, 20, 60, 2944, forced=1),
    "positive-8": _positive("Thesis, table 6.1 (rand-8-20-5-18-800).", 8, 20, 5, 18, 78_125),
    "positive-10": _positive("Thesis, table 6.1 (rand-10-20-10-5-10000).", 10, 20, 10, 5, 10_000),
    "bdd": ProblemClass(
        random_tables.bdd,
        "Thesis, table 6.1 (bdd-21-133-18-78). Open: the diagrams, and how many distinct ones there are.",
        variables=21, arity=18, constraints=133, tuples=58_000, relations=1, forced=0,
    ),
    "quasigroup-holes": ProblemClass(
        quasigroups.with_holes,
        "Thesis, tables 4.3 and 4.4 (qwh20-166). Open: how the square and its holes are drawn.",
        order=20, holes=166,
    ),
    "quasigroup-completion": ProblemClass(
        quasigroups.completion,
        "Thesis, tables 4.3 and 4.4 (qcp150-120, read as order 15). Open: how cells are filled.",
        order=15, holes=120,
    ),
    "colouring": ProblemClass(
        puzzles.colouring,
        "Thesis, table 4.4. Open: the graphs; these are random.",
        vertices=60, edges=370, colours=5,
    ),
    "queens-knights": ProblemClass(
        puzzles.queens_knights,
        "Thesis, table 4.3 (queensKnights-15-5-mul). Open: the model.",
        size=15, knights=5, linked=1,
    ),
    "dubois": ProblemClass(
        boolean.dubois,
        "Thesis, tables 5.2 and 6.2 (degrees 21 to 27). Open: the model; the text says arity 4, ours has 3.",
        degree=21,
    ),
    "aim": ProblemClass(
        boolean.aim,
        "Thesis, tables 6.1 and 6.2 (aim-100-1-6-sat). Open: the construction, which ours only imitates.",
        variables=100, clauses=160, satisfiable=1,
    ),
    "schur": ProblemClass(
        puzzles.schur,
        "Thesis, table 5.4 (lemma-20-9). Open: the model; nine boxes are trivial without all-different.",
        balls=20, boxes=9, all_different=1,
    ),
    "chessboard": ProblemClass(
        puzzles.chessboard, "Thesis, table 5.4 (cc-8-8-2).", rows=8, columns=8, colours=2
    ),
    "web-services": ProblemClass(
        linears.web_services,
        "Thesis, section 8.5.1, at its largest size.",
        variables=1500, arity=20, consistent=0,
    ),
    "random-linear": ProblemClass(
        linears.random_sums,
        "Thesis, figure 8.4 (296 to 5,937 constraints). Open: unit coefficients are read as all +1.",
        variables=30, arity=6, constraints=296, ragged=0,
    ),
    "random-linear-root": ProblemClass(
        linears.random_sums,
        "Thesis, figure 8.3 (155 to 7,761 constraints; 776 is its density of 0.05%).",
        variables=350, arity=6, constraints=776, ragged=1,
    ),
    "sparse-50-10": _connected(
        random_tables.sparse,
        "Larrosa, figure 4 (75 to 200 constraints). Open: the tightness at which half have a solution.",
        50, 10, 125, 55,
    ),
    "sparse-250-5": _connected(
        random_tables.sparse,
        "Larrosa, figure 5 (585 to 650 constraints). Open: the tightness at which half have a solution.",
        250, 5, 620, 10,
    ),
    "sparse-50-20": _connected(
        random_tables.sparse, "Larrosa, figure 5 (250 to 300 forbidden pairs).", 50, 20, 125, 270
    ),
    "max-csp-25-10": _connected(
        random_tables.max_csp,
        "Larrosa, figure 6. Open: the tightness, which it sweeps; 85% is that of figure 7.",
        25, 10, 37, 85,
    ),
    "max-csp-40-5": _connected(
        random_tables.max_csp, "Larrosa, figure 6. Open: the tightness, which it sweeps.", 40, 5, 55, 21
    ),
    "queens": ProblemClass(
        puzzles.queens,
        "Sánchez, section 5.2. Open: the size behind the ratio 6.93; 7 is the largest that ADC solved.",
        size=7,
    ),
    "boolean-schur": ProblemClass(puzzles.boolean_schur, "Sánchez, section 5.2 (ratio 2.88).", balls=7),
    "loose-dense": ProblemClass(
        random_tables.negative,
        "Sánchez, figure 3, left. Open: the tightness, which it sweeps; ADC-F gains below one half.",
        arity=2, variables=7, values=5, constraints=21, forbidden=3,
    ),
    "5-sat": ProblemClass(
        random_tables.negative,
        "Sánchez, figure 3, right. Open: the numbers of variables and clauses.",
        arity=5, variables=20, values=2, constraints=50, forbidden=1,
    ),
}  # fmt: skip
