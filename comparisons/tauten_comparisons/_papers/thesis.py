"""The node and revision figures of Paparrizou's thesis (2013)."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial

from tauten_comparisons._papers.laboratory import Laboratory, Row

_PLAIN = (
    "--learning off --presolve off --singleton off --linear bc --adapt off --branching 2-way --eliminate off"
)
_BY_WEIGHT = f"{_PLAIN} --var-order dom/wdeg"
_BY_DEGREE = f"{_PLAIN} --var-order dom/ddeg"


def _nodes(lab: Laboratory, problem: str, common: str, weak: str, strong: str) -> str:
    instances = lab.instances(problem)
    before, after = (lab.means(instances, f"{common} {level}")["nodes"] for level in (weak, strong))
    return f"{before:,.0f} to {after:,.0f}" + (f" ({before / after:.1f}x)" if after else "")


def _strong_share(lab: Laboratory, problem: str, policy: str) -> str:
    means = lab.means(lab.instances(problem), f"{_BY_WEIGHT} --tables maxrpwc --adapt {policy}")
    return f"{means['strongRevisions'] / (means['propagations'] - means['strongRevisions']):.1%}"


def _root_nodes(lab: Laboratory, problem: str) -> str:
    instances = lab.instances(problem)
    return ", ".join(
        f"{lab.means(instances, f'{_BY_DEGREE} --linear {level}')['nodes']:.0f}"
        for level in ("pwbc", "rpwbc")
    )


def experiments(lab: Laboratory) -> Iterator[tuple[Row, Callable[[], str]]]:
    """Each row, without our figure, and how to measure that."""
    paths = _BY_WEIGHT, "--binary ac", "--binary lmaxrpc3rm"
    residues = _BY_WEIGHT, "--binary lmaxrpc3rm", "--binary lmaxrpc3-start"
    # STR2 and Compact-Table reach the same fixpoint, so the faster stands in for both.
    counters, sweeps, supports = (
        (_BY_DEGREE, "--tables ct", f"--tables {x}") for x in ("estr", "hostr", "maxrpwc+")
    )
    for table, problem, measure, published, levels in (
        ("4.4", "quasigroup-holes", "AC to lmaxRPC3rm", "866,099 to 117,974 (7.3x)", paths),
        ("4.4", "random-binary", "AC to lmaxRPC3rm", "29,538 to 7,385 (4.0x)", paths),
        ("4.3", "random-binary", "lmaxRPC3rm to -start", "the same (1.0x)", residues),
        ("6.1", "random-ternary", "GAC to eSTR", "257,600 to 79,789 (3.2x)", counters),
        ("6.1", "positive-8", "GAC to eSTR", "52,313 to 2,571 (20x)", counters),
        ("6.1", "positive-10", "GAC to eSTR", "1,110 to 0", counters),
        ("6.1", "bdd", "GAC to HOSTR", "19,139 to 11 (1,740x)", sweeps),
        ("6.1", "bdd", "GAC to maxRPWC+", "19,139 to 11 (1,740x)", supports),
    ):
        yield (
            Row(f"Thesis {table}", problem, f"nodes, {measure}", published, ""),
            partial(_nodes, lab, problem, *levels),
        )
    for policy, published in (("dwo-var", "0.3%"), ("del-var", "11%")):
        row = Row("Thesis 7.4", "random-ternary", f"strong revisions, {policy}", published, "")
        yield row, partial(_strong_share, lab, row.problem, policy)
    row = Row("Thesis 8.5.1", "web-services", "nodes, PWBC and rPWBC", "0, 0", "")
    yield row, partial(_root_nodes, lab, row.problem)
