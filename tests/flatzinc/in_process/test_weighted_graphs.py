"""Weighted paths and trees against brute force, and on larger graphs against the textbook algorithms."""

import itertools
import math
import random

import pytest

from tauten._model import tuning
from tests.backend.faults import rig
from tests.backend.turns import hurry
from tests.flatzinc.in_process.harness import SEEDS
from tests.flatzinc.in_process.printed import COMPLETE, UNSATISFIABLE, run

SHAPES = ("dpath", "path", "dtree", "tree", "dreachable")
PLAIN = ("--eliminate", "off", "--singleton", "off", "-s")


class Graph:
    """As the library states it. The variables are the edges, arcs, nodes, firsts, lasts, and the cost."""

    def __init__(self, shape, count, edges, weights, sources, targets, required=()):
        self.shape, self.count, self.edges, self.weights = shape, count, edges, weights
        self.sources, self.targets, self.required = sources, targets, set(required)
        self.is_path, self.is_directed = shape.endswith("path"), shape.startswith("d")
        self.arcs = edges if self.is_directed else edges + [edge[::-1] for edge in edges]
        self.node_weights = [0] * count
        self.limits = []

    def text(self, goal, ceiling=None):
        nodes = range(self.count)
        sizes = {"e": len(self.edges), "a": len(self.arcs), "n": self.count, "s": self.count, "t": self.count}
        names = {letter: [f"{letter}{i}" for i in range(size)] for letter, size in sizes.items()}
        e, a, n, s, t = names.values()
        reach = sum(map(abs, self.weights + self.node_weights))
        lines = [f"var bool: {name} :: output_var;" for each in names.values() for name in each]
        lines.append(f"var {-reach}..{reach}: cost :: output_var;")

        def post(name, *arguments):
            lines.append(f"constraint {name}{arguments};".replace("'", ""))

        def add_up(parts, total):
            post("bool_lin_eq", [1] * len(parts) + [-1], [*parts, total], 0)

        for i, edge in enumerate(e):
            add_up(a[i :: len(e)], edge)
        for arc, ends in zip(a, self.arcs, strict=True):
            for end in ends:
                post("bool_le", arc, n[end])
        for side, marks, allowed in ((1, s, self.sources), (0, t, self.targets if self.is_path else ())):
            touching = [[marks[v]] * (v in allowed) for v in nodes]
            for arc, ends in zip(a, self.arcs, strict=True):
                touching[ends[side]].append(arc)
            for v in nodes:
                post("bool_le", marks[v], n[v] if v in allowed else "false")
                if allowed and self.shape != "dreachable":
                    add_up(touching[v], n[v])
        add_up([s[v] for v in self.sources], "true")
        for v in self.required:
            post("bool_eq", n[v], "true")
        tails, heads = ([ends[side] + 1 for ends in self.arcs] for side in (0, 1))
        post("tauten_reachable", tails, heads, n, a, [s[v] if v in self.sources else "false" for v in nodes])
        post("bool_lin_eq", self.weights + self.node_weights, e + n, "cost")
        for factors, most in self.limits:
            post("bool_lin_le", factors, e, most)
        if ceiling is not None:
            post("int_le", "cost", ceiling)
        return "\n".join([*lines, f"solve {goal};"])

    def solutions(self):
        nodes, size = range(self.count), len(self.edges)
        ways = [[(), *((i,) for i in range(k, len(self.arcs), size))] for k in range(size)]
        for source, choice in itertools.product(self.sources, itertools.product(*ways)):
            taken = [i for each in choice for i in each]
            arcs, e = [self.arcs[i] for i in taken], [len(each) for each in choice]
            reached = {source}
            for _ in arcs:
                reached |= {head for tail, head in arcs if tail in reached}
            tails = [tail for tail, _ in arcs]
            lasts = reached - set(tails) if self.is_path else set()
            if (
                reached >= self.required.union(*arcs)
                and (self.shape == "dreachable" or len(arcs) == len(reached) - 1)
                and (not self.is_path or (len(set(tails)) == len(tails) and lasts <= set(self.targets)))
                and all(dot(factors, e) <= most for factors, most in self.limits)
            ):
                n, s, t = ([int(v in each) for v in nodes] for each in (reached, {source}, lasts))
                a = [int(i in taken) for i in range(len(self.arcs))]
                yield (*e, *a, *n, *s, *t, dot(self.weights + self.node_weights, e + n))


def dot(factors, values):
    return sum(map(int.__mul__, factors, values))


def small_graph(shape, seed):
    """With loops and parallel edges, and weights that may be zero, negative, or too large to restate."""
    chance = random.Random(f"{shape}{seed}")
    count, size = (
        chance.randint(3, 6),
        chance.randint(8, 11) if shape.startswith("d") else chance.randint(6, 7),
    )
    edges = [(v, v + 1) for v in range(count - 1)]
    edges += [(chance.randrange(count), chance.randrange(count)) for _ in range(size - len(edges))]
    chance.shuffle(edges)
    least, scale = chance.choice((1, 1, 0, -3, -9)), chance.choice((1, 1, 1, 10**15, 3 * 10**16))
    weights = [scale * chance.randint(least, 9) for _ in edges]
    sources, targets = (
        {end, *chance.sample(range(count), chance.choice((0, 0, 2)))} for end in (0, count - 1)
    )
    required = chance.sample(range(count), chance.choice((0, 1) if shape.endswith("path") else (1, 2, count)))
    graph = Graph(shape, count, edges, weights, sources, targets, required)
    if chance.random() < 0.3:
        graph.node_weights = [chance.randint(-6, 6) for _ in range(count)]
    if chance.random() < 0.4:
        graph.limits.append(([chance.randint(-1, 9) for _ in edges], chance.randint(2, 5) * count))
    return graph


@pytest.mark.parametrize("shape", SHAPES)
def test_a_limit_on_the_weight_keeps_just_the_solutions_within_it(monkeypatch, shape):
    prunings = 0
    for seed in range(SEEDS):
        graph = small_graph(shape, seed)
        solutions = sorted(graph.solutions(), key=lambda each: each[-1])
        ceiling = solutions[len(solutions) // 3][-1] if solutions else 0
        expected = [each for each in solutions if each[-1] <= ceiling]
        rig(monkeypatch, solutions=expected)
        text = graph.text("satisfy", ceiling)
        printed = run(text, *PLAIN, "-a", "--adapt", "off", "--learning", "on", "-r", str(seed))
        names = [line.split()[2] for line in text.splitlines() if line.startswith("var")]
        truths = {"true": 1, "false": 0}
        found = [tuple(int(truths.get(each[x], each[x])) for x in names) for each in printed.solutions]
        assert sorted(found) == sorted(expected), text
        prunings += int(printed.statistics.get("softArcPrunings", 0))
    assert prunings > 0


@pytest.mark.parametrize("shape", SHAPES)
def test_the_optimum_is_that_of_brute_force(monkeypatch, shape):
    hurry(monkeypatch, 1000)
    for seed in range(SEEDS):
        graph, (goal, best) = small_graph(shape, -seed), (("minimize", min), ("maximize", max))[seed % 4 == 3]
        solutions = list(graph.solutions())
        rig(monkeypatch, solutions=solutions)
        text = graph.text(f"{goal} cost")
        printed = run(text, *PLAIN, "--adapt", ("auto", "off")[seed % 2])
        assert printed.status == (COMPLETE if solutions else UNSATISFIABLE), text
        assert not solutions or printed.values("cost") == [best(each[-1] for each in solutions)], text


def large_graph(shape, seed, count, least=0):
    chance = random.Random(seed)
    edges = [(v, v + 1) for v in range(count - 1)]
    edges += [(v, (v + chance.randint(-4, 8)) % count) for v in range(4, count - 8) for _ in range(4)]
    weights = [chance.randint(least, (5, 99)[seed % 2]) for _ in edges]
    return Graph(
        shape, count, edges, weights, {0}, {count - 1}, [count - 1] if "path" in shape else range(count)
    )


def bellman_ford(graph):
    distances = [0] + [math.inf] * (graph.count - 1)
    for _ in range(graph.count):
        for (tail, head), weight in zip(graph.arcs, itertools.cycle(graph.weights)):
            distances[head] = min(distances[head], distances[tail] + weight)
    return distances[-1]


def kruskal(graph):
    labels, total = list(range(graph.count)), 0
    for weight, (u, v) in sorted(zip(graph.weights, graph.edges, strict=True)):
        total += weight * (labels[u] != labels[v])
        labels = [labels[u] if label == labels[v] else label for label in labels]
    return total


def optimum_without_search(graph):
    printed = run(graph.text("minimize cost"), *PLAIN, "-i")
    assert printed.status == COMPLETE and len(printed.solutions) == 1
    assert printed.statistics["nodes"] == "0" and "ticksOfPathsAndTrees" in printed.statistics
    return printed.values("cost")[0]


@pytest.mark.parametrize(
    ("shape", "least", "reference"),
    [("dpath", 0, bellman_ford), ("path", 0, bellman_ford), ("tree", -3, kruskal)],
)
def test_a_shortest_path_and_a_least_spanning_tree_need_no_search(shape, least, reference):
    for seed in range(4):
        graph = large_graph(shape, seed, 60, least)
        assert optimum_without_search(graph) == reference(graph)


def test_a_least_arborescence_needs_no_search_wherever_its_root_may_be():
    for seed in range(SEEDS):
        chance = random.Random(seed)
        edges = [(v, (v + 1) % 5) for v in range(5)] + [tuple(chance.sample(range(5), 2)) for _ in range(6)]
        weights = [chance.choice((-2, 1, 2, 3, 4)) for _ in edges]
        graph = Graph("dtree", 5, edges, weights, ({0}, {0, 2, 3})[seed % 2], (), range(5))
        assert optimum_without_search(graph) == min(each[-1] for each in graph.solutions())


def test_the_relaxation_s_integral_point_becomes_a_solution_in_one_step():
    graph = large_graph("dpath", 1, 100, 1)
    flags = ("--specialists", "off", "--relaxation", "search", "-f")
    printed = run(graph.text("minimize cost"), *PLAIN, *flags)
    assert printed.status == COMPLETE and printed.values("cost") == [bellman_ford(graph)]
    assert int(printed.statistics["nodes"]) < graph.count


def test_a_descent_that_is_longer_than_a_turn_reaches_its_end(monkeypatch):
    """With no ticks for the one step, the point is taken a decision at a time."""
    hurry(monkeypatch, 100_000)
    monkeypatch.setattr(tuning, "MOST_OPTIONAL_TICKS", 1)
    graph = large_graph("dpath", 1, 100, 1)
    printed = run(graph.text("minimize cost"), *PLAIN, "--specialists", "off")
    assert printed.status == COMPLETE and printed.values("cost") == [bellman_ford(graph)]
