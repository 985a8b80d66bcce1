"""The global constraints as clauses."""

from __future__ import annotations

import operator
from collections import defaultdict
from collections.abc import Callable
from functools import partial
from itertools import combinations

from tauten_comparisons._references.graphs import Logic, graph_encodings
from tauten_comparisons._references.sat import counting, ordering
from tauten_comparisons._references.sat.encoder import SatEncoder
from tauten_comparisons._references.sat.formula import FALSE, TRUE
from tauten_comparisons._references.sat.integers import indicator, new_integer
from tauten_comparisons._references.sat.sums import Terms
from tauten_comparisons._terms import Term, interval, rows_of, set_of
from tauten_flatzinc._program import IntSet

_NOTHING = set_of([])


def _all_different(encoder: SatEncoder, xs: list[Term], exempt: IntSet = _NOTHING) -> None:
    takers = defaultdict(list)
    for x in encoder.each(xs):
        for value in x.values:
            takers[value].append(x)
    for value, candidates in takers.items():
        if len(candidates) > 1 and value not in exempt:
            encoder.formula.at_most_one([x.equals(value) for x in candidates])


def _table(encoder: SatEncoder, xs: list[Term], flat_rows: list[int]) -> None:
    """The support encoding: a value needs a partner value or, beyond two columns, a whole row."""
    formula, columns = encoder.formula, encoder.each(xs)
    supports: list[defaultdict[int, list[int]]] = [defaultdict(list) for _ in xs]
    for row in rows_of(flat_rows, len(xs)):
        cells = [x.equals(value) for x, value in zip(columns, row, strict=True)]
        witnesses = cells[::-1] if len(xs) == 2 else [formula.all_of(cells)] * len(xs)
        for support, value, witness in zip(supports, row, witnesses, strict=True):
            support[value].append(witness)
    for x, support in zip(columns, supports, strict=True):
        formula.add(*map(x.equals, support))
        for value, witnesses in support.items():
            formula.add(-x.equals(value), *witnesses)


def _negative_table(encoder: SatEncoder, xs: list[Term], flat_rows: list[int]) -> None:
    for row in rows_of(flat_rows, len(xs)):
        encoder.formula.add(*(-encoder.of(x).equals(value) for x, value in zip(xs, row, strict=True)))


def _require_non_negative(encoder: SatEncoder, terms: list[Term]) -> None:
    for x in encoder.each(terms):
        encoder.formula.add(x.at_least(0))


def _ends_before(encoder: SatEncoder, start: Term, size: Term, other_start: Term) -> int:
    terms = [(1, encoder.of(start)), (1, encoder.of(size)), (-1, encoder.of(other_start))]
    return encoder.only_if_at_most(terms, 0)


def _apart(encoder: SatEncoder, starts: list[Term], sizes: list[Term], i: int, j: int) -> list[int]:
    return [_ends_before(encoder, starts[a], sizes[a], starts[b]) for a, b in ((i, j), (j, i))]


def _disjunctive(encoder: SatEncoder, starts: list[Term], durations: list[Term], is_strict: bool) -> None:
    _require_non_negative(encoder, durations)
    for i, j in combinations(range(len(starts)), 2):
        empty = [] if is_strict else [encoder.of(durations[task]).at_most(0) for task in (i, j)]
        encoder.formula.add(*empty, *_apart(encoder, starts, durations, i, j))


def _diffn(encoder: SatEncoder, x: list[Term], y: list[Term], dx: list[Term], dy: list[Term]) -> None:
    for i, j in combinations(range(len(x)), 2):
        encoder.formula.add(*_apart(encoder, x, dx, i, j), *_apart(encoder, y, dy, i, j))


def _cumulative(
    encoder: SatEncoder, starts: list[Term], durations: list[Term], demands: list[Term], capacity: Term
) -> None:
    """At each task's start, the tasks that are not shown to be over or yet to begin must fit."""
    formula = encoder.formula
    _require_non_negative(encoder, [*durations, *demands, capacity])
    for moment in starts:
        load: Terms = [(-1, encoder.of(capacity))]
        for start, duration, demand in zip(starts, durations, encoder.each(demands), strict=True):
            is_later = encoder.only_if_at_most([(1, encoder.of(moment)), (-1, encoder.of(start))], -1)
            is_idle = formula.any_of([is_later, _ends_before(encoder, start, duration, moment)])
            amounts = [value for value in demand.values if value > 0]
            if len(amounts) == 1:
                is_using = formula.all_of([-is_idle, demand.at_least(1)])
                load.append((amounts[0], indicator(formula, is_using)))
            elif amounts:
                use = new_integer(formula, [0, *amounts])
                encoder.sums.imply(-is_idle, [(1, demand), (-1, use)], "<=", 0)
                load.append((1, use))
        encoder.sums.imply(TRUE, load, "<=", 0)


def _circuit(encoder: SatEncoder, xs: list[Term], least_index: int, may_skip: bool) -> None:
    """A permutation in which ranks rise along every arc, except those that enter the first node in use."""
    formula, successors = encoder.formula, encoder.each(xs)
    _all_different(encoder, xs)
    ranks = [new_integer(formula, list(range(len(xs)))) for _ in xs]
    none_in_use = TRUE
    for node, successor in enumerate(successors):
        formula.add(encoder.is_in(successor, interval(least_index, least_index + len(xs) - 1)))
        is_skipped = successor.equals(least_index + node)
        if not may_skip:
            formula.add(-is_skipped)
        for other, predecessor in enumerate(successors):
            if other != node:
                is_inner_arc = formula.all_of([predecessor.equals(least_index + node), -none_in_use])
                encoder.sums.imply(is_inner_arc, [(1, ranks[other]), (-1, ranks[node])], "<=", -1)
        none_in_use = formula.all_of([none_in_use, is_skipped])


def _inverse(encoder: SatEncoder, f: list[Term], f_least: int, g: list[Term], g_least: int) -> None:
    for xs, x_least, ys, y_least in (f, f_least, g, g_least), (g, g_least, f, f_least):
        for i, x in enumerate(encoder.each(xs), x_least):
            encoder.formula.add(encoder.is_in(x, interval(y_least, y_least + len(ys) - 1)))
            for j, y in enumerate(encoder.each(ys), y_least):
                encoder.formula.add(-x.equals(j), y.equals(i))


def _regular(
    encoder: SatEncoder,
    xs: list[Term],
    states: int,
    symbols: int,
    delta: list[int],
    start: int,
    final: IntSet,
) -> None:
    formula, state = encoder.formula, encoder.of(start)
    for x in encoder.each(xs):
        formula.add(encoder.is_in(x, interval(1, symbols)))
        following = new_integer(formula, list(range(1, states + 1)))
        for source, row in enumerate(rows_of(delta, symbols), 1):
            for symbol, target in enumerate(row, 1):
                outcome = following.equals(target) if target else FALSE
                formula.add(-state.equals(source), -x.equals(symbol), outcome)
        state = following
    formula.add(encoder.is_in(state, final))


def _logic(encoder: SatEncoder) -> Logic:
    formula = encoder.formula
    return Logic(
        lambda x: encoder.of(x).equals(1), formula.any_of, operator.neg, lambda each: formula.add(*each)
    )


GLOBALS: dict[str, Callable[..., None]] = {
    "fzn_all_different_int": _all_different,
    "tauten_all_different_except": _all_different,
    "tauten_table_int": _table,
    "tauten_table_bool": _table,
    "tauten_negative_table_int": _negative_table,
    "tauten_cumulative": _cumulative,
    "tauten_disjunctive": partial(_disjunctive, is_strict=False),
    "tauten_disjunctive_strict": partial(_disjunctive, is_strict=True),
    "tauten_circuit": partial(_circuit, may_skip=False),
    "tauten_subcircuit": partial(_circuit, may_skip=True),
    "tauten_inverse": _inverse,
    "tauten_regular": _regular,
    "tauten_diffn": _diffn,
    "tauten_global_cardinality": counting.global_cardinality,
    "tauten_bin_packing_load": counting.bin_packing_load,
    "tauten_nvalue": counting.nvalue,
    "tauten_lex_less": partial(ordering.lex, is_strict=True),
    "tauten_lex_lesseq": partial(ordering.lex, is_strict=False),
    "tauten_value_precede_chain": ordering.value_precede_chain,
    "tauten_arg_max": partial(ordering.first_extremum, sign=1),
    "tauten_arg_min": partial(ordering.first_extremum, sign=-1),
    **graph_encodings(_logic),
}
