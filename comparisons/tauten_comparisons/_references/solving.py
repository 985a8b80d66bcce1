"""Runs a reference on a program, and claims nothing that rests on a made-up bound."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from importlib import import_module

from tauten_comparisons._checker.floats.meanings import without_floats
from tauten_comparisons._checker.validation import require_integers
from tauten_comparisons._outcomes import Undecided
from tauten_comparisons._references.bounds import finite_domains
from tauten_comparisons._references.task import Settings, Task
from tauten_comparisons._terms import Values, substituted
from tauten_flatzinc._document import Goal
from tauten_flatzinc._program import Call, Program


@dataclass(frozen=True)
class Reference:
    tag: str
    title: str
    package: str
    reach: int
    """How far a variable without bounds is searched."""
    is_exact: bool = True
    """If not, it may wrongly claim that there is no solution, or no better one."""
    takes_floats: bool = False

    def engine(self) -> Callable[[Task], bool]:
        try:
            search: Callable[[Task], bool] = import_module(f"{__package__}.{self.package}.search").search
        except ModuleNotFoundError as error:
            raise Undecided(
                f"{self.tag} needs the module {error.name}; install Tauten with its `compare` extra"
            ) from None
        return search


CPSAT = Reference("ref-cpsat", "Reference on OR-Tools CP-SAT", "cpsat", reach=2**30)
SAT = Reference("ref-sat", "Reference on CaDiCaL", "sat", reach=200)
HIGHS = Reference("ref-highs", "Reference on HiGHS", "highs", reach=10**6, is_exact=False, takes_floats=True)
REFERENCES = {reference.tag: reference for reference in (CPSAT, SAT, HIGHS)}
EXACT_REFERENCES = {tag: reference for tag, reference in REFERENCES.items() if reference.is_exact}


def is_inexact(solver: str) -> bool:
    return solver in REFERENCES and not REFERENCES[solver].is_exact


def solve(
    reference: Reference,
    program: Program,
    settings: Settings,
    report: Callable[[Values], None],
    statistics: dict[str, float] | None = None,
) -> bool:
    """True if the search was complete; False if it stopped at the number of solutions asked for."""
    statistics = {} if statistics is None else statistics
    latest: list[Values] = []

    def record(values: Values) -> None:
        latest[:] = [values]
        report(values)

    integers = without_floats(program) if reference.takes_floats else program
    require_integers(integers)
    domains, cut = finite_domains(integers, reference.reach)
    if not all(domain.ranges for domain in domains.values()):
        return True
    is_complete = reference.engine()(Task(program, domains, settings, record, statistics))
    if not (is_complete and cut):
        return is_complete
    if latest and (objective := integers.objective) is not None:
        # Asking for a better objective may supply the missing bounds.
        best = substituted(objective, latest[0])
        order = [objective, best] if program.goal == Goal.MINIMIZE else [best, objective]
        better = replace(program, constraints=[*program.constraints, Call("int_lt", order)])
        if not finite_domains(without_floats(better), reference.reach)[1]:
            return solve(reference, better, settings, report, statistics)
    raise Undecided(f"{cut[0].name} has no bounds, so only some of its values were searched")
