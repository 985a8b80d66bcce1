"""The global constraints in CP-SAT, as its own globals wherever those mean the same."""

from __future__ import annotations

import operator
from collections.abc import Callable
from functools import partial

from tauten_comparisons._references.builtins import ALWAYS, Membership
from tauten_comparisons._references.cpsat import counting, ordering, scheduling
from tauten_comparisons._references.cpsat.encoder import CpSatEncoder, require_small
from tauten_comparisons._references.graphs import Logic, graph_encodings
from tauten_comparisons._terms import Term, interval, rows_of
from tauten_flatzinc._program import IntSet


def _all_different(encoder: CpSatEncoder, xs: list[Term]) -> None:
    encoder.model.add_all_different(encoder.each(xs))


def _all_different_except(encoder: CpSatEncoder, xs: list[Term], exempt: IntSet) -> None:
    """An exempt term stands in the all_different as a spare value of its own."""
    top = max((encoder.bounds(x)[1] for x in xs), default=0)
    stand_ins = []
    for spare, x in enumerate(xs, top + 2):
        stand_in = encoder.new_variable(IntSet((*encoder.domain(x).ranges, (spare, spare))))
        is_exempt = encoder.holds(stand_in == spare, stand_in == encoder.of(x))
        encoder.within(encoder.of(x), exempt, True).only_enforce_if(is_exempt)
        encoder.within(encoder.of(x), exempt, False).only_enforce_if(~is_exempt)
        stand_ins.append(stand_in)
    encoder.model.add_all_different(stand_ins)


def _rows(flat_rows: list[int], width: int) -> list[tuple[int, ...]]:
    require_small([min(flat_rows, default=0), max(flat_rows, default=0)])
    return rows_of(list(map(int, flat_rows)), width)


def _table(encoder: CpSatEncoder, xs: list[Term], flat_rows: list[int]) -> None:
    encoder.allow(xs, _rows(flat_rows, len(xs)))


def _negative_table(encoder: CpSatEncoder, xs: list[Term], flat_rows: list[int]) -> None:
    encoder.forbid(xs, _rows(flat_rows, len(xs)))


def _circuit(encoder: CpSatEncoder, xs: list[Term], least_index: int, may_skip: bool) -> None:
    arcs = []
    for node, x in enumerate(xs):
        encoder.imply(ALWAYS, Membership(x, interval(least_index, least_index + len(xs) - 1)))
        for other, value in enumerate(range(least_index, least_index + len(xs))):
            if other == node and not may_skip:
                encoder.model.add(encoder.of(x) != value)
            # Every node needs some arc, even an impossible one, or CP-SAT does not count it as a node.
            elif value in encoder.domain(x) or other == (node + 1) % len(xs):
                arcs.append((node, other, encoder.takes(x, value)))
    if arcs:
        encoder.model.add_circuit(arcs)


def _inverse(encoder: CpSatEncoder, f: list[Term], f_least: int, g: list[Term], g_least: int) -> None:
    """A literal for each pair, as CP-SAT 9.15 presolves its own inverse wrongly on shifted variables."""
    for xs, least, count in (f, g_least, len(g)), (g, f_least, len(f)):
        for x in xs:
            encoder.imply(ALWAYS, Membership(x, interval(least, least + count - 1)))
    for i, x in enumerate(f, f_least):
        for j, y in enumerate(g, g_least):
            if j in encoder.domain(x) or i in encoder.domain(y):
                encoder.model.add(encoder.takes(x, j) == encoder.takes(y, i))


def _regular(
    encoder: CpSatEncoder,
    xs: list[Term],
    states: int,
    symbols: int,
    delta: list[int],
    start: int,
    final: IntSet,
) -> None:
    accepting = [state for state in range(1, states + 1) if state in final]
    moves = [(cell // symbols + 1, cell % symbols + 1, state) for cell, state in enumerate(delta) if state]
    if xs and accepting and moves:
        encoder.model.add_automaton(encoder.each(xs), start, accepting, moves)
    elif xs or start not in final:
        encoder.fail()


def _logic(encoder: CpSatEncoder) -> Logic:
    return Logic(lambda x: encoder.takes(x, 1), encoder.any_of, operator.invert, encoder.model.add_bool_or)


GLOBALS: dict[str, Callable[..., None]] = {
    "fzn_all_different_int": _all_different,
    "tauten_all_different_except": _all_different_except,
    "tauten_table_int": _table,
    "tauten_table_bool": _table,
    "tauten_negative_table_int": _negative_table,
    "tauten_cumulative": scheduling.cumulative,
    "tauten_disjunctive": partial(scheduling.disjunctive, is_strict=False),
    "tauten_disjunctive_strict": partial(scheduling.disjunctive, is_strict=True),
    "tauten_circuit": partial(_circuit, may_skip=False),
    "tauten_subcircuit": partial(_circuit, may_skip=True),
    "tauten_inverse": _inverse,
    "tauten_regular": _regular,
    "tauten_diffn": scheduling.diffn,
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
