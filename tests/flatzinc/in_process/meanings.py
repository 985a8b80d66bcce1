"""Each predicate's argument types and its meaning. The harness does the rest.

Types: `i` and `b` are integer and Boolean variables, `I` and `B` arrays of them, `k` an integer constant,
`K` and `Z` arrays of integer and Boolean constants, `S` a set, and `T` and `U` the rows of a table.
For globals: `P` holds positions and `o` is the first, `M` moments, and `D` and `d` small amounts.
Arrays in one call have the same length, except for these short ones: `V` holds some positions, `N` a count
for each, and `L` loads. `Q` holds places in `L`, `W` weights, and `X` values that may lie far apart.
"""

import itertools
import operator


def quotient(x, y):
    return abs(x) // abs(y) * (1 if (x < 0) == (y < 0) else -1)


def is_power(x, y, z):
    if abs(x) > 1 and abs(y) > 64:
        return y < 0 and z == 0
    exponent = abs(y) if abs(y) <= 64 else 2 + y % 2
    return z == x**exponent if y >= 0 else x != 0 and z == quotient(1, x**exponent)


def dot(coefficients, values):
    return sum(map(operator.mul, coefficients, values))


def is_element(index, array, result):
    return 1 <= index <= len(array) and array[index - 1] == result


def in_table(values, rows):
    return any(rows[start : start + len(values)] == values for start in range(0, len(rows), len(values)))


def is_subcircuit(successors, least):
    next_of = dict(enumerate(successors, least))
    if sorted(successors) != list(next_of):
        return False
    tour = [node for node in next_of if next_of[node] != node]
    seen = tour[:1]
    while seen and next_of[seen[-1]] != seen[0]:
        seen.append(next_of[seen[-1]])
    return len(seen) == len(tour)


def fits_resource(starts, durations, demands, capacity):
    tasks = list(zip(starts, durations, demands, strict=True))
    loads = [sum(r for s, d, r in tasks if s <= time < s + d) for time in starts]
    return min([capacity, *durations, *demands]) >= 0 and max(loads, default=0) <= capacity


def are_in_sequence(starts, durations):
    pairs = itertools.combinations(zip(starts, durations, strict=True), 2)
    return min(durations, default=0) >= 0 and all(s + d <= t or t + e <= s for (s, d), (t, e) in pairs)


def is_packed(loads, least, bins, weights):
    found = dict.fromkeys(range(least, least + len(loads)), 0)
    for place, weight in zip(bins, weights, strict=True):
        found[place] = found.get(place, 0) + weight
    return list(found.values()) == loads


def is_in_order_of_appearance(values, x):
    return all(t not in x or s in x[: x.index(t)] for s, t in itertools.pairwise(values))


def reached(starts, arcs, nodes):
    found = set(starts) & nodes
    while more := {head for tail, head in arcs if tail in found and head in nodes} - found:
        found |= more
    return found


def chosen(flags):
    return {place for place, flag in enumerate(flags, 1) if flag}


def is_reachable(tails, heads, nodes, arcs, roots):
    present = list(itertools.compress(zip(tails, heads, strict=True), arcs))
    return reached(chosen(roots), present, chosen(nodes)) == chosen(nodes)


def is_connected(tails, heads, nodes, edges):
    both = list(itertools.compress(zip(tails + heads, heads + tails, strict=True), edges + edges))
    return all(reached([start], both, chosen(nodes)) == chosen(nodes) for start in chosen(nodes))


def is_tree(tails, heads, nodes, edges):
    ends = set(itertools.compress(tails + heads, edges + edges))
    return ends <= chosen(nodes) and sum(edges) == sum(nodes) - 1 and is_connected(tails, heads, nodes, edges)


def is_acyclic(tails, heads, arcs, count):
    present = list(itertools.compress(zip(tails, heads, strict=True), arcs))
    return not any(tail in reached([head], present, set(range(1, count + 1))) for tail, head in present)


REIFIABLE = {
    "int_eq": ("ii", operator.eq),
    "int_ne": ("ii", operator.ne),
    "int_le": ("ii", operator.le),
    "int_lt": ("ii", operator.lt),
    "int_lin_eq": ("KIk", lambda a, x, c: dot(a, x) == c),
    "int_lin_ne": ("KIk", lambda a, x, c: dot(a, x) != c),
    "int_lin_le": ("KIk", lambda a, x, c: dot(a, x) <= c),
    "bool_eq": ("bb", operator.eq),
    "bool_le": ("bb", operator.le),
    "bool_lt": ("bb", operator.lt),
    "bool_xor": ("bb", operator.ne),
    "bool_lin_eq": ("KBi", lambda a, x, c: dot(a, x) == c),
    "bool_lin_le": ("KBk", lambda a, x, c: dot(a, x) <= c),
    "bool_clause": ("BB", lambda positive, negative: any(positive) or not all(negative)),
    "set_in": ("iS", lambda x, values: x in values),
}

# These take their result as a last argument, under their own name.
CONNECTIVES = {
    "bool_and": ("bb", lambda a, b: a and b),
    "bool_or": ("bb", lambda a, b: a or b),
    "bool_xor": ("bb", operator.ne),
    "array_bool_and": ("B", all),
    "array_bool_or": ("B", any),
}

PLAIN = {
    "bool2int": ("bi", operator.eq),
    "bool_not": ("bb", operator.ne),
    "array_bool_xor": ("B", lambda values: sum(values) % 2 == 1),
    "int_plus": ("iii", lambda x, y, z: x + y == z),
    "int_times": ("iii", lambda x, y, z: x * y == z),
    "int_div": ("iii", lambda x, y, z: y != 0 and quotient(x, y) == z),
    "int_mod": ("iii", lambda x, y, z: y != 0 and x - y * quotient(x, y) == z),
    "int_pow": ("iii", is_power),
    "int_pow_fixed": ("iki", is_power),
    "int_abs": ("ii", lambda x, z: abs(x) == z),
    "int_min": ("iii", lambda x, y, z: min(x, y) == z),
    "int_max": ("iii", lambda x, y, z: max(x, y) == z),
    "array_int_minimum": ("iI", lambda z, x: min(x, default=None) == z),
    "array_int_maximum": ("iI", lambda z, x: max(x, default=None) == z),
    "array_int_element": ("iKi", is_element),
    "array_bool_element": ("iZb", is_element),
    "array_var_int_element": ("iIi", is_element),
    "array_var_bool_element": ("iBb", is_element),
    "fzn_all_different_int": ("I", lambda x: len(set(x)) == len(x)),
    "tauten_all_different_except": ("IS", lambda x, exempt: all(x.count(v) == 1 or v in exempt for v in x)),
    "tauten_circuit": (
        "Po",
        lambda x, least: is_subcircuit(x, least) and all(v != i for i, v in enumerate(x, least)),
    ),
    "tauten_subcircuit": ("Po", is_subcircuit),
    "tauten_inverse": (
        "PoPo",
        lambda f, a, g, b: set(enumerate(f, a)) == {(i, j) for j, i in enumerate(g, b)},
    ),
    "tauten_cumulative": ("MDDd", fits_resource),
    "tauten_disjunctive": (
        "MD",
        lambda starts, durations: fits_resource(starts, durations, [1] * len(starts), 1),
    ),
    "tauten_disjunctive_strict": ("MD", are_in_sequence),
    "tauten_global_cardinality": ("PVN", lambda x, values, counts: [x.count(v) for v in values] == counts),
    "tauten_bin_packing_load": ("LoQW", is_packed),
    "tauten_nvalue": ("dX", lambda count, x: len(set(x)) == count),
    "tauten_lex_lesseq": ("II", operator.le),
    "tauten_lex_less": ("II", operator.lt),
    "tauten_value_precede_chain": ("VP", is_in_order_of_appearance),
    "tauten_arg_max": ("Mod", lambda x, least, place: bool(x) and least + x.index(max(x)) == place),
    "tauten_arg_min": ("Mod", lambda x, least, place: bool(x) and least + x.index(min(x)) == place),
    "tauten_reachable": ("EEGAR", is_reachable),
    "tauten_connected": ("EEGA", is_connected),
    "tauten_tree": ("EEGA", is_tree),
    "tauten_acyclic": ("EEAn", is_acyclic),
    "tauten_table_int": ("IT", in_table),
    "tauten_negative_table_int": ("IT", lambda values, rows: not in_table(values, rows)),
    "tauten_table_bool": ("BU", in_table),
}


def _all_forms():
    for name, (types, holds) in [*PLAIN.items(), *REIFIABLE.items(), *CONNECTIVES.items()]:
        yield name, types, holds
    for table, suffix in ((REIFIABLE, "_reif"), (CONNECTIVES, "")):
        for name, (types, holds) in table.items():
            yield name + suffix, types + "b", lambda *x, holds=holds: bool(holds(*x[:-1])) == x[-1]
            yield name + "_imp", types + "b", lambda *x, holds=holds: holds(*x[:-1]) or not x[-1]


MEANINGS = {(name, len(types)): (types, holds) for name, types, holds in _all_forms()}
