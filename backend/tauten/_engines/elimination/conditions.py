"""When elimination may run, and on what. Each function raises Unsuited where the answer is no, or not yet."""

from __future__ import annotations

import math

from tauten._engines.problem import Problem
from tauten._engines.protocol import State, Unsuited
from tauten._model import tuning
from tauten._model.errors import TautenError
from tauten._model.memory import MEGABYTE
from tauten._model.options import Settings
from tauten._model.query import Wanted
from tauten._structure.network import Effort, EmptyDomain, Inapplicable, Network
from tauten._structure.orders import Order
from tauten._structure.reading import argument_count, doubt_about, is_listable

_COUNT_BYTES = 4
_MOST_LISTED_TUPLES = 2**62
_SEARCH_OPTIONS = ("learning", "binary", "tables", "linear", "singleton", "adapt", "branching", "var_order")


def is_named(settings: Settings) -> bool:
    return settings.eliminate not in ("auto", "off")


def is_named_dense(problem: Problem) -> bool:
    """Whether the options ask for dense tables, and not lists of tuples."""
    return problem.settings.eliminate == "adc" and (
        problem.model.objective is not None or problem.query.wanted is Wanted.COUNT
    )


def unused_options(problem: Problem) -> list[str]:
    """A warning for each option that a named method has no use for."""
    settings = problem.settings
    if not is_named(settings):
        return []
    method = f"--eliminate {settings.eliminate}"
    used = ("binary", "singleton", "branching", "var_order") if settings.eliminate == "search" else ()
    met = {"learning": ("off",), "tables": ("ct", "str2"), "linear": ("bc",), "adapt": ("off",)}
    is_spread_in_vain = bool(settings.cluster) or (settings.threads > 1 and not is_named_dense(problem))
    return [
        f"--{name.replace('_', '-')} {value} has no effect with {method}"
        for name in _SEARCH_OPTIONS
        if name not in used and (value := getattr(settings, name)) not in ("auto", *met.get(name, ()))
    ] + [f"{method} runs on one thread of this machine"] * is_spread_in_vain


def named_network(problem: Problem) -> Network | None:
    """For a named method, which must take the whole model. None if a domain is empty."""
    settings, name = problem.settings, f"--eliminate {problem.settings.eliminate}"
    if problem.model.objective is not None and settings.eliminate in ("adc-neg", "adc-f"):
        raise TautenError(f"{name} stores nogoods, which cannot hold an objective; use adc or search")
    try:
        network = _read(problem, Effort(*tuning.THOROUGH_READING, is_thorough=True), 0)
        if network.obstacle:
            raise Inapplicable(network.obstacle)
    except EmptyDomain:
        return None
    except Inapplicable as reason:
        raise TautenError(f"{name} cannot apply: {reason}. Use --eliminate auto") from None
    return network


def require_automatic(problem: Problem) -> None:
    settings = problem.settings
    is_prescribed = settings.presolve == "off" or any(getattr(settings, o) != "auto" for o in _SEARCH_OPTIONS)
    if settings.eliminate != "auto" or (is_prescribed and problem.query.wanted is not Wanted.COUNT):
        raise Unsuited("the options prescribe the search")


def automatic_network(problem: Problem, state: State, is_whole: bool = True) -> Network:
    """With `is_whole`, every constraint must be among its tables."""
    model = problem.model
    require_automatic(problem)
    listable = is_listable(model)
    if problem.query.wanted is Wanted.COUNT and listable:
        effort = Effort(*tuning.THOROUGH_READING, is_thorough=True)
    elif argument_count(model) > tuning.MOST_ARGUMENTS:
        raise Unsuited(f"the constraints have over {tuning.MOST_ARGUMENTS:,} arguments in all")
    elif is_whole and not listable:
        raise Unsuited("a constraint has no table form")
    elif state.ticks < tuning.READING_DELAY and (doubt := doubt_about(model)):
        raise Unsuited(doubt, until=tuning.READING_DELAY)
    elif problem.query.is_exhaustive and state.found:
        raise Unsuited("the search has begun to list the solutions")
    else:
        effort = Effort(*(tuning.AUTOMATIC_READING if listable else tuning.GLANCING_READING))
    try:
        network = _read(problem, effort, state.ticks)
    except Inapplicable as reason:
        raise Unsuited(str(reason)) from None
    if is_whole and network.obstacle:
        raise Unsuited(network.obstacle)
    return network


def _read(problem: Problem, effort: Effort, now: int) -> Network:
    if problem.model.has_reals:
        raise Inapplicable("it has floats that no integers determine exactly")
    if not problem.is_exact:
        raise Inapplicable("an integer variable has no bounds")
    return problem.reading.read(problem.model, problem.settings, effort, problem.query.is_exhaustive, now)


def require_any_solution(problem: Problem, state: State) -> None:
    """For the engines that give some one solution, or some optimal one."""
    if problem.query.is_exhaustive:
        raise Unsuited("more than one solution is wanted")
    if state.ticks < problem.free_from:
        raise Unsuited(
            "without -f the search annotation decides which solutions come first", problem.free_from
        )


def first_order(problem: Problem) -> Order:
    return problem.reading.order(tuning.MOST_BUCKET_TUPLES, 0, problem.settings.seed)


def order_for_lists(problem: Problem, patience: int) -> Order:
    return problem.reading.order(_MOST_LISTED_TUPLES, patience, problem.settings.seed)


def has_cost_tables(problem: Problem, network: Network) -> bool:
    """And so many tuples that branch and bound may end before elimination."""
    return len(network.floors) >= tuning.LEAST_COST_TABLES and first_order(problem).ticks > tuning.SLICE_TICKS


def planned_order(problem: Problem, network: Network, state: State) -> Order:
    """Planning takes a while, so another engine may have a short try first."""
    order = first_order(problem)
    if order.ticks <= tuning.SLICE_TICKS:
        return order
    delay = 0 if order.is_complete or problem.query.is_exhaustive else tuning.PLANNING_DELAY
    start = problem.reading.read_at + (
        tuning.BRANCHING_HEAD_START if has_cost_tables(problem, network) else delay
    )
    if state.ticks < start:
        raise Unsuited("a better order than the first would take a while to find", until=start)
    return problem.reading.order(tuning.MOST_BUCKET_TUPLES, tuning.PLANNING_TICKS, problem.settings.seed)


def needed_bytes(problem: Problem, network: Network, order: Order) -> int:
    return order.entries * (_COUNT_BYTES if problem.query.wanted is Wanted.COUNT else network.entry_bytes)


def fits(problem: Problem, network: Network, order: Order) -> bool:
    return (
        order.is_complete
        and needed_bytes(problem, network, order) <= problem.settings.table_megabytes * MEGABYTE
    )


def require_too_wide(problem: Problem, network: Network, state: State) -> None:
    """For the engines that stand in where dense tables do not fit."""
    if not network.obstacle and fits(problem, network, planned_order(problem, network, state)):
        raise Unsuited("every variable can be eliminated")


def width_of(order: Order) -> str:
    return f"induced width {order.width}" + " or more" * (not order.is_complete)


def too_large(settings: Settings, width: str, needed: float) -> TautenError:
    return TautenError(
        f"--eliminate {settings.eliminate} needs at least {math.ceil(needed / MEGABYTE):,} MB "
        f"at {width}, and --memory-limit is {settings.table_megabytes} MB. Raise it, or use --eliminate auto"
    )
