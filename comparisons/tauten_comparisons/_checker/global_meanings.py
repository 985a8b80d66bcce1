"""What each global constraint means, on values, as MiniZinc's standard library defines it."""

from __future__ import annotations

import operator
from collections.abc import Callable
from itertools import combinations, pairwise

from tauten_comparisons._checker.graph_meanings import GRAPHS
from tauten_comparisons._terms import rows_of
from tauten_flatzinc._program import IntSet


def all_different(xs: list[int]) -> bool:
    return len(set(xs)) == len(xs)


def all_different_except(xs: list[int], exempt: IntSet) -> bool:
    return all_different([x for x in xs if x not in exempt])


def table(xs: list[int], flat_rows: list[int]) -> bool:
    return tuple(xs) in rows_of(flat_rows, len(xs))


def cumulative(starts: list[int], durations: list[int], demands: list[int], capacity: int) -> bool:
    if min([capacity, *durations, *demands]) < 0:
        return False
    tasks = list(zip(starts, durations, demands, strict=True))
    # The load only rises where a task starts.
    return all(
        sum(demand for start, duration, demand in tasks if start <= time < start + duration) <= capacity
        for time in starts
    )


def _apart(start: int, length: int, other_start: int, other_length: int) -> bool:
    return start + length <= other_start or other_start + other_length <= start


def disjunctive_strict(starts: list[int], durations: list[int]) -> bool:
    pairs = combinations(zip(starts, durations, strict=True), 2)
    return all(duration >= 0 for duration in durations) and all(_apart(*a, *b) for a, b in pairs)


def disjunctive(starts: list[int], durations: list[int]) -> bool:
    lasting = [task for task, duration in enumerate(durations) if duration != 0]
    return disjunctive_strict([starts[task] for task in lasting], [durations[task] for task in lasting])


def diffn(x: list[int], y: list[int], dx: list[int], dy: list[int]) -> bool:
    return all(
        _apart(x[i], dx[i], x[j], dx[j]) or _apart(y[i], dy[i], y[j], dy[j])
        for i, j in combinations(range(len(x)), 2)
    )


def subcircuit(xs: list[int], least_index: int) -> bool:
    successor = dict(enumerate(xs, least_index))
    if sorted(xs) != list(successor):
        return False
    unvisited = {node for node in successor if successor[node] != node}
    node = min(unvisited, default=least_index)
    while node in unvisited:
        unvisited.remove(node)
        node = successor[node]
    return not unvisited


def circuit(xs: list[int], least_index: int) -> bool:
    return all(x != node for node, x in enumerate(xs, least_index)) and subcircuit(xs, least_index)


def inverse(f: list[int], f_least_index: int, g: list[int], g_least_index: int) -> bool:
    return set(enumerate(f, f_least_index)) == {(i, j) for j, i in enumerate(g, g_least_index)}


def regular(xs: list[int], _states: int, symbols: int, delta: list[int], state: int, final: IntSet) -> bool:
    for x in xs:
        if not 1 <= x <= symbols:
            return False
        state = delta[(state - 1) * symbols + x - 1]
        if state == 0:
            return False
    return state in final


def global_cardinality(xs: list[int], cover: list[int], counts: list[int]) -> bool:
    return counts == [xs.count(value) for value in cover]


def bin_packing_load(loads: list[int], least_index: int, bins: list[int], weights: list[int]) -> bool:
    indices = range(least_index, least_index + len(loads))
    items = list(zip(bins, weights, strict=True))
    totals = [sum(weight for place, weight in items if place == index) for index in indices]
    return all(place in indices for place in bins) and loads == totals


def nvalue(count: int, xs: list[int]) -> bool:
    return count == len(set(xs))


def value_precede_chain(chain: list[int], xs: list[int]) -> bool:
    return all(s in xs[: xs.index(t)] for s, t in pairwise(chain) if t in xs)


def arg_max(xs: list[int], least_index: int, index: int) -> bool:
    return bool(xs) and index == least_index + xs.index(max(xs))


def arg_min(xs: list[int], least_index: int, index: int) -> bool:
    return bool(xs) and index == least_index + xs.index(min(xs))


# Each global's signature (see `meanings`) and meaning.
GLOBALS: dict[str, tuple[str, Callable[..., bool]]] = {
    "fzn_all_different_int": ("I", all_different),
    "tauten_all_different_except": ("Is", all_different_except),
    "tauten_table_int": ("IC", table),
    "tauten_table_bool": ("BT", table),
    "tauten_negative_table_int": ("IC", lambda xs, flat_rows: not table(xs, flat_rows)),
    "tauten_cumulative": ("IIIi", cumulative),
    "tauten_disjunctive": ("II", disjunctive),
    "tauten_disjunctive_strict": ("II", disjunctive_strict),
    "tauten_circuit": ("Ic", circuit),
    "tauten_subcircuit": ("Ic", subcircuit),
    "tauten_inverse": ("IcIc", inverse),
    "tauten_regular": ("IccCcs", regular),
    "tauten_diffn": ("IIII", diffn),
    "tauten_global_cardinality": ("ICI", global_cardinality),
    "tauten_bin_packing_load": ("IcIC", bin_packing_load),
    "tauten_nvalue": ("iI", nvalue),
    "tauten_lex_less": ("II", operator.lt),
    "tauten_lex_lesseq": ("II", operator.le),
    "tauten_value_precede_chain": ("CI", value_precede_chain),
    "tauten_arg_max": ("Ici", arg_max),
    "tauten_arg_min": ("Ici", arg_min),
    **GRAPHS,
}
