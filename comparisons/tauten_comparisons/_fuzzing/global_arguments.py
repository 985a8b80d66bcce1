"""Random arguments for each global constraint, usually such that the planted values satisfy it."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from itertools import product
from math import prod
from typing import Any

from tauten_comparisons._fuzzing.drafts import Draft
from tauten_comparisons._terms import Term, set_of
from tauten_flatzinc._document import VariableType

_MOST_ROWS = 300


def _all_different(draft: Draft) -> list[Any]:
    count, least = draft.length(), draft.number(-3, 2)
    values = range(least, least + count + draft.random.randint(0, 2))
    return [[draft.term_for(value, values) for value in draft.random.sample(values, count)]]


def _all_different_except(draft: Draft) -> list[Any]:
    exempt = [draft.random.randint(-1, 2) for _ in range(draft.random.randint(0, 3))]
    xs = _all_different(draft)[0] + [draft.term_for(value, range(-1, 3)) for value in exempt]
    draft.random.shuffle(xs)
    return [xs, set_of(exempt)]


def table_rows(draft: Draft, xs: list[Term], density: float, has_planted: bool) -> list[int]:
    """Flat, with the odd repeated row and the odd value outside a domain."""
    columns = [draft.few_values(x) for x in xs]
    if prod(map(len, columns)) <= _MOST_ROWS:
        rows = [row for row in product(*columns) if draft.chance(density)]
    else:
        rows = [tuple(map(draft.random.choice, columns)) for _ in range(int(_MOST_ROWS * density))]
    if rows and draft.chance(0.3):
        rows += [draft.random.choice(rows), tuple(map(draft.near, draft.random.choice(rows)))]
    planted = tuple(draft.value(xs))
    rows = [row for row in rows if row != planted] + [planted] * has_planted
    draft.random.shuffle(rows)
    return [int(cell) for row in rows for cell in row]


def _table(draft: Draft, kind: VariableType, is_allowed: bool) -> list[Any]:
    xs = draft.terms(min(draft.length(1), 4), kind)
    cells = table_rows(
        draft, xs, draft.random.choice([0, 0.1, 0.3, 0.5, 0.8]), draft.chance(0.9) == is_allowed
    )
    return [xs, [cell > 0 for cell in cells] if kind == VariableType.BOOL else cells]


def _sizes(draft: Draft, values: list[int]) -> list[Term]:
    """Half the time all are constants, as in most real models."""
    return list(values) if draft.chance(0.5) else [draft.term_for(value, range(3)) for value in values]


def _amounts(draft: Draft, count: int) -> list[int]:
    least = draft.random.randint(0, 1)
    return [abs(draft.number(least, 3)) for _ in range(count)]


def _cumulative(draft: Draft) -> list[Any]:
    count = draft.length()
    starts, durations, demands = draft.terms(count), _amounts(draft, count), _amounts(draft, count)
    tasks = list(zip(draft.value(starts), durations, demands, strict=True))
    loads = [sum(r for s, d, r in tasks if s <= time < s + d) for time, _, _ in tasks]
    capacity = draft.term_for(max(loads, default=0) + draft.random.choice([0, 0, 0, 1, -1]))
    return [starts, _sizes(draft, durations), _sizes(draft, demands), capacity]


def _disjunctive(draft: Draft) -> list[Any]:
    durations = _amounts(draft, min(draft.length(), 5))
    first = time = draft.number(-3, 2)
    starts = [0] * len(durations)
    for task in draft.random.sample(range(len(durations)), len(durations)):
        starts[task] = time
        time += durations[task] + draft.random.choice([0, 0, 1])
    likely = range(first, min(time, first + 7))
    return [[draft.term_for(start, likely) for start in starts], _sizes(draft, durations)]


def _diffn(draft: Draft) -> list[Any]:
    starts, lengths = _disjunctive(draft)
    others, widths = draft.terms(len(starts)), _sizes(draft, _amounts(draft, len(starts)))
    return [starts, others, lengths, widths] if draft.chance(0.5) else [others, starts, widths, lengths]


def _circuit(draft: Draft, may_skip: bool) -> list[Any]:
    count, least = draft.length(), draft.random.choice([1, 1, 0, -2, 3])
    nodes = range(least, least + count)
    tour = draft.random.sample(nodes, draft.random.randint(0, count) if may_skip else count)
    successor = dict(zip(tour, tour[1:] + tour[:1], strict=True))
    return [[draft.term_for(successor.get(node, node), nodes) for node in nodes], least]


def _inverse(draft: Draft) -> list[Any]:
    count = min(draft.length(), 4)
    f_least, g_least = (draft.random.choice([1, 1, 0, -2, 3]) for _ in range(2))
    f_indices, g_indices = range(f_least, f_least + count), range(g_least, g_least + count)
    images = draft.random.sample(g_indices, count)
    f = [draft.term_for(image, g_indices) for image in images]
    g = [draft.term_for(f_least + images.index(j), f_indices) for j in g_indices]
    if draft.chance(0.1):
        g = draft.random.choice([f, g[1:]])
    return [f, f_least, g, g_least]


def _regular(draft: Draft) -> list[Any]:
    random = draft.random
    states, symbols = random.randint(1, 4), random.randint(1, 3)
    delta = [random.randint(0, states) for _ in range(states * symbols)]
    start = state = random.randint(1, states)
    word = [random.randint(1, symbols) for _ in range(draft.length())]
    for symbol in word:
        cell = (state - 1) * symbols + symbol - 1
        state = delta[cell] = delta[cell] or random.randint(1, states)
    final = [each for each in range(1, states + 1) if draft.chance(0.95 if each == state else 0.3)]
    xs = [draft.term_for(symbol, range(1, symbols + 1)) for symbol in word]
    return [xs, states, symbols, delta, start, set_of(final)]


def _alike_terms(draft: Draft, values: list[int]) -> list[Term]:
    """Their domains overlap, so that values can tie."""
    return [draft.term_for(value, values) for value in values]


def _repeating_values(draft: Draft, count: int) -> list[int]:
    pool = [draft.number(-2, 3) for _ in range(draft.random.randint(1, 5))]
    return draft.random.choices(pool, k=count)


def _some_of(draft: Draft, values: list[int]) -> list[int]:
    """In any order, with the odd stranger and the odd repeat."""
    chosen = [value for value in dict.fromkeys(values) if draft.chance(0.8)]
    chosen += [draft.number() for _ in range(draft.random.choice([0, 0, 1, 2]))]
    if chosen and draft.chance(0.2):
        chosen.append(draft.random.choice(chosen))
    draft.random.shuffle(chosen)
    return chosen


def _global_cardinality(draft: Draft) -> list[Any]:
    values = _repeating_values(draft, draft.length())
    xs, cover = _alike_terms(draft, values), _some_of(draft, values)
    return [xs, cover, [draft.term_for(values.count(value), range(len(xs) + 1)) for value in cover]]


def _bin_packing_load(draft: Draft) -> list[Any]:
    least = draft.random.choice([1, 1, 0, -2, 3])
    indices = range(least, least + min(draft.length(), 4))
    lightest = draft.random.choice([1, 0, -3])
    weights = [draft.number(lightest, 5) for _ in range(draft.length())]
    places = [draft.random.choice(indices or [least]) for _ in weights]
    bins = [draft.term_for(place, indices) for place in places]
    totals = [sum(w for w, place in zip(weights, places, strict=True) if place == index) for index in indices]
    return [[draft.term_for(total, [0, *totals, *weights]) for total in totals], least, bins, weights]


def _nvalue(draft: Draft) -> list[Any]:
    xs = _alike_terms(draft, _repeating_values(draft, draft.length()))
    return [draft.term_for(len(set(draft.value(xs))), range(len(xs) + 1)), xs]


def _lex(draft: Draft) -> list[Any]:
    count = min(draft.length(), 5)
    values = _repeating_values(draft, 2 * count)
    tied = draft.random.choice([0, draft.random.randint(0, count)])
    values[count : count + tied] = values[:tied]
    terms = _alike_terms(draft, values)
    return sorted([terms[:count], terms[count:]], key=draft.value, reverse=draft.chance(0.1))


def _value_precede_chain(draft: Draft) -> list[Any]:
    values = _repeating_values(draft, draft.length())
    chain = _some_of(draft, values)
    if draft.chance(0.8):
        chain.sort(key=lambda value: values.index(value) if value in values else len(values))
    return [chain, [draft.term_for(value, values + chain) for value in values]]


def _first_extremum(draft: Draft, extremum: Callable[[list[int]], int]) -> list[Any]:
    xs = _alike_terms(draft, _repeating_values(draft, draft.length()))
    values, least = draft.value(xs), draft.random.choice([1, 1, 0, -2, 3])
    position = values.index(extremum(values)) if xs else 0
    return [xs, least, draft.term_for(least + position, range(least, least + len(xs)))]


def _graph(draft: Draft, has_roots: bool = False, is_acyclic: bool = False) -> list[Any]:
    """A tree is planted, beside edges that are not chosen."""
    count = min(draft.length(), 5)
    order = draft.random.sample(range(1, count + 1), draft.random.randint(min(count, 1), count))
    edges = [(draft.random.choice(order[:place]), node, 1) for place, node in enumerate(order) if place]
    edges += [(draft.random.randint(1, count), draft.random.randint(1, count), 0) for _ in range(count)]
    draft.random.shuffle(edges)

    def flags(values: list[Any]) -> list[Any]:
        return [draft.term_for(int(value), [0, 1], VariableType.BOOL) for value in values]

    ends, arcs = [[edge[side] for edge in edges] for side in (0, 1)], flags([edge[2] for edge in edges])
    if is_acyclic:
        return [*ends, arcs, count]
    nodes = flags([node in order for node in range(1, count + 1)])
    return [*ends, nodes, arcs, *[flags([node == order[0] for node in range(1, count + 1)])] * has_roots]


GLOBAL_ARGUMENTS: dict[str, Callable[[Draft], list[Any]]] = {
    "fzn_all_different_int": _all_different,
    "tauten_all_different_except": _all_different_except,
    "tauten_table_int": partial(_table, kind=VariableType.INT, is_allowed=True),
    "tauten_table_bool": partial(_table, kind=VariableType.BOOL, is_allowed=True),
    "tauten_negative_table_int": partial(_table, kind=VariableType.INT, is_allowed=False),
    "tauten_cumulative": _cumulative,
    "tauten_disjunctive": _disjunctive,
    "tauten_disjunctive_strict": _disjunctive,
    "tauten_circuit": partial(_circuit, may_skip=False),
    "tauten_subcircuit": partial(_circuit, may_skip=True),
    "tauten_inverse": _inverse,
    "tauten_regular": _regular,
    "tauten_diffn": _diffn,
    "tauten_global_cardinality": _global_cardinality,
    "tauten_bin_packing_load": _bin_packing_load,
    "tauten_nvalue": _nvalue,
    "tauten_lex_less": _lex,
    "tauten_lex_lesseq": _lex,
    "tauten_value_precede_chain": _value_precede_chain,
    "tauten_arg_max": partial(_first_extremum, extremum=max),
    "tauten_arg_min": partial(_first_extremum, extremum=min),
    "tauten_reachable": partial(_graph, has_roots=True),
    "tauten_connected": _graph,
    "tauten_tree": _graph,
    "tauten_acyclic": partial(_graph, is_acyclic=True),
}
