"""The predicates on graphs, for any reference: what one more step reaches, once for each node."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from tauten_comparisons._references.builtins import ALWAYS, Linear
from tauten_comparisons._terms import Term
from tauten_flatzinc._program import Variable


@dataclass(frozen=True)
class Logic:
    """On a reference's own literals."""

    literal: Callable[[Term], Any]
    any_of: Callable[[list[Any]], Any]
    negated: Callable[[Any], Any]
    clause: Callable[[list[Any]], object]

    def all_of(self, literals: list[Any]) -> Any:
        return self.negated(self.any_of(list(map(self.negated, literals))))


def _entering(
    logic: Logic, tails: list[int], heads: list[int], arcs: list[Term], marked: list[Any]
) -> list[list[Any]]:
    """For each node, whether each arc into it is chosen and comes from a marked node."""
    found: list[list[Any]] = [[] for _ in marked]
    for tail, head, arc in zip(tails, heads, arcs, strict=True):
        found[head - 1].append(logic.all_of([logic.literal(arc), marked[tail - 1]]))
    return found


def _require_reached(
    logic: Logic, tails: list[int], heads: list[int], nodes: list[Term], arcs: list[Term], starts: list[Any]
) -> None:
    chosen, ways = list(map(logic.literal, nodes)), [[start] for start in starts]
    for _ in nodes[1:]:
        reached = [logic.all_of([node, logic.any_of(each)]) for node, each in zip(chosen, ways, strict=True)]
        ways = [
            [own, *more]
            for own, more in zip(reached, _entering(logic, tails, heads, arcs, reached), strict=True)
        ]
    for node, each in zip(chosen, ways, strict=True):
        logic.clause([logic.negated(node), *each])


def graph_encodings(logic_of: Callable[[Any], Logic]) -> dict[str, Callable[..., None]]:
    """Each takes the encoder, and then the predicate's arguments."""

    def reachable(
        encoder: Any,
        tails: list[int],
        heads: list[int],
        nodes: list[Term],
        arcs: list[Term],
        roots: list[Term],
    ) -> None:
        logic = logic_of(encoder)
        _require_reached(logic, tails, heads, nodes, arcs, list(map(logic.literal, roots)))

    def connected(
        encoder: Any, tails: list[int], heads: list[int], nodes: list[Term], edges: list[Term]
    ) -> None:
        logic = logic_of(encoder)
        chosen = list(map(logic.literal, nodes))
        starts = [logic.negated(logic.any_of(chosen[:place])) for place in range(len(nodes))]
        _require_reached(logic, tails + heads, heads + tails, nodes, edges + edges, starts)

    def tree(encoder: Any, tails: list[int], heads: list[int], nodes: list[Term], edges: list[Term]) -> None:
        connected(encoder, tails, heads, nodes, edges)
        logic, counts = logic_of(encoder), Counter(nodes)
        for end, edge in zip(tails + heads, edges + edges, strict=True):
            logic.clause([logic.negated(logic.literal(edge)), logic.literal(nodes[end - 1])])
        counts.subtract(edges)
        fixed = sum(count * term for term, count in counts.items() if not isinstance(term, Variable))
        terms = {x: count for x, count in counts.items() if isinstance(x, Variable) and count}
        encoder.imply(ALWAYS, Linear(terms, "==", 1 - fixed))

    def acyclic(encoder: Any, tails: list[int], heads: list[int], arcs: list[Term], count: int) -> None:
        logic = logic_of(encoder)
        ends_a_walk = [logic.literal(True)] * count
        for _ in range(count):
            ends_a_walk = list(map(logic.any_of, _entering(logic, tails, heads, arcs, ends_a_walk)))
        for each in ends_a_walk:
            logic.clause([logic.negated(each)])

    return {
        "tauten_reachable": reachable,
        "tauten_connected": connected,
        "tauten_tree": tree,
        "tauten_acyclic": acyclic,
    }
