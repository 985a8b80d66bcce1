"""CP-SAT's parameters, as its own FlatZinc front end sets them for the same flags."""

from __future__ import annotations

from typing import Any

from ortools.sat.python import cp_model

from tauten_comparisons._references.task import Settings

# With fewer workers, CP-SAT leaves out some of its most useful subsolvers.
_FEWEST_PARALLEL_WORKERS = 8
_INTERLEAVED = ("default_lp", "max_lp", "quick_restart", "core_or_no_lp")


def configure(parameters: Any, settings: Settings, enumerates: bool, has_strategy: bool) -> None:
    parameters.random_seed = settings.seed % 2**31
    parameters.enumerate_all_solutions = enumerates
    parameters.catch_sigint_signal = False
    parameters.absolute_gap_limit = 0
    parameters.max_domain_size_when_encoding_eq_neq_constraints = 32
    if settings.workers > 1 and not enumerates:
        parameters.num_workers = max(settings.workers, _FEWEST_PARALLEL_WORKERS)
        return
    parameters.num_workers = 1
    if settings.free_search and not enumerates:
        parameters.interleave_search = True
        parameters.subsolvers.extend([*_INTERLEAVED, *["fixed"] * has_strategy])
        parameters.num_violation_ls = 1
        parameters.use_rins_lns = False
    elif has_strategy and not settings.free_search:
        parameters.search_branching = cp_model.FIXED_SEARCH
        # Otherwise presolve may discard the solution that the annotation leads to.
        parameters.keep_all_feasible_solutions_in_presolve = True
