"""The kinds of constraint, and their columns in the order that the kernel reads them."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from enum import IntEnum


class Relation(IntEnum):
    AT_MOST = 0
    EQUAL = 1
    DIFFERS = 2


class RealRelation(IntEnum):
    """The first two have an allowance. LESS is the negation of the reversed AT_MOST, and DIFFERS of EQUAL."""

    AT_MOST = 0
    EQUAL = 1
    LESS = 2
    DIFFERS = 3


class Precision(IntEnum):
    """WHOLE and ROUNDING have less than the usual allowance for rounding, which could pass a whole step."""

    USUAL = 0
    WHOLE = 1
    """Integers determine its variables."""
    ROUNDING = 2
    """It is part of a floor, a ceiling or a rounding."""
    IMPLIED = 3
    """It follows from the others, and only bounds. No solution is held to it."""


class Function(IntEnum):
    """Matches its namesake in `kernel/constraints/floats/curve.hpp`."""

    ABS = 0
    SQRT = 1
    EXP = 2
    LN = 3
    LOG2 = 4
    LOG10 = 5
    SINH = 6
    COSH = 7
    TANH = 8
    ASIN = 9
    ACOS = 10
    ATAN = 11
    ASINH = 12
    ACOSH = 13
    ATANH = 14
    POWER = 15
    SIN = 16
    COS = 17
    TAN = 18
    PRODUCT = 19
    QUOTIENT = 20


class Control(IntEnum):
    """How a constraint's `control` variable bears on it. A plain constraint is implied by the constant 1."""

    IMPLIES = 0
    EQUIVALENT = 1


class Strength(IntEnum):
    """The consistency that the modeller asked for."""

    DEFAULT = 0
    VALUE = 1
    BOUNDS = 2
    DOMAIN = 3
    PATH = 4
    PAIRWISE = 5
    SINGLETON = 6


@dataclass(frozen=True)
class Kind:
    name: str
    columns: tuple[str, ...]
    variable_columns: tuple[str, ...]
    list_columns: tuple[str, ...]
    is_implied: bool
    """By the model. Presolve makes it, only for the kernel."""

    def __reduce__(self) -> tuple[Callable[[str], Kind], tuple[str]]:
        """Kinds are compared by identity, which must survive the way to a cluster."""
        return _named, (self.name,)


KINDS: list[Kind] = []
"""In the order of posting. Reified comparisons come early, so that their Booleans become the literals."""


def _named(name: str) -> Kind:
    return next(kind for kind in KINDS if kind.name == name)


def _kind(name: str, columns: str, is_implied: bool = False) -> Kind:
    """A `$` marks a column of variables, and `[]` one of lists."""
    marked = {word.strip("$[]"): word for word in columns.split()}
    variables, lists = (tuple(column for column in marked if mark in marked[column]) for mark in "$[")
    KINDS.append(Kind(name, tuple(marked), variables, lists, is_implied))
    return KINDS[-1]


# x is in the ranges, which `ends` lists as first, last, first, last...
MEMBER = _kind("member", "$x ends[] $control mode")
LINEAR = _kind("linear", "$variables[] coefficients[] bound relation $control mode strength")
DISJUNCTION = _kind("disjunction", "$positive[] $negative[] $control mode")
CONJUNCTION = _kind("conjunction", "$positive[] $negative[] $control mode")
# An odd number of the variables are 1.
PARITY = _kind("parity", "$variables[]")
PRODUCT = _kind("product", "$x $y $result")
QUOTIENT = _kind("quotient", "$x $y $result")
REMAINDER = _kind("remainder", "$x $y $result")
POWER = _kind("power", "$x $y $result")
ABSOLUTE = _kind("absolute", "$x $result")
MAXIMUM = _kind("maximum", "$result $variables[]")
MINIMUM = _kind("minimum", "$result $variables[]")
# The index counts from 1.
ELEMENT = _kind("element", "$index entries[] $result")
VARIABLE_ELEMENT = _kind("variable_element", "$index $variables[] $result")
ALL_DIFFERENT = _kind("all_different", "$variables[] strength")
ALL_DIFFERENT_EXCEPT = _kind("all_different_except", "$variables[] ends[] strength")
# Nodes count from `least`. With `may_skip`, a node that is its own successor is off the circuit.
CIRCUIT = _kind("circuit", "$variables[] least may_skip")
# Each array's indices count from its `least`.
INVERSE = _kind("inverse", "$forward[] forward_least $backward[] backward_least")
CUMULATIVE = _kind("cumulative", "$starts[] $durations[] $demands[] $capacity")
# Unless it is strict, a task of no duration may be anywhere.
DISJUNCTIVE = _kind("disjunctive", "$starts[] $durations[] is_strict")
# Each of the values is taken as often as its count says.
CARDINALITY = _kind("cardinality", "$variables[] values[] $counts[] strength")
# Each variable is an item's bin. Bins count from `least`.
BIN_PACKING = _kind("bin_packing", "$loads[] least $variables[] weights[]")
NVALUE = _kind("nvalue", "$count $variables[]")
LEX = _kind("lex", "$lesser[] $greater[] is_strict")
# Each of the values appears only after the one before it has.
PRECEDENCE = _kind("precedence", "values[] $variables[]")
# The first place, counting from `least`, of the greatest or the least of the variables.
ARG_EXTREME = _kind("arg_extreme", "$variables[] least $result is_maximum")
# Nodes count from 0. A path of chosen arcs and nodes leads to each chosen node from a chosen root. There is a
# root for each node, or else there are none, every arc has its reverse, and any chosen node will do.
REACHABLE = _kind("reachable", "tails[] heads[] $nodes[] $arcs[] $roots[]")
ACYCLIC = _kind("acyclic", "tails[] heads[] $arcs[] node_count")
# `rows` holds the allowed tuples, one after another. There is at least one variable.
TABLE = _kind("table", "$variables[] rows[]")
NEGATIVE_TABLE = _kind("negative_table", "$variables[] rows[]")

# The variables of these may be reals or integers. Coefficients, bounds and units are keys. Presolve sets the
# unit (see `allowance.py`).
REAL_LINEAR = _kind("real_linear", "$variables[] coefficients[] bound relation $control mode unit precision")
# A function of one argument ignores y, which is a constant.
REAL_FUNCTION = _kind("real_function", "$x $y $result function")
REAL_EXTREME = _kind("real_extreme", "$result $variables[] is_maximum")
REAL_ELEMENT = _kind("real_element", "$index $variables[] $result")
# The kernel takes an extreme as a chain of these. Another constraint makes `lead` x - y.
REAL_GREATER = _kind("real_greater", "$x $y $lead $result is_maximum", is_implied=True)
# z >= y * |x / y| ^ exponent, or z >= y * exp(x / y) if that key is zero. It too only bounds.
REAL_CONE = _kind("real_cone", "$x $y $z exponent", is_implied=True)
REAL_KINDS = (REAL_LINEAR, REAL_FUNCTION, REAL_EXTREME, REAL_ELEMENT, REAL_GREATER, REAL_CONE)

# Only in `Model.stated_sets`. `kernel/check/sets.cpp` describes the rows.
SETS = _kind("sets", "operation operands[] $x offset if_empty $control mode", is_implied=True)
# Variables that are known to differ. With `is_hidden`, some pairs do so only by an optional relation.
CLIQUE = _kind("clique", "$variables[] is_matched is_hidden", is_implied=True)
# The same, but for the values in the ranges.
PARTIAL_CLIQUE = _kind("partial_clique", "$variables[] ends[]", is_implied=True)
# No value is taken by more than `most` of the variables.
CROWD = _kind("crowd", "$variables[] most", is_implied=True)
# One of the variables, times its sign, is at most its bound.
BOUND_CLAUSE = _kind("bound_clause", "$variables[] signs[] bounds[]", is_implied=True)
RECOVERED_TABLE = _kind("recovered_table", "$variables[] rows[] is_optional", is_implied=True)
# A sum of two inequalities, of which `scope` is the first. It prunes only `revised`, unless that is empty.
COMBINED_SUM = _kind("combined_sum", "$variables[] coefficients[] bound scope $revised[]", is_implied=True)
# The variables are those of one sum after another, with these lengths. Each sum is even. The worth
# is that of an inference, in conflicts.
PARITY_SYSTEM = _kind("parity_system", "$variables[] lengths[] worth", is_implied=True)
# sign * objective >= base + the sum of the tables. Each is two places in `variables`, the same for a unary
# one, and its start in `costs`. The variables' `values` follow one another.
COST_TABLES = _kind(
    "cost_tables", "$objective sign base $variables[] sizes[] values[] tables[] costs[]", is_implied=True
)
# The arcs' weights and the other terms add up to at most the bound, and chosen arcs lead to each chosen node
# from a root, which is one more node after the others.
WEIGHTED_REACH = _kind(
    "weighted_reach",
    "tails[] heads[] weights[] $nodes[] $arcs[] $variables[] coefficients[] bound",
    is_implied=True,
)
