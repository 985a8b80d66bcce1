"""Prints a model's size and structure, what `auto` will do, and what each consistency removes."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace
from pathlib import Path

import numpy as np
from rich.console import Console
from rich.padding import Padding
from rich.table import Table

from tauten._engines.problem import Problem
from tauten._engines.protocol import Decision
from tauten._insight.payoff import Payoff, trial
from tauten._insight.plan import Plan
from tauten._insight.pruning import Pruning, declared_values, measured_variables, prunings
from tauten._insight.relaxation import RootRelaxation, relax_root
from tauten._insight.structure import WIDEST_MEASURED, Structure, Tables, structure_of, tables_of
from tauten._model.deadline import Deadline
from tauten._model.model import Model
from tauten._model.options import Settings
from tauten._presolve.unbounded.box import RADII, make_box
from tauten_flatzinc._annotations import stated_search
from tauten_flatzinc._decimals import as_declared, in_integers
from tauten_flatzinc._document import Document, Goal, VariableType
from tauten_flatzinc._inspection.compiler import temporary_compiler
from tauten_flatzinc._inspection.words import counted
from tauten_flatzinc._output import SolutionFormat
from tauten_flatzinc._reader import read_file
from tauten_flatzinc._translation import translate

_MOST_LISTED = 6


def show_overview(files: list[Path], free_search: bool, seconds: float | None, plot: Path | None) -> None:
    declared = _read(files)
    settings = Settings(free_search=free_search)
    document = in_integers(declared, settings.tolerance)
    model = translate(document)
    outputs = SolutionFormat(document, model)
    model.outputs, model.arrays = outputs.variables, outputs.arrays()
    stated, _ = stated_search(document, model)
    console = Console(markup=False, highlight=False, emoji=False)
    _section(console, "Size", _size_rows(declared))

    box = make_box(model, RADII[0])
    problem = Problem(box.model, stated, settings, is_exact=box.is_exact)
    plan = Plan(problem)
    structure = structure_of(box.model, plan)
    _section(console, "Structure", _structure_rows(structure, tables_of(box.model, settings)))
    _section(
        console,
        "What auto will do, until one step ends the solving",
        _steps(plan.steps, numbered=True),
    )
    if plan.search:
        _section(console, "How it will search", _steps(plan.search, numbered=False))

    if box.is_exact:
        relaxed = relax_root(problem, Deadline(seconds and seconds / 4))
        _section(console, "Linear relaxation at the root", _relaxation_rows(relaxed, document, model))

    payoff = trial(replace(problem, model=model), Deadline(seconds and seconds / 4))
    ending = f"which {payoff.ended_by} ended" if payoff.ended_by else "which did not end"
    if rows := _payoff_rows(payoff):
        _section(console, f"What paid in a short run, {ending}", rows)

    before = declared_values(model)
    rows = [_pruning_row(each) for each in prunings(model, before, Deadline(seconds))]
    scope = f"{before:,} in {counted(len(measured_variables(model)), 'variable')}"
    _section(console, f"Values removed at the root, of {scope}", rows, numeric=True)
    if plot:
        from tauten_flatzinc._inspection.plot import draw, labels_of

        draw(structure, labels_of(document, outputs, structure), files[0].name, plot)
        console.print(f"Wrote {plot}", soft_wrap=True)


def _read(files: list[Path]) -> Document:
    if files[0].suffix != ".mzn":
        return read_file(files[0])
    with temporary_compiler() as compiler:
        return compiler.document(files)


def _section(console: Console, title: str, rows: list[tuple[str, ...]], numeric: bool = False) -> None:
    table = Table.grid(padding=(0, 2))
    for column in range(len(rows[0])):
        table.add_column(
            justify="right" if numeric and column else "left", no_wrap=not column, overflow="fold"
        )
    for row in rows:
        table.add_row(*row)
    console.print(title, style="bold")
    with console.capture() as captured:
        console.print(Padding(table, (0, 0, 1, 2), expand=False))
    print("\n".join(line.rstrip() for line in captured.get().splitlines()), flush=True)


def _payoff_rows(payoff: Payoff) -> list[tuple[str, ...]]:
    total = max(sum(payoff.engines.values()), sum(family.ticks for family in payoff.families), 1)
    rows: list[tuple[str, ...]] = [
        (name, f"{ticks / total:4.0%} of the work") for name, ticks in payoff.engines.items()
    ]
    for family in payoff.families:
        verdict = "paid" if family.saved > family.ticks else "did not pay"
        effect = f"{counted(family.prunings, 'inference')}, worth about {family.saved / total:.0%}"
        rows.append((f"with {family.name}", f"{family.ticks / total:4.0%}, and {verdict}: {effect}"))
    return rows


def _size_rows(document: Document) -> list[tuple[str, ...]]:
    types = document.variable_type
    notes = {
        "Boolean": np.count_nonzero(types == VariableType.BOOL),
        "float": np.count_nonzero(types == VariableType.FLOAT),
        "set": np.count_nonzero(types == VariableType.SET),
        "introduced by MiniZinc": np.count_nonzero(document.variable_introduced),
        "without bounds": np.count_nonzero(types == VariableType.UNBOUNDED_INT),
    }
    uses = Counter(document.span_name[document.constraint_call].tolist()).most_common()
    kinds = [f"{count:,} {document.text(name)}" for name, count in uses]
    return [
        ("Goal", Goal(document.goal).name.lower()),
        ("Variables", _detailed(len(types), [f"{count:,} {note}" for note, count in notes.items() if count])),
        ("Constraints", _detailed(len(document.constraint_call), kinds)),
    ]


def _structure_rows(structure: Structure, tables: Tables) -> list[tuple[str, ...]]:
    sizes, count = structure.component_sizes, tables.stated + tables.recovered
    width = (
        f"no order found within {WIDEST_MEASURED}"
        if structure.width is None
        else f"at most {structure.width}"
    )
    return [
        ("Graph", f"{counted(len(structure.variables), 'variable')}, after merging and folding"),
        (
            "Components",
            _detailed(len(sizes), [f"{size:,}" for size in sizes] * (len(sizes) > 1), "of sizes "),
        ),
        ("Induced width", width),
        (
            "Tables",
            _detailed(count, [f"{tables.stated:,} stated", f"{tables.recovered:,} recovered"] * bool(count)),
        ),
        ("Overlapping tables", f"{tables.overlapping:,}"),
    ]


def _relaxation_rows(relaxed: RootRelaxation, document: Document, model: Model) -> list[tuple[str, ...]]:
    sizes = {"row": relaxed.rows, "column": relaxed.columns, "term": relaxed.terms, "cut": relaxed.cuts}
    rows: list[tuple[str, ...]] = [("Program", ", ".join(counted(n, noun) for noun, n in sizes.items()))]
    for bound in relaxed.bounds:
        if bound.is_refuted:
            words = "no solution"
        elif bound.objective is None:
            words = "not refuted"
        else:
            value = as_declared(
                model.measure(bound.objective), document.denominator_of(document.objective_item)
            )
            words = f"at {'most' if document.goal == Goal.MAXIMIZE else 'least'} {value:,}"
        rows.append((bound.stage, words if bound.is_finished else f"{words}, when the time ran out"))
    return rows


def _detailed(total: int, details: list[str], lead: str = "") -> str:
    listed = ", ".join(details[:_MOST_LISTED] + ["..."] * (len(details) > _MOST_LISTED))
    return f"{total:,} ({lead}{listed})" if details else f"{total:,}"


def _steps(decisions: list[Decision], numbered: bool) -> list[tuple[str, ...]]:
    return [
        (f"{number}." if numbered else "-", f"{decision.action}: {decision.reason}.")
        for number, decision in enumerate(decisions, 1)
    ]


def _pruning_row(pruning: Pruning) -> tuple[str, ...]:
    if pruning.removed is None:
        return pruning.level, "no time to try", ""
    removed = "all: no solution" if pruning.is_refuted else f"{pruning.removed:,}"
    return (
        pruning.level,
        removed if pruning.is_fixpoint else f"at least {removed}",
        f"{pruning.seconds:.2f} s",
    )
