"""The node figures of Larrosa, and the tuple figures of Sánchez, Meseguer and Larrosa."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from tauten_comparisons._outcomes import Undecided
from tauten_comparisons._papers.laboratory import Laboratory, Row

_PFC = "--eliminate search --binary fc --var-order dom/ddeg --branching d-way --eliminate-arity"


def _max_csp(instance: Any) -> bytes:
    """As MiniZinc states it: each cost is an element of a flattened table."""
    data = instance.data
    size, count = data["values"], len(data["scope"])
    variables = [f"var 1..{size}: x{number};" for number in range(1, data["variables"] + 1)]
    calls = []
    for c, ((x, y), costs) in enumerate(zip(data["scope"].tolist(), data["violated"], strict=True)):
        variables += [f"var 1..{size * size}: place{c};", f"var 0..1: cost{c};"]
        calls.append(f"int_lin_eq([{size},1,-1],[x{x},x{y},place{c}],{size})")
        calls.append(f"array_int_element(place{c},{costs.astype(int).ravel().tolist()},cost{c})")
    calls.append(f"int_lin_eq({[1] * count + [-1]},[{''.join(f'cost{c},' for c in range(count))}total],0)")
    constraints = [f"constraint {call};" for call in calls]
    return "\n".join([*variables, f"var 0..{count}: total;", *constraints, "solve minimize total;"]).encode()


def _ratio(before: float, after: float) -> str:
    return f"{before:,.0f} to {after:,.0f}" + (f" ({before / after:,.1f}x)" if after else "")


def _nodes(lab: Laboratory, problem: str) -> str:
    instances = [_max_csp(instance) for instance in lab.generated(problem)]
    runs = [lab.means(instances, f"{_PFC} {arity}") for arity in (-1, 2)]
    if any("objective" not in run or run["objective"] != run["objectiveBound"] for run in runs):
        raise Undecided("not finished in time")
    return _ratio(*(run["nodes"] for run in runs))


def _tuples(lab: Laboratory, problem: str, join_order: str) -> str:
    instances = lab.instances(problem)
    methods = "adc", f"adc-f --join-order {join_order}"
    return _ratio(*(lab.means(instances, f"--eliminate {method}")["storedTuples"] for method in methods))


def experiments(lab: Laboratory) -> Iterator[tuple[Row, Callable[[], str]]]:
    """Each row, without our figure, and how to measure that."""
    for problem, published in (("max-csp-25-10", "up to 100x"), ("max-csp-40-5", "up to nearly 300x")):
        yield (
            Row("Larrosa 5.2", problem, "nodes, PFC to VE-PFC", published, ""),
            partial(_nodes, lab, problem),
        )
    for section, problem, join_order, published in (
        ("5.2", "queens", "nogoods", "6.93x"),
        ("5.2", "boolean-schur", "arity", "2.88x"),
        ("5.1", "loose-dense", "arity", "up to 1,000x"),
        ("5.1", "5-sat", "arity", "10x to 1,000x"),
    ):
        row = Row(f"Sánchez {section}", problem, "tuples, ADC to ADC-F", published, "")
        yield row, partial(_tuples, lab, problem, join_order)
