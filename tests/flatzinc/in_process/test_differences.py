"""What presolve counts of Booleans that say that two variables differ, against brute force."""

import itertools
import random
from collections import Counter

import numpy as np
import pytest

from tests.flatzinc.in_process.harness import SEEDS
from tests.flatzinc.in_process.printed import run
from tests.flatzinc.in_process.test_parallel import problem_of
from tests.flatzinc.in_process.test_presolve import MEANING_OF_IMPLIED


def implied(text, kind):
    blocks = problem_of(text).presolved.blocks
    return [row for block in blocks if block.kind.name == kind for row in block.rows()]


def best(text, name):
    printed = run(text, "--eliminate", "off")
    return printed.values(name)[-1] if printed.solutions else None


def not_all_alike(count, values, scopes, spelling):
    text = "".join(f"var 1..{values}: x{i} :: output_var;" for i in range(count))
    text += f"var 1..{values}: top :: output_var;"
    pairs = list(itertools.combinations(range(count), 2))
    text += "".join(f"var bool: b{i}_{j};" for i, j in pairs)
    name = "int_ne_reif" if spelling == "chain" else "int_eq_reif"
    text += "".join(f"constraint {name}(x{i},x{j},b{i}_{j});" for i, j in pairs)
    for scope in scopes:
        links = itertools.pairwise(scope) if spelling == "chain" else ((scope[0], j) for j in scope[1:])
        literals = ",".join(f"b{i}_{j}" for i, j in links)
        sides = f"[{literals}],[]" if spelling == "chain" else f"[],[{literals}]"
        text += f"constraint bool_clause({sides});"
    text += "".join(f"constraint int_le(x{i},top);" for i in range(count))
    return text + "solve minimize top;"


@pytest.mark.parametrize("spelling", ["chain", "star"])
@pytest.mark.parametrize(("count", "size"), [(19, 3), (13, 4)])
def test_a_set_without_so_many_alike_is_counted(count, size, spelling):
    text = not_all_alike(count, count, itertools.combinations(range(count), size), spelling)
    assert [(len(row["variables"]), row["most"]) for row in implied(text, "crowd")] == [(count, size - 1)]
    assert best(text, "top") == -(-count // (size - 1))


def test_a_crowd_has_a_clause_for_each_of_its_subsets():
    found = 0
    for seed in range(SEEDS):
        chance = random.Random(seed)
        every = list(itertools.combinations(range(7), 3))
        scopes = chance.sample(every, len(every) - chance.randint(0, 4))
        text = not_all_alike(7, 4, scopes, chance.choice(("chain", "star")))
        first = int(problem_of(text).model.outputs[0])
        for row in implied(text, "crowd"):
            found += 1
            members = [x - first for x in row["variables"]]
            assert set(itertools.combinations(members, row["most"] + 1)) <= set(scopes)
        points = np.indices([4] * 7).reshape(7, -1) + 1
        is_allowed = np.all([np.ptp(points[list(scope)], axis=0) > 0 for scope in scopes], axis=0)
        assert best(text, "top") == points.max(axis=0)[is_allowed].min()
    assert found


@pytest.mark.parametrize(("limits", "most"), [([1] * 8, 2), ([2] * 8, 3), ([1] * 5 + [2] * 3, 3)])
def test_sums_of_equalities_limit_a_crowd(limits, most):
    """Each variable equals at most so many others, and `most` can be alike."""
    text = not_all_alike(8, 4, [], "star")
    pairs = list(itertools.combinations(range(8), 2))
    rest = "".join(f"constraint bool2int(b{i}_{j},n{i}_{j});" for i, j in pairs)
    for own, limit in enumerate(limits):
        names = ",".join(f"n{i}_{j}" for i, j in pairs if own in (i, j))
        rest += f"constraint int_lin_le({[1] * 7},[{names}],{limit});"
    text = "".join(f"var 0..1: n{i}_{j};" for i, j in pairs) + text.replace("solve", rest + "solve")
    points = np.indices([4] * 8).reshape(8, -1) + 1
    alike = (points[:, None] == points).sum(axis=1)
    is_allowed = (np.array(limits)[:, None] >= alike - 1).all(axis=0)
    crowds, first = implied(text, "crowd"), int(problem_of(text).model.outputs[0])
    assert len(set(limits)) > 1 or [(len(row["variables"]), row["most"]) for row in crowds] == [(8, most)]
    for row in crowds:
        own = points[np.array(row["variables"]) - first][:, is_allowed]
        assert (own[:, None] == own).sum(axis=1).max() <= row["most"]
    assert best(text, "top") == points.max(axis=0)[is_allowed].min()


def code(words, letters, values, rows, spelling):
    """Each row is a number, and terms of a weight and two places. Their sum is at least d plus the number."""
    places = itertools.product(range(words), range(letters))
    variables = [f"var 0..{values - 1}: x{w}_{c};" for w, c in places]
    variables.append("var -9..40: d :: output_var;")
    constraints = []
    for r, (margin, terms) in enumerate(rows):
        weights, names = [term[0] for term in terms], [f"i{r}_{t}" for t in range(len(terms))]
        for i, (_, first, second) in zip(names, terms, strict=True):
            x, y = (f"x{w}_{c}" for w, c in (first, second))
            variables.append(f"var 0..1: {i};")
            if spelling == "abs":
                variables.append(f"var -1..1: g{i};")
                constraints += [f"int_lin_eq([1,-1,-1],[{x},{y},g{i}],0)", f"int_abs(g{i},{i})"]
                continue
            variables.append(f"var bool: b{i};")
            call = (
                f"int_lin_eq_reif([1,1],[{x},{y}],1" if spelling == "xor" else f"int_{spelling}_reif({x},{y}"
            )
            constraints += [f"{call},b{i})", f"bool2int(b{i},{i})"]
        factors, bound = (weights, sum(weights)) if spelling == "eq" else ([-w for w in weights], 0)
        constraints.append(f"int_lin_le({[*factors, 1]},[{','.join(names)},d],{bound - margin})")
    return "".join([*variables, *(f"constraint {each};" for each in constraints), "solve maximize d;"])


def all_pairs(words, letters):
    pairs = itertools.combinations(range(words), 2)
    return [(0, [(1, (v, c), (w, c)) for c in range(letters)]) for v, w in pairs]


@pytest.mark.parametrize("spelling", ["ne", "eq", "xor", "abs"])
def test_parity_takes_one_from_an_odd_mean_distance(spelling):
    """Six words of 15 bits have a mean of at most 9. With a parity bit it would be 10, but is at most 9.6."""
    (row,) = implied(code(6, 15, 2, all_pairs(6, 15), spelling), "bound_clause")
    assert set(row["bounds"]) == {8}


def test_the_least_distance_is_that_of_brute_force():
    """Also with one flaw that makes the rows no code."""
    found = Counter()
    for seed in range(4 * SEEDS):
        chance = random.Random(seed)
        words, letters, values = chance.choice(
            [(3, 2, 2), (3, 4, 2), (3, 5, 2), (4, 3, 2), (5, 3, 2), (4, 2, 3)]
        )
        rows = all_pairs(words, letters)
        terms, flaw = chance.choice(rows)[1], chance.randrange(9)
        weight, first, second = terms[0]
        if flaw == 0:
            rows.pop()
        elif flaw == 1:
            terms[0] = (chance.choice((2, -1)), first, second)
        elif flaw == 2:
            terms[0] = (weight, first, (second[0], 1))
        elif flaw == 3:
            terms[0], rows[0][1][0] = rows[0][1][0], terms[0]
        elif flaw == 4:
            terms.append(chance.choice(rows)[1][0])
        elif flaw == 5:
            rows = [(chance.randint(-1, 1), each) for _, each in rows]
        spelling = chance.choice(("ne", "eq", "xor", "abs")[: 4 if values == 2 else 2])
        text = code(words, letters, values, rows, spelling)
        at = np.indices([values] * (words * letters)).reshape(words, letters, -1)
        sums = [sum(w * (at[x] != at[y]) for w, x, y in each) - margin for margin, each in rows]
        expected = int(np.min(sums, axis=0).max())
        for row in implied(text, "bound_clause"):
            found[flaw] += 1
            assert MEANING_OF_IMPLIED["bound_clause"](row, dict.fromkeys(row["variables"], expected)), text
        assert best(text, "d") == expected, text
    assert len(found) > 5
