"""Decides between elimination and search, and runs whichever applies.

With `auto`, a model whose width fits is eliminated outright; if that will take long, search has a short
turn first. Otherwise what is cheap is eliminated and search does the rest, sharing its time with
VarElimSearch where the model is a sparse network or a sum of cost tables.
"""

from __future__ import annotations

import itertools
import math
from collections import Counter
from collections.abc import Generator, Iterable, Iterator
from dataclasses import replace
from functools import partial

from tauten import _kernel
from tauten._columns import LARGEST, Ints, ints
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
from tauten._elimination.runs import CountRun, MethodRun, Run, SearchRun, TrialRun
from tauten._errors import TautenError
from tauten._loading import no_solutions
from tauten._model import Model
from tauten._options import Settings
from tauten._portfolio.schedule import SLICE_TICKS
from tauten._relations.evaluation import is_known, operand_counts
from tauten._search import StatedSearch
from tauten._solver import Solver
from tauten._unbounded.box import RADII, make_box

_THOROUGH = Effort(most_tuples=2**21, budget=6 * 10**7, is_thorough=True)
_AUTOMATIC = Effort(most_tuples=2**15, budget=4 * 10**6)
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
_SEARCH_OPTIONS = ("learning", "binary", "tables", "linear", "singleton", "adapt", "branching", "var_order")


class EliminatingSolver:
    """Has the face of `Solver`, which it falls back on."""

    def __init__(
        self, model: Model, stated: StatedSearch, settings: Settings, solution_limit: int | None
    ) -> None:
        """A limit of 0 asks for no solution to be reported, and goes with `settings.count`."""
        if settings.count and model.objective is not None:
            raise TautenError(
                "--count counts the solutions of a satisfaction problem; this one has an objective"
            )
        self._model = model
        self._stated = stated
        self._settings = settings
        self._only_counts = solution_limit == 0
        self._limit = solution_limit or None
        self._enumerates = model.objective is None and (self._limit != 1 or settings.count)
        self._sign = -1 if model.maximise else 1
        self._runs: list[Run] = []
        self._search_run: SearchRun | None = None
        self._warnings: list[str] = []
        self._found = 0
        self._is_stopped = False

        self.complete = False
        self.objective: int | None = None
        self.objective_bound: int | None = None

    @property
    def warnings(self) -> list[str]:
        return self._warnings + (self._search_run.warnings if self._search_run else [])

    @property
    def counts(self) -> dict[str, int]:
        counts = Counter({"nodes": 0, "failures": 0, "eliminatedVariables": 0, "storedTuples": 0})
        for run in self._runs:
            counts.update(run.counts)
        counts["eliminatedVariables"] = max(
            (run.counts.get("eliminatedVariables", 0) for run in self._runs), default=0
        )
        return dict(counts) | (
            {"solutionCount": self._found} if self._settings.count and self.complete else {}
        )

    def slices(self) -> Iterator[Ints]:
        """As `Solver.slices`."""
        settings = self._settings
        if settings.eliminate not in ("auto", "off"):
            yield from self._forced()
            return
        if self._may_eliminate():
            yield from self._unforced()
        if not self._is_stopped:
            yield from self._take_turns([self._search()])

    def _network(self, effort: Effort) -> Network:
        box = make_box(self._model, RADII[0])
        if not box.is_exact:
            raise Inapplicable("an integer variable has no bounds")
        affordable = max(_AUTOMATIC.budget, self._settings.memory_limit * MEGABYTE // _BYTES_PER_ENTRY)
        effort = replace(effort, budget=min(effort.budget, affordable))
        return network_of(box.model, effort, self._enumerates)

    def _search(self, reduction: Reduction | None = None) -> SearchRun:
        """The one search, started when first asked for, and started again only on a reduction."""
        if reduction or not self._search_run:
            model = reduction.model(self.objective) if reduction else self._model
            # Next to another method, not all of its solutions are improvements, so the limit is kept here.
            limit = self._limit if self._model.objective is None else None
            self._search_run = SearchRun(
                self._model, Solver(model, self._stated, self._settings, limit), reduction
            )
        return self._search_run

    def _method(self, network: Network, method: _kernel.Method) -> MethodRun:
        return MethodRun(network, method, reports=not self._only_counts)

    def _dense(self, network: Network, order: Order) -> Run:
        return CountRun(network, order) if self._only_counts else self._min_sum(network, order)

    def _min_sum(self, network: Network, order: Order) -> MethodRun:
        return self._method(network, _kernel.min_sum(network.for_kernel(), ints(order.variables)))

    def _entry_bytes(self, network: Network) -> int:
        return COUNT_BYTES if self._only_counts else network.entry_bytes

    def _take_turns(self, runs: Iterable[Run], repeat: bool = True) -> Iterator[Ints]:
        """Gives a slice to each in turn, until one is over."""
        for run in itertools.cycle(runs) if repeat else runs:
            if self._is_stopped:
                return
            yield self._accept(run, self._advance(run))

    def _advance(self, run: Run) -> Ints:
        if run not in self._runs:
            self._runs.append(run)
        return run.advance((self._limit or LARGEST) - self._found, self.objective)

    def _accept(self, run: Run, solutions: Ints) -> Ints:
        if self.objective is not None:
            solutions = solutions[self._sign * solutions[:, -1] < self._sign * self.objective]
        is_cut = self._limit is not None and self._found + len(solutions) > self._limit
        solutions = solutions[: (self._limit or LARGEST) - self._found]
        self._found += run.total if isinstance(run, CountRun) else len(solutions)
        if self._model.objective is not None and len(solutions):
            self.objective = int(solutions[-1, -1])
        self._note_bound(run.bound)
        is_optimal = self.objective is not None and self.objective == self.objective_bound
        self.complete = (run.is_complete and not is_cut) or is_optimal
        if self.complete:
            self.objective_bound = self.objective
        self._is_stopped = self.complete or run.is_over or self._found == self._limit
        return no_solutions(self._model) if self._only_counts else solutions

    def _note_bound(self, bound: int | None) -> None:
        known = [self._sign * each for each in (bound, self.objective_bound) if each is not None]
        if known:
            reached = LARGEST if self.objective is None else self._sign * self.objective
            self.objective_bound = self._sign * min(max(known), reached)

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
        elif operands > _MOST_OPERANDS or not (is_listable or self._is_free):
            return
        else:
            effort = _AUTOMATIC if is_listable else _GLANCE
            if not is_listable or operands > _MOST_OPERANDS_AT_ONCE or has_wide_constraint(self._model):
                yield from self._take_turns([self._search()] * _SEARCH_HEAD_START, repeat=False)
                if self._is_stopped or (self._found and self._model.objective is None):
                    return
        try:
            network = self._network(effort)
        except Inapplicable:
            return
        yield no_solutions(self._model)
        yield from self._automatic(network)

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
        is_free, hybrid = self._is_free, None
        if not network.obstacle:
            order = order_for(network, _MOST_BUCKET_TUPLES, 0)
            if order.ticks > SLICE_TICKS and is_free and len(network.floors) >= _LEAST_COST_TABLES:
                # Branch and bound often ends before a better order could be found.
                hybrid = self._hybrid(network)
                yield from self._take_turns([hybrid] * _HYBRID_HEAD_START, repeat=False)
            elif is_free and not order.is_complete:
                yield from self._take_turns([self._search()] * _TURNS_BEFORE_PLANNING, repeat=False)
            if order.ticks > SLICE_TICKS and not self._is_stopped:
                order = order_for(network, _MOST_BUCKET_TUPLES, _PATIENCE)
            if fits(order, self._entry_bytes(network), self._settings) and not self._is_stopped:
                yield from self._outright(network, order, hybrid)
            elif is_free and self._model.objective is None and not self._is_stopped:
                yield from self._try_lists(network)
        if self._is_stopped:
            return
        reduction = None
        most_bytes = self._half_memory.memory_limit * MEGABYTE
        if is_free and (cheap := cheap_variables(network, most_bytes, restarts=bool(self._search_run))):
            reduction = Reduction(network, cheap)
            if (yield from self._refutes(MethodRun(network, reduction.method, reports=False))):
                return
        search = self._search(reduction)
        if hybrid:
            yield from self._take_turns([search, hybrid])
        elif is_free and not network.obstacle and self._model.objective is None:
            yield from self._take_turns([search] * _SEARCH_TURNS_WHEN_SATISFYING, repeat=False)
            if not self._is_stopped and self._is_sparse(network):
                yield from self._take_turns(
                    [self._hybrid(network), *[search] * _SEARCH_TURNS_WHEN_SATISFYING]
                )

    def _outright(self, network: Network, order: Order, hybrid: Run | None) -> Iterator[Ints]:
        search = None
        turns = 2 + int(order.ticks / 4 / SLICE_TICKS)
        if hybrid:
            yield from self._take_turns([hybrid] * turns, repeat=False)
        elif (order.ticks > _SHORT_TICKS and not self._only_counts) or self._is_search_stated:
            search = self._search()
            yield from self._take_turns([search] * turns, repeat=False)
        if self._is_stopped:
            return
        if search and self._found and self._model.objective is None:
            yield from self._take_turns([search])
        elif search and self._is_search_stated:
            # Elimination may say that there is no solution, or which is the last; the search finds them.
            if not (yield from self._refutes(self._min_sum(network, order))):
                yield from self._take_turns([search])
        else:
            yield from self._take_turns([self._dense(network, order)])

    def _refutes(self, run: MethodRun) -> Generator[Ints, None, bool]:
        """Runs to the first solution, and keeps only the bound that it gives."""
        self._runs.append(run)
        while not len(solutions := run.advance(1, None)):
            if run.is_over:
                self.complete = self._is_stopped = True
                return True
            yield solutions
        if self._model.objective is not None and run.reports:
            self._note_bound(int(solutions[0, -1]))
        return False

    def _try_lists(self, network: Network) -> Iterator[Ints]:
        order = order_for(network, _MOST_LISTED_TUPLES, 0)
        if order.is_complete:
            most_bytes = min(_LIST_BYTES, self._settings.memory_limit * MEGABYTE)
            make = partial(
                methods.adaptive_consistency, network, order, Form.BY_TIGHTNESS, self._settings, most_bytes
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
