"""Boards, graphs and Schur's boxes. Only the graph depends on the seed."""

from itertools import combinations

import numpy as np
from numpy.random import Generator

from .instance import Instance, Integers, require, table_instance, tuples_where
from .sampling import random_scopes


def colouring(rng: Generator, *, vertices: int, edges: int, colours: int) -> Instance:
    require(colours >= 1, "there must be a colour")
    edge = random_scopes(rng, vertices, 2, edges) + 1
    return Instance("colouring", {"vertices": vertices, "colours": colours, "edge": edge})


def chessboard(_rng: Generator, *, rows: int, columns: int, colours: int) -> Instance:
    require(min(rows, columns, colours) >= 1, "there must be a row, a column and a colour")
    return Instance("chessboard", {"rows": rows, "columns": columns, "colours": colours})


def queens(_rng: Generator, *, size: int) -> Instance:
    """One table for each pair of rows."""
    require(size >= 3, "the size must be at least 3")

    def safe(distance: int) -> Integers:
        return tuples_where(size, 2, lambda a, b: abs(a - b) not in (0, distance))

    pairs = list(combinations(range(size), 2))
    relations = [safe(distance) for distance in range(1, size)]
    return table_instance(size, size, pairs, relations, relation_of=[s - r - 1 for r, s in pairs])


def queens_knights(_rng: Generator, *, size: int, knights: int, linked: int) -> Instance:
    require(size >= 3 and knights >= 2, "the size must be at least 3, with at least 2 knights")
    move = tuples_where(size**2, 2, lambda a, b: abs((a // size - b // size) * (a % size - b % size)) == 2)
    return Instance("queens_knights", {"size": size, "knights": knights, "linked": linked, "move": move})


def _sums(balls: int) -> list[tuple[int, int, int]]:
    """The balls x < y < x + y, counted from 0."""
    require(balls >= 3, "there must be at least 3 balls")
    return [(x - 1, y - 1, x + y - 1) for x, y in combinations(range(1, balls), 2) if x + y <= balls]


def schur(_rng: Generator, *, balls: int, boxes: int, all_different: int) -> Instance:
    """Balls x, y and x + y are not all in one box or, with `all_different`, are in three."""
    fewest = 3 if all_different else 2
    require(boxes >= fewest, f"there must be at least {fewest} boxes")
    allowed = tuples_where(boxes, 3, lambda *row: len(set(row)) >= fewest)
    scopes = _sums(balls)
    return table_instance(balls, boxes, scopes, [allowed], relation_of=[0] * len(scopes))


def boolean_schur(_rng: Generator, *, balls: int) -> Instance:
    """Three boxes, with a Boolean for each ball and box."""
    one_box = [[3 * ball + box for box in range(3)] for ball in range(balls)]
    not_together = [[3 * ball + box for ball in triple] for triple in _sums(balls) for box in range(3)]
    forbidden = [tuples_where(2, 3, lambda *row: sum(row) != 1), np.ones((1, 3), dtype=np.int64)]
    relation_of = [0] * balls + [1] * len(not_together)
    scopes = one_box + not_together
    return table_instance(3 * balls, 2, scopes, forbidden, relation_of=relation_of, negative=True)
