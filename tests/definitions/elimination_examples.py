"""The worked examples of the two elimination papers.

Larrosa's graphs keep his numbering, from 1. They are rebuilt from the prose, not from the drawings: each
fits all that the text says of it. In the queens of Sánchez et al., x1 is variable 0 and a is value 0.
"""

from dataclasses import dataclass, field
from itertools import combinations

from tests.definitions.elimination import Edge
from tests.definitions.network import Network, Values, table


@dataclass(frozen=True)
class GraphExample:
    edges: list[Edge]
    order: list[int]  # processed from last to first
    branchings: dict[int, int] = field(default_factory=dict)  # z(o, k) for each k


def _edges(earlier_neighbours: dict[int, list[int]]) -> list[Edge]:
    return [(other, node) for node, others in earlier_neighbours.items() for other in others]


_FIGURE_1 = _edges(
    {2: [1], 3: [1, 2], 4: [3], 5: [1, 2, 3, 4], 6: [1, 5], 7: [1, 6], 8: [1, 2, 3], 9: [1, 4, 5]}
)
LARROSA_FIGURE_1 = GraphExample(_FIGURE_1, list(range(1, 10)))
LARROSA_FIGURE_1_ADDED_EDGES = {(1, 4), (2, 4)}
LARROSA_FIGURE_1_WIDTH = 4
# Section 3: with k = 2, only variable 3 is branched on.
LARROSA_FIGURE_1_SEARCH = GraphExample(_FIGURE_1, [1, 5, 9, 2, 4, 8, 3, 6, 7], {2: 1})
LARROSA_FIGURE_2 = GraphExample(
    _edges({3: [1, 2], 4: [3], 5: [2, 3, 4], 6: [2, 3, 4, 5]}),
    list(range(1, 7)),
    {-1: 6, 0: 4, 1: 3, 2: 2, 3: 1, 4: 0},
)
# A clique of five inside a fringe that is eliminated before any branching.
LARROSA_FIGURE_3 = GraphExample(
    [*combinations(range(1, 6), 2), *_edges({6: [1, 2], 7: [2, 3], 8: [3, 4], 9: [4, 5], 10: [1, 5]})],
    list(range(1, 11)),
    {2: 2},
)


def letters(rows: str) -> set[Values]:
    return {tuple("abcd".index(letter) for letter in row) for row in rows.split()}


def _queens(size: int, relations: dict[Values, str]) -> Network:
    domains = [set(range(size)) for _ in range(size)]
    return Network(domains, [table(scope, letters(rows)) for scope, rows in relations.items()])


# Example 1, eliminating x1. The paper calls the join of the two projections empty; it holds ab and cb.
THREE_QUEENS = _queens(3, {(0, 1): "ac ca", (0, 2): "ab ba bc cb", (1, 2): "ac ca"})
THREE_QUEENS_ORIGINAL_NOGOODS = [letters("b"), letters("")]
THREE_QUEENS_INFERRED_NOGOODS = letters("aa ac ca cc")

# Example 2. The printed table on x1 and x4 lacks bd and ca, but the printed n2 follows only with them.
_ADJACENT = "ac ad bd ca da db"
_TWO_APART = "ab ad ba bc cb cd da dc"
FOUR_QUEENS = _queens(
    4,
    {
        (0, 1): _ADJACENT,
        (0, 2): _TWO_APART,
        (0, 3): "ab ac ba bc bd ca cb cd db dc",
        (1, 2): _ADJACENT,
        (1, 3): _TWO_APART,
        (2, 3): _ADJACENT,
    },
)
# n1 to n4: on (x2, x3) and (x2, x3, x4) from eliminating x1, then twice on (x3, x4) from eliminating x2.
FOUR_QUEENS_NOGOODS = [
    letters("bb bd ca cc"),
    letters("aaa aad abc aca acd adc baa bad bca bcd cba cbd cda cdd dab dba dbd dcb dda ddd"),
    letters("ab ad bb bd ca cc da dc"),
    letters("ba cd"),
]
FOUR_QUEENS_LAST_RELATION = letters("ac db")
