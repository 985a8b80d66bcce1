"""The plot of `tauten inspect`: its graph of arrays, and its record of a solve."""

import itertools

import pytest
from matplotlib.figure import Figure

from tauten._insight.progress import Progress
from tauten._model.deadline import NEVER
from tauten._model.options import Settings
from tauten_flatzinc._inspection.compiler import Compiled
from tauten_flatzinc._inspection.drawing.array_graph import array_graph
from tauten_flatzinc._inspection.drawing.array_panel import draw_arrays, height_for
from tauten_flatzinc._inspection.drawing.named_model import compile_with_names, named_by_outputs
from tauten_flatzinc._inspection.drawing.progress_panel import outcome, visible_range
from tauten_flatzinc._inspection.drawing.variable_panel import labels_overlap
from tauten_flatzinc._inspection.inputs import Inputs
from tauten_flatzinc._inspection.subject import Subject


def test_constraints_link_the_arrays_that_they_mention(tmp_path):
    (tmp_path / "m.mzn").write_text(
        """enum Crew = {Ada, Bo, Cy}; int: n;
        array[Crew, 0..n] of var 1..9: x; array[0..n] of var 1..9: y; array[Crew] of var 1..9: z;
        constraint forall(c in Crew, i in 0..n)(x[c, i] < 3 \\/ y[i] > 4);
        constraint forall(i in 1..n)(y[i - 1] != y[i]);
        solve minimize sum(y) + sum(c in Crew)(z[c] * z[c]); output ["nothing"];"""
    )
    model = compile_with_names(Inputs((tmp_path / "m.mzn",), ("-D", "n = 4")))
    assert model.arrays[0].element_name(5) == "x[Bo, 0]"
    graph = array_graph(model.compiled, model.arrays)
    names = [group.name for group in graph.groups]
    assert [(group.name, group.shape, group.constraints) for group in graph.groups] == [
        ("objective", (), 0),
        ("x", (3, 5), 0),
        ("y", (5,), 4),
        ("z", (3,), 0),
    ]
    links = {(names[a], names[b]): count for (a, b), count in graph.links.items()}
    assert links == {("x", "y"): 15, ("objective", "y"): 1, ("objective", "z"): 1}


def test_many_names_are_merged_until_no_labels_overlap():
    names = ["".join(letters) for letters in itertools.product("abcdef", repeat=2)]
    names += [f"step{number}" for number in range(9)]
    text = "".join(f"var 1..9: {name};" for name in names)
    text += "".join(f"constraint int_ne({a}, {b});" for a, b in itertools.pairwise(names))
    model = named_by_outputs(Compiled.of(f"{text} solve satisfy;".encode(), "m.fzn"))
    graph = array_graph(model.compiled, model.arrays)
    sizes = {group.name: len(group.variables) for group in graph.groups}
    assert sizes["step*"] == 9 and sum(sizes.values()) == len(names) > len(sizes)
    assert graph.links.total() + sum(group.constraints for group in graph.groups) == len(names) - 1
    axes = Figure(figsize=(11, height_for(graph))).add_subplot()
    draw_arrays(axes, graph)
    assert not labels_overlap(axes)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("var 1..9: x; constraint int_lt(x, 8); solve maximize x;", "The maximum is 7, proved"),
        ("var 0.0..9.0: x; constraint float_le(2.5, x); solve minimize x;", "The minimum is 2.5, proved"),
        ("var 1..9: x; solve satisfy;", "A solution"),
        ("var 1..9: x; constraint int_lt(x, 0); solve minimize x;", "Proved to have no solution"),
        ("var int: x; solve maximize x;", "Unbounded"),
    ],
)
def test_a_solve_is_recorded(text, words):
    progress = Subject(Compiled.of(text.encode(), "m.fzn"), Settings()).progress(NEVER)
    assert outcome(progress).startswith(words)


def test_far_values_are_left_off_the_scale():
    def progress(objectives, bounds):
        return Progress(
            True, False, [*enumerate(objectives)], [*enumerate(bounds)], has_solution=bool(objectives)
        )

    assert visible_range(progress([10**9, 130, 110, 100], [-(10**9), 80, 90])) == (80, 130)
    assert visible_range(progress([10**9, 100], [90])) == (90, 100)
    assert visible_range(progress([130, 110, 100], [-(10**9)])) == (100, 130)
    assert visible_range(progress([], [80, 90])) == (80, 90)
    assert "between 90 and 100" in outcome(progress([130, 100], [90]))
    assert outcome(progress([], [90])).startswith("No solution found")
