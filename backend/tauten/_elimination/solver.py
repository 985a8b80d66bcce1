"""Decides between elimination and search. `turns` runs them.

With `auto`, a model whose width fits is eliminated outright; if that will take long, search has a short
turn first. Otherwise what is cheap is eliminated and search does the rest, sharing its time with
VarElimSearch where the model is a sparse network or a sum of cost tables.
"""

from __future__ import annotations

import math
from collections.abc import Generator, Iterator, Sequence
from dataclasses import replace
from functools import partial

from tauten import _kernel
from tauten._columns import Ints, ints
from tauten._elimination import methods
from tauten._elimination.methods import COUNT_BYTES, FORMS, MEGABYTE, Form, fits, order_for, too_large
from tauten._elimination.network import (
    Effort,
    EmptyDomain,
    Inapplicable,
    Network,
    has_wide_constraint,
    network_of,
)
from tauten._elimination.orders import Order, branched_variables
from tauten._elimination.reduction import Reduction, cheap_variables
from tauten._elimination.runs import CountRun, MethodRun, Run, TrialRun
from tauten._elimination.turns import TurnTaker
from tauten._errors import TautenError
from tauten._loading import no_solutions
from tauten._options import Settings
from tauten._portfolio.schedule import SLICE_TICKS
from tauten._relations.evaluation import is_known, operand_counts
from tauten._unbounded.box import RADII, make_box

_THOROUGH = Effort(most_tuples=2**21, budget=6 * 10**7, is_thorough=True)
AUTOMATIC = Effort(most_tuples=2**15, budget=4 * 10**6)
# For a model with a constraint that has no table form, where only a part could be eliminated.
_GLANCE = Effort(most_tuples=2**10, budget=10**6)
_BYTES_PER_ENTRY = 24
_MOST_OPERANDS = 500_000
# A larger model, or one that is unlikely to be all tables, is looked at only if search does not soon end it.
_MOST_OPERANDS_AT_ONCE = 10_000
_SEARCH_HEAD_START = 200
_MOST_BUCKET_TUPLES = 2**32
_MOST_LISTED_TUPLES = 2**62
_PATIENCE = 100 * SLICE_TICKS
# An elimination shorter than this starts at once.
_SHORT_TICKS = 40 * SLICE_TICKS
# Lists of tuples get a short try where dense tables do not fit, since tight relations keep them small.
_LIST_SLICES, _LIST_BYTES = 2, 4 * MEGABYTE
_HYBRID_HEAD_START = 3
_TURNS_BEFORE_PLANNING = 20
_MOST_HYBRID_WORK = 100_000
_LEAST_COST_TABLES = 8
_MOST_BRANCHED_SHARE = 0.6
_SEARCH_TURNS_WHEN_SATISFYING = 7
_SEARCH = "Search the whole model"
_SEARCH_OPTIONS = ("learning", "binary", "tables", "linear", "singleton", "adapt", "branching", "var_order")


class EliminatingSolver(TurnTaker):
    """Has the face of `Solver`, which it falls back on."""

    def slices(self) -> Generator[Ints, None, None]:
        """As `Solver.slices`."""
        if self._settings.eliminate not in ("auto", "off"):
            yield from self._forced()
            return
        try:
            if self._may_eliminate():
                yield from self._unforced()
            if not self._is_stopped:
                yield from self._take_turns([self._search()])
        finally:
            self._close_search()

    def _decide(self, action: str, reason: str, eliminated: Sequence[int] = ()) -> None:
        """Marks a choice of `auto`, for `rehearsal` to record. `eliminated` are the network's variables."""

    def _network(self, effort: Effort) -> Network:
        box = make_box(self._model, RADII[0])
        if not box.is_exact:
            raise Inapplicable("an integer variable has no bounds")
        affordable = max(AUTOMATIC.budget, self._settings.memory_limit * MEGABYTE // _BYTES_PER_ENTRY)
        effort = replace(effort, budget=min(effort.budget, affordable))
        return network_of(box.model, effort, self._enumerates)

    def _order(self, network: Network, patience: int) -> Order:
        return order_for(network, _MOST_BUCKET_TUPLES, patience)

    def _method(self, network: Network, method: _kernel.Method) -> MethodRun:
        return MethodRun(network, method, reports=not self._only_counts)

    def _dense(self, network: Network, order: Order) -> Run:
        return CountRun(network, order) if self._only_counts else self._min_sum(network, order)

    def _min_sum(self, network: Network, order: Order) -> MethodRun:
        return self._method(network, _kernel.min_sum(network.for_kernel(), ints(order.variables)))

    def _entry_bytes(self, network: Network) -> int:
        return COUNT_BYTES if self._only_counts else network.entry_bytes

    def _forced(self) -> Iterator[Ints]:
        settings, model = self._settings, self._model
        name = f"--eliminate {settings.eliminate}"
        if model.objective is not None and settings.eliminate in ("adc-neg", "adc-f"):
            raise TautenError(f"{name} stores nogoods, which cannot hold an objective; use adc or search")
        try:
            network = self._network(_THOROUGH)
            if network.obstacle:
                raise Inapplicable(network.obstacle)
        except EmptyDomain:
            self.complete = True
            return
        except Inapplicable as reason:
            raise TautenError(f"{name} cannot apply: {reason}. Use --eliminate auto") from None
        self._warn_of_unused_options()
        yield no_solutions(model)
        width = "this --eliminate-arity"
        try:
            if settings.eliminate == "search":
                run: Run = self._method(network, methods.hybrid_search(network, settings, math.inf))
            else:
                order = order_for(network, _MOST_LISTED_TUPLES, _PATIENCE)
                width = f"induced width {order.width}" + " or more" * (not order.is_complete)
                is_dense = model.objective is not None or (self._only_counts and settings.eliminate == "adc")
                if not (fits(order, self._entry_bytes(network), settings) if is_dense else order.is_complete):
                    raise too_large(settings, width, order.entries * self._entry_bytes(network))
                if is_dense:
                    run = self._dense(network, order)
                else:
                    form, most_bytes = FORMS[settings.eliminate], settings.memory_limit * MEGABYTE
                    run = self._method(
                        network, methods.adaptive_consistency(network, order, form, settings, most_bytes)
                    )
            yield from self._take_turns([run])
        except _kernel.TooLarge as error:
            arity, needed = str(error).split()
            raise too_large(settings, f"{width}, for a table on {arity} variables", float(needed)) from None

    def _warn_of_unused_options(self) -> None:
        settings = self._settings
        used = ("binary", "singleton", "branching", "var_order") if settings.eliminate == "search" else ()
        met = {"learning": ("off",), "tables": ("ct", "str2"), "linear": ("bc",), "adapt": ("off",)}
        for name in _SEARCH_OPTIONS:
            value = getattr(settings, name)
            if name not in used and value not in ("auto", *met.get(name, ())):
                flag = name.replace("_", "-")
                self._warnings.append(f"--{flag} {value} has no effect with --eliminate {settings.eliminate}")
        if settings.threads > 1 or settings.cluster:
            self._warnings.append(f"--eliminate {settings.eliminate} runs on one thread of this machine")

    def _may_eliminate(self) -> bool:
        """Options that prescribe the search leave the whole model to it."""
        settings = self._settings
        is_prescribed = settings.presolve == "off" or any(
            getattr(settings, name) != "auto" for name in _SEARCH_OPTIONS
        )
        return settings.eliminate == "auto" and (self._only_counts or not is_prescribed)

    def _unforced(self) -> Iterator[Ints]:
        blocks = self._model.blocks
        is_listable = all(is_known(block.kind) for block in blocks)
        operands = sum(int(operand_counts(block).sum()) for block in blocks)
        if self._only_counts and is_listable:
            effort = _THOROUGH
        elif operands > _MOST_OPERANDS:
            self._decide(_SEARCH, f"the constraints have over {_MOST_OPERANDS:,} arguments in all")
            return
        elif not (is_listable or self._is_free):
            self._decide(_SEARCH, f"a constraint has no table form, and {self._why_not_free}")
            return
        else:
            effort = AUTOMATIC if is_listable else _GLANCE
            if doubt := self._why_unlikely(is_listable, operands):
                self._decide("Search for about a second, before looking for what to eliminate", doubt)
                yield from self._take_turns([self._search()] * _SEARCH_HEAD_START, repeat=False)
                if self._is_stopped or (self._found and self._model.objective is None):
                    return
        try:
            network = self._network(effort)
        except Inapplicable as reason:
            self._decide(_SEARCH, str(reason))
            return
        yield no_solutions(self._model)
        yield from self._automatic(network)

    def _why_unlikely(self, is_listable: bool, operands: int) -> str:
        """A cheap sign that reading the model as tables will not pay, if there is one."""
        if not is_listable:
            return "a constraint has no table form"
        if operands > _MOST_OPERANDS_AT_ONCE:
            return f"the constraints have over {_MOST_OPERANDS_AT_ONCE:,} arguments in all"
        return "a constraint has many variables" if has_wide_constraint(self._model) else ""

    @property
    def _why_not_free(self) -> str:
        if self._enumerates:
            return "more than one solution is wanted"
        return "without -f the search annotation decides which solutions come first"

    @property
    def _is_free(self) -> bool:
        """Whether any one solution, or any optimal one, will do."""
        return not (self._is_search_stated or self._enumerates)

    @property
    def _is_search_stated(self) -> bool:
        """Whether the model decides which solutions come first."""
        is_stated = bool(self._stated.phases or self._stated.warm_starts) and not self._settings.free_search
        # Even in free search, a warm start says which of the solutions is wanted.
        is_started = bool(self._stated.warm_starts) and self._model.objective is None
        return (is_stated or is_started) and not self._only_counts

    def _automatic(self, network: Network) -> Iterator[Ints]:
        is_free, hybrid, hindrance = self._is_free, None, network.obstacle
        if not network.obstacle:
            order = self._order(network, 0)
            if order.ticks > SLICE_TICKS and is_free and len(network.floors) >= _LEAST_COST_TABLES:
                # Branch and bound often ends before a better order could be found.
                hybrid = self._hybrid(network)
                self._decide(
                    "Try branch and bound with elimination briefly",
                    f"the objective is a sum of {len(network.floors):,} cost tables",
                )
                yield from self._take_turns([hybrid] * _HYBRID_HEAD_START, repeat=False)
            elif is_free and not order.is_complete:
                self._decide("Search briefly, before seeking a better order", "the first order is too wide")
                yield from self._take_turns([self._search()] * _TURNS_BEFORE_PLANNING, repeat=False)
            if order.ticks > SLICE_TICKS and not self._is_stopped:
                order = self._order(network, _PATIENCE)
            hindrance = self._cost_of(network, order) + ", over --memory-limit" * order.is_complete
            if fits(order, self._entry_bytes(network), self._settings) and not self._is_stopped:
                yield from self._outright(network, order, hybrid)
            elif is_free and self._model.objective is None and not self._is_stopped:
                yield from self._try_lists(network)
        if self._is_stopped:
            return
        reduction = None
        most_bytes = self._half_memory.memory_limit * MEGABYTE
        if is_free and (cheap := cheap_variables(network, most_bytes, restarts=bool(self._search_run))):
            self._decide(
                f"Eliminate {len(cheap):,} of the {len(network.roots):,} variables",
                "they are in narrow components, or on a fringe with at most two neighbours",
                cheap,
            )
            reduction = Reduction(network, cheap)
            if (yield from self._refutes(MethodRun(network, reduction.method, reports=False))):
                return
        if not reduction:
            hindrance += "; and " + (
                "too few variables are cheap to eliminate" if is_free else self._why_not_free
            )
        self._decide("Search the rest" if reduction else _SEARCH, hindrance)
        search = self._search(reduction)
        if hybrid:
            self._decide(
                "Share the time equally with branch and bound", "either may do better on cost tables"
            )
            yield from self._take_turns([search, hybrid])
        elif is_free and not network.obstacle and self._model.objective is None:
            yield from self._take_turns([search] * _SEARCH_TURNS_WHEN_SATISFYING, repeat=False)
            if not self._is_stopped and self._is_sparse(network):
                self._decide(
                    f"Give 1/{_SEARCH_TURNS_WHEN_SATISFYING + 1} of the time to elimination inside search",
                    "the graph is sparse",
                )
                yield from self._take_turns(
                    [self._hybrid(network), *[search] * _SEARCH_TURNS_WHEN_SATISFYING]
                )

    def _outright(self, network: Network, order: Order, hybrid: Run | None) -> Iterator[Ints]:
        search = None
        turns = 2 + int(order.ticks / 4 / SLICE_TICKS)
        if hybrid:
            self._decide(
                "Go on with it for a quarter of the time that elimination needs", "it may end sooner"
            )
            yield from self._take_turns([hybrid] * turns, repeat=False)
        elif (order.ticks > _SHORT_TICKS and not self._only_counts) or self._is_search_stated:
            search = self._search()
            self._decide(
                "Search for a quarter of the time that elimination needs",
                self._why_not_free if self._is_search_stated else "it may end sooner",
            )
            yield from self._take_turns([search] * turns, repeat=False)
        if self._is_stopped:
            return
        reason = f"the model is all tables, and {self._cost_of(network, order)}"
        if search and self._found and self._model.objective is None:
            yield from self._take_turns([search])
        elif search and self._is_search_stated:
            # Elimination may say that there is no solution, or which is the last; the search finds them.
            self._decide(
                "Eliminate every variable, to refute the model or find its optimum", reason, order.variables
            )
            if not (yield from self._refutes(self._min_sum(network, order))):
                self._decide("Search on for the solutions themselves", self._why_not_free)
                yield from self._take_turns([search])
        else:
            self._decide("Eliminate every variable, with no backtracking", reason, order.variables)
            yield from self._take_turns([self._dense(network, order)])

    def _cost_of(self, network: Network, order: Order) -> str:
        if not order.is_complete:
            return f"the best order found needs too large a table, on {order.width + 1} variables"
        megabytes = math.ceil(order.entries * self._entry_bytes(network) / MEGABYTE)
        return f"at induced width {order.width} elimination needs {max(megabytes, 1):,} MB"

    def _try_lists(self, network: Network) -> Iterator[Ints]:
        order = order_for(network, _MOST_LISTED_TUPLES, 0)
        if order.is_complete:
            most_bytes = min(_LIST_BYTES, self._settings.memory_limit * MEGABYTE)
            make = partial(
                methods.adaptive_consistency, network, order, Form.BY_TIGHTNESS, self._settings, most_bytes
            )
            self._decide(
                "Try elimination on lists of tuples briefly", "tight relations may keep the lists small"
            )
            run = TrialRun(network, make)
            yield from self._take_turns([run] * _LIST_SLICES, repeat=False)
            if not self._is_stopped:
                self._runs.remove(run)

    @property
    def _half_memory(self) -> Settings:
        return replace(self._settings, memory_limit=max(1, self._settings.memory_limit // 2))

    def _hybrid(self, network: Network) -> Run:
        return TrialRun(
            network, partial(methods.hybrid_search, network, self._half_memory, _MOST_HYBRID_WORK)
        )

    def _is_sparse(self, network: Network) -> bool:
        graph = network.graph
        by_degree = sorted(graph, key=lambda variable: -len(graph[variable]))
        return len(
            branched_variables(graph, by_degree, self._settings.eliminate_arity)
        ) <= _MOST_BRANCHED_SHARE * len(graph)
